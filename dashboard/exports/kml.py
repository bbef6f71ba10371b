"""KML 2.2: a folder for each layer, crews' colours, and time spans for the slider."""

from datetime import UTC, datetime, timedelta
from html import escape
from xml.etree.ElementTree import Element

from dashboard.exports.layers import ExportLayer, LayerFeature, Value, map_layers
from dashboard.exports.options import ExportedFile, ExportOptions
from dashboard.exports.plain import add, utc, xml_bytes
from dashboard.exports.report import PlanReport
from dashboard.views.clock import LONGEST_HOURS
from dashboard.views.colours import CUT_OFF, INK, NEUTRAL, REACHED

# The colour multiplies the icon's own, so the usual yellow pin would turn a blue crew green.
WHITE_ICON = "http://maps.google.com/mapfiles/kml/paddle/wht-blank.png"
STAND_IN_START = datetime(2000, 1, 1, tzinfo=UTC)
NO_START = (
    "The scenario has no start, so the time spans count from 1 January 2000, 00:00 UTC. "
    "Give it a start and a time zone for true dates."
)


def render(report: PlanReport, _: ExportOptions) -> ExportedFile:
    """Every map layer as a folder of placemarks. Warns if the time spans must count from a stand-in date."""
    warnings = () if report.clock.start else (NO_START,)
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    add(document, "name", report.title)
    add(document, "description", escape(" ".join([*report.notes(), *warnings, report.credit]).strip()))
    for style in report.styles.values():
        _style(document, f"crew-{style.letter}", style.colour, 4)
    for name, colour in (("cut-off", CUT_OFF), ("connected", REACHED), ("depots", INK), ("other", NEUTRAL)):
        _style(document, name, colour, 1.5)
    for layer in map_layers(report):
        folder = _folder(document, layer.title)
        by_crew = {crew.id: _folder(folder, crew.label) for crew in report.scenario.crews if layer.name == "crew_legs"}
        for feature in layer.features:
            _placemark(by_crew.get(feature.crew or "", folder), report, layer, feature)
    return ExportedFile(xml_bytes(root), warnings)


def _folder(parent: Element, name: str) -> Element:
    folder = add(parent, "Folder")
    add(folder, "name", name)
    return folder


def _style(document: Element, name: str, colour: str, width: float) -> None:
    style = add(document, "Style", id=name)
    abgr = f"ff{colour[5:7]}{colour[3:5]}{colour[1:3]}"
    icon = add(style, "IconStyle")
    add(icon, "color", abgr)
    add(add(icon, "Icon"), "href", WHITE_ICON)
    add(icon, "hotSpot", x="0.5", y="0", xunits="fraction", yunits="fraction")
    add(add(style, "LabelStyle"), "scale", "0" if name == "connected" else "0.8")
    line = add(style, "LineStyle")
    add(line, "color", abgr)
    add(line, "width", f"{width:g}")
    # A balloon is HTML. The usual one would take in the name and the data as they are.
    add(add(style, "BalloonStyle"), "text", "$[description]")


def _placemark(folder: Element, report: PlanReport, layer: ExportLayer, feature: LayerFeature) -> None:
    placemark = add(folder, "Placemark")
    stop = feature.row.get("stop") if layer.name == "sites" else None
    add(placemark, "name", f"{stop} {feature.title}" if stop else feature.title)
    cells = {column: _text(feature.row[column]) for column in layer.columns}
    rows = "".join(f"<tr><th>{column}</th><td>{escape(text)}</td></tr>" for column, text in cells.items() if text)
    add(placemark, "description", f"<h3>{escape(feature.title)}</h3><table>{rows}</table>".replace("$", "&#36;"))
    if feature.span != (0, None):
        span = add(placemark, "TimeSpan")
        for tag, hours in zip(("begin", "end"), feature.span, strict=True):
            if hours is not None and hours <= LONGEST_HOURS:
                add(span, tag, utc(report.clock.moment(hours) or STAND_IN_START + timedelta(hours=hours)))
    add(placemark, "styleUrl", f"#{_style_of(report, layer, feature)}")
    data = add(placemark, "ExtendedData")
    for column, text in cells.items():
        if text or column == "name":  # or else a reader takes the title for the name
            add(add(data, "Data", name=column), "value", text)
    if feature.shape:
        shape = add(placemark, "LineString" if layer.is_lines else "Point")
        if layer.is_lines:
            add(shape, "tessellate", "1")
        add(shape, "coordinates", " ".join(f"{lon:.7f},{lat:.7f}" for lon, lat in feature.shape))


def _style_of(report: PlanReport, layer: ExportLayer, feature: LayerFeature) -> str:
    if feature.crew:
        return f"crew-{report.styles[feature.crew].letter}"
    if layer.name == "communities":
        return "connected" if feature.row["status"] == "not cut off" else "cut-off"
    return "depots" if layer.name == "depots" else "other"


def _text(value: Value) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
