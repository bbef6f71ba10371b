"""One FeatureCollection after RFC 7946. The property `layer` tells the kinds of feature apart."""

import json
from datetime import datetime
from typing import Any

from dashboard.exports.layers import ExportLayer, LayerFeature, map_layers
from dashboard.exports.options import ExportedFile, ExportOptions
from dashboard.exports.plain import cut_at_antimeridian
from dashboard.exports.report import PlanReport


def render(report: PlanReport, _: ExportOptions) -> ExportedFile:
    """The features of every map layer in one collection."""
    features = [_feature(report, layer, feature) for layer in map_layers(report) for feature in layer.features]
    collection = {"type": "FeatureCollection", "name": report.title, "attribution": report.credit, "features": features}
    return ExportedFile(
        json.dumps(collection, ensure_ascii=False, allow_nan=False, default=datetime.isoformat).encode()
    )


def _feature(report: PlanReport, layer: ExportLayer, feature: LayerFeature) -> dict[str, Any]:
    properties = {"layer": layer.name} | {column: feature.row[column] for column in layer.columns}
    if feature.crew:  # the simplestyle names, which web viewers follow
        properties["stroke" if layer.is_lines else "marker-color"] = report.styles[feature.crew].colour
    return {"type": "Feature", "geometry": _geometry(layer, feature), "properties": properties}


def _geometry(layer: ExportLayer, feature: LayerFeature) -> dict[str, Any] | None:
    if not feature.shape:
        return None
    if not layer.is_lines:
        return {"type": "Point", "coordinates": feature.shape[0]}
    parts = cut_at_antimeridian(feature.shape)
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}
