"""One HTML file that holds the Plan page, with the dashboard's own map, charts and style sheets."""

import base64
import gzip
import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

import plotly.graph_objects as go
from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs
from xstatic.pkg import leaflet

from dashboard.addresses import SCRIPTS
from dashboard.exports.options import ExportedFile, ExportOptions
from dashboard.exports.report import PlanReport
from dashboard.languages import _, current_language, number
from dashboard.maps.roads import roads_json
from dashboard.maps.scene import plan_scene
from dashboard.resources import STATIC
from dashboard.views import charts, service_charts, tables
from dashboard.views.colours import CrewStyle
from dashboard.views.duty_periods import next_shift_end
from dashboard.views.figures import plan_figures
from dashboard.views.next_orders import has_later_work
from dashboard.views.plan_view import axis_end
from dashboard.views.services import is_relief_alone, service_curves
from solver.analysis.drive_times import coverage

_STATIC = Path(__file__).parent / "static"
_DASHBOARD = Path(__file__).parent.parent


class CurvePane(NamedTuple):
    """One of the curves that a reader can choose among."""

    name: str
    summary: str
    figure: go.Figure
    table: tables.DisplayTable | None = None


def render(report: PlanReport, _options: ExportOptions) -> ExportedFile:
    """The page with all its scripts, styles and roads inside, so that it works offline."""
    leaflet_folder = Path(leaflet.BASE_DIR)
    map_folder = _DASHBOARD / "maps" / "static"
    styles = [leaflet_folder / "leaflet.css", map_folder / "map.css", STATIC / "page.css"]
    scripts = [leaflet_folder / "leaflet.js", *(map_folder / name for name in SCRIPTS)]
    reaches = {"next": False, "whole": True} if has_later_work(report) else {"whole": True}
    curves = list(_curves(report))
    data = {
        "gantts": {
            reach: _plotted(charts.gantt(report, report.baseline, whole=whole)) for reach, whole in reaches.items()
        },
        "curves": [_plotted(curve.figure) for curve in curves],
        "scenes": {
            reach: asdict(plan_scene(report, whole=whole)) for reach, whole in reaches.items() if report.has_map
        },
        "roads": base64.b64encode(gzip.compress(roads_json(report.snapped.graph), 4, mtime=0)).decode(),
    }
    environment = Environment(autoescape=True, undefined=StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = environment.from_string(_read(_STATIC / "plan.html")).render(
        _=_,
        language=current_language().replace("_", "-"),
        report=report,
        data=data,
        figures=plan_figures(report, report.baseline),
        curves=curves,
        cards=tables.first_orders(report),
        orders={reach: _orders(report, whole=whole) for reach, whole in reaches.items()},
        days=tables.by_day(report) if report.has_rests else None,
        stops=tables.in_words(tables.by_crew(report), report),
        stop_styles=[report.styles[crew] for crew in report.styles for _stop in report.routes[crew].stops],
        communities=tables.in_words(tables.by_community(report), report),
        left_out=tables.left_out(report),
        styles=map(_read, [*styles, _STATIC / "plan.css"]),
        scripts=[*map(_read, scripts), get_plotlyjs(), _read(STATIC / "linking.js"), _read(_STATIC / "plan.js")],
    )
    return ExportedFile(page.encode())


def _orders(report: PlanReport, *, whole: bool) -> tuple[tables.DisplayTable, list[CrewStyle]]:
    table, styles = tables.by_order(report, whole=whole)
    return tables.in_words(table, report), styles


def _curves(report: PlanReport) -> Iterator[CurvePane]:
    if not report.scenario.demands:
        return
    if is_relief_alone(report.scenario):
        yield CurvePane(_("People reconnected"), "", charts.accessibility(report, report.baseline))
    else:
        for curve in service_curves(report.scenario, report.plan):
            figure = service_charts.service_chart(report, report.baseline, curve.service)
            yield CurvePane(curve.service.name, service_charts.service_summary(report, curve), figure)
    if shares := coverage(report.snapped, report.finish):
        figure = service_charts.coverage_chart(report, shares, axis_end(report, report.baseline))
        table = service_charts.coverage_table(shares, next_shift_end(report))
        yield CurvePane(_("People in reach of a hospital"), "", figure, table)


def _plotted(figure: go.Figure) -> Any:
    """The figure as data, with the language's marks for decimals and thousands."""
    marks = [mark for mark in reversed(number(10_000, 1)) if not mark.isdigit()]
    figure.update_layout(template={}, separators="".join(marks))
    figure.update_xaxes(ticklabelstandoff=10, automargin=True)  # leaves room for the label of the present
    return json.loads(figure.to_json())


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")
