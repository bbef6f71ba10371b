"""One HTML file that holds the Plan page, with the dashboard's own map, charts and style sheets."""

import base64
import gzip
import json
from dataclasses import asdict
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs
from xstatic.pkg import leaflet

from dashboard.addresses import SCRIPTS
from dashboard.exports.options import ExportedFile, ExportOptions
from dashboard.exports.report import PlanReport
from dashboard.maps.roads import roads_json
from dashboard.maps.scene import plan_scene
from dashboard.resources import STATIC
from dashboard.views import charts, tables
from dashboard.views.figures import plan_figures

_STATIC = Path(__file__).parent / "static"
_DASHBOARD = Path(__file__).parent.parent


def render(report: PlanReport, _: ExportOptions) -> ExportedFile:
    """The page with all its scripts, styles and roads inside, so that it works offline."""
    leaflet_folder = Path(leaflet.BASE_DIR)
    map_folder = _DASHBOARD / "maps" / "static"
    styles = [leaflet_folder / "leaflet.css", map_folder / "map.css", STATIC / "page.css"]
    scripts = [leaflet_folder / "leaflet.js", *(map_folder / name for name in SCRIPTS)]
    figures = {"gantt": charts.gantt(report, report.baseline), "curve": charts.accessibility(report, report.baseline)}
    for figure in figures.values():
        figure.update_layout(template={})
        figure.update_xaxes(ticklabelstandoff=10, automargin=True)  # leaves room for the label of the present
    data = {
        "charts": {name: json.loads(figure.to_json()) for name, figure in figures.items()},
        "scene": asdict(plan_scene(report)) if report.has_map else None,
        "roads": base64.b64encode(gzip.compress(roads_json(report.snapped.graph), 4, mtime=0)).decode(),
    }
    template = Environment(autoescape=True, undefined=StrictUndefined).from_string(_read(_STATIC / "plan.html"))
    page = template.render(
        report=report,
        data=data,
        figures=plan_figures(report, report.baseline),
        orders=tables.first_orders(report),
        days=tables.by_day(report) if report.has_rests else None,
        stops=tables.in_words(tables.by_crew(report), report),
        stop_styles=[report.styles[crew] for crew, route in report.routes.items() for _ in route.stops],
        communities=tables.in_words(tables.by_community(report), report),
        left_out=tables.left_out(report),
        styles=map(_read, [*styles, _STATIC / "plan.css"]),
        scripts=[*map(_read, scripts), get_plotlyjs(), _read(_STATIC / "plan.js")],
    )
    return ExportedFile(page.encode())


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")
