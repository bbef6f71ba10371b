"""The look of each layer in QGIS, as QML."""

from typing import NamedTuple
from xml.etree.ElementTree import Element, tostring

from dashboard.exports.layers import ExportLayer
from dashboard.exports.plain import add, printable
from dashboard.exports.report import PlanReport
from dashboard.views.colours import CUT_OFF, INK, NEUTRAL, REACHED

_LABELS = {
    "sites": 'coalesce("stop", "name", "id")',
    "communities": """if("status" = 'not cut off', NULL, coalesce("name", "id"))""",
    "depots": 'coalesce("name", "id")',
}


class StyleCategory(NamedTuple):
    """The look of the features that have one value in the styled column."""

    value: str  # empty for all the rest
    label: str
    look: dict[str, str]


def style_of(report: PlanReport, layer: ExportLayer) -> str:
    """A layer's symbols and labels, as a QML document."""
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Labeling")
    column, categories = _categories(report, layer.name)
    if column:
        renderer = add(root, "renderer-v2", type="categorizedSymbol", attr=column)
        listed = add(renderer, "categories")
        for number, (value, label, _) in enumerate(categories):
            add(listed, "category", symbol=str(number), value=value, label=printable(label), render="true")
    else:
        renderer = add(root, "renderer-v2", type="singleSymbol")
    symbols = add(renderer, "symbols")
    for number, category in enumerate(categories):
        symbol = add(symbols, "symbol", name=str(number), type="line" if layer.is_lines else "marker", alpha="1")
        kind = {"class": "SimpleLine" if layer.is_lines else "SimpleMarker"}
        options = add(add(symbol, "layer", enabled="1", **kind), "Option", type="Map")
        for name, value in category.look.items():
            add(options, "Option", type="QString", name=name, value=value)
    if layer.name in _LABELS:
        _labels(root, _LABELS[layer.name])
    return "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n" + tostring(root, encoding="unicode")


def _categories(report: PlanReport, layer: str) -> tuple[str | None, list[StyleCategory]]:
    crews = [(report.styles[crew.id], crew.label) for crew in report.scenario.crews]
    match layer:
        case "sites":
            planned = [
                StyleCategory(s.letter, f"{s.letter} {name}", _marker("diamond", s.colour, 4)) for s, name in crews
            ]
            return "letter", [*planned, StyleCategory("", "No crew", _marker("diamond", NEUTRAL, 3.5))]
        case "communities":
            return "status", [
                StyleCategory("cut off", "Cut off", _marker("circle", CUT_OFF, 2.6)),
                StyleCategory("never reached", "Never reached", _marker("triangle", CUT_OFF, 3.6)),
                StyleCategory("not cut off", "Not cut off", _marker("circle", REACHED, 1.6)),
            ]
        case "crew_legs":
            return "letter", [StyleCategory(s.letter, f"{s.letter} {name}", _line(s.colour, 0.9)) for s, name in crews]
        case "rests":
            return "letter", [
                StyleCategory(s.letter, f"{s.letter} {name}", _marker("half_square", s.colour, 3)) for s, name in crews
            ]
        case "depots":
            return None, [StyleCategory("", "Depot", _marker("square", INK, 3.6))]
    return None, [StyleCategory("", "Relief path", _line(INK, 0.3) | {"line_style": "dot"})]


def _labels(root: Element, expression: str) -> None:
    root.set("labelsEnabled", "1")
    settings = add(add(root, "labeling", type="simple"), "settings")
    font = {"fontSize": "9", "fontSizeUnit": "Point", "textColor": _rgba(INK), "textOpacity": "1"}
    style = add(settings, "text-style", fieldName=expression, isExpression="1", allowHtml="0", **font)
    halo = {"bufferSize": "0.8", "bufferSizeUnits": "MM", "bufferColor": _rgba("#ffffff"), "bufferOpacity": "1"}
    add(style, "text-buffer", bufferDraw="1", **halo)
    add(settings, "placement", placement="0", dist="2", distUnits="MM", priority="5")
    add(settings, "rendering", drawLabels="1", obstacle="1")


def _marker(shape: str, colour: str, millimetres: float) -> dict[str, str]:
    edge = {"outline_color": _rgba("#ffffff"), "outline_width": "0.3"}
    return {"name": shape, "color": _rgba(colour), "size": f"{millimetres:g}", "size_unit": "MM"} | edge


def _line(colour: str, millimetres: float) -> dict[str, str]:
    width = {"line_width": f"{millimetres:g}", "line_width_unit": "MM"}
    return {"line_color": _rgba(colour), "capstyle": "round", "joinstyle": "round"} | width


def _rgba(colour: str) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), 255]))
