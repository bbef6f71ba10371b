"""A GeoPackage of the map layers, with the table of default styles that QGIS looks for."""

import tempfile
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyogrio import raw
from pyogrio.errors import DataLayerError, DataSourceError

from dashboard.exports.layers import Columns, ExportLayer, LayerFeature, Row, map_layers
from dashboard.exports.options import ExportedFile, ExportOptions
from dashboard.exports.plain import cut_at_antimeridian
from dashboard.exports.qgis import style_of
from dashboard.exports.report import PlanReport
from solver import InputError

_GDAL_UTC = 100
_VERSION = {"VERSION": "1.2"}  # an older QGIS warns of a newer one
_STYLE_COLUMNS: Columns = {
    **dict.fromkeys(("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column"), str),
    **dict.fromkeys(("styleName", "styleQML", "styleSLD"), str),
    "useAsDefault": bool,
    **dict.fromkeys(("description", "owner", "ui"), str),
    "update_time": datetime,
}


def render(report: PlanReport, _: ExportOptions) -> ExportedFile:
    """Every map layer with its QGIS style. Raises InputError if the temporary folder cannot hold the file."""
    layers = map_layers(report)
    try:
        with tempfile.TemporaryDirectory(prefix="roadmend-") as folder:
            path = Path(folder) / "plan.gpkg"  # GDAL adds a second layer only to a file on disk
            for layer in layers:
                _write(
                    path,
                    layer.name,
                    layer.columns,
                    [feature.row for feature in layer.features],
                    shapely.to_wkb(np.array([_shape(layer, feature) for feature in layer.features], object)),
                    geometry_type="MultiLineString" if layer.is_lines else "Point",
                    crs="EPSG:4326",
                    layer_options={"DESCRIPTION": f"{layer.title}. {report.credit}".strip()},
                )
            _write(path, "layer_styles", _STYLE_COLUMNS, [_style_row(report, layer) for layer in layers], None)
            return ExportedFile(path.read_bytes())
    except (OSError, DataSourceError, DataLayerError) as error:
        raise InputError(f"The GeoPackage cannot be built ({error}). Make room in the temporary folder.") from None


def _shape(layer: ExportLayer, feature: LayerFeature) -> Any:
    if not feature.shape:
        return None
    if layer.is_lines:
        return shapely.multilinestrings([shapely.linestrings(part) for part in cut_at_antimeridian(feature.shape)])
    return shapely.Point(feature.shape[0])


def _write(path: Path, name: str, columns: Columns, rows: Sequence[Row], shapes: Any, **options: Any) -> None:
    raw.write(
        str(path),
        shapes,
        [_array(kind, [row[column] for row in rows]) for column, kind in columns.items()],
        list(columns),
        layer=name,
        driver="GPKG",
        dataset_options=_VERSION,
        gdal_tz_offsets={column: np.full(len(rows), _GDAL_UTC) for column, kind in columns.items() if kind is datetime},
        **options,
    )


def _array(kind: type, values: list[Any]) -> np.ndarray:
    if kind is datetime:  # the standard wants UTC
        return np.array([value and value.astimezone(UTC).replace(tzinfo=None) for value in values], "datetime64[ms]")
    if kind is int and None in values:  # an array of whole numbers has no empty value
        return np.array(values, float)
    return np.array(values, object if kind is str else kind)


def _style_row(report: PlanReport, layer: ExportLayer) -> Row:
    row: Row = dict.fromkeys(_STYLE_COLUMNS, "")
    return row | {
        "f_table_name": layer.name,
        "f_geometry_column": "geom",
        "styleName": layer.title,
        "styleQML": style_of(report, layer),
        "useAsDefault": True,
        "update_time": datetime.now(UTC),
    }
