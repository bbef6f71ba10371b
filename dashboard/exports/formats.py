"""The formats, by their endings."""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from dashboard.exports.options import Export, Options
from dashboard.exports.report import Report
from solver import InputError
from solver.model.record import suggest


class Format(NamedTuple):
    name: str
    purpose: str
    media_type: str
    writer: str  # module and function; imported on use, since each needs a heavy library of its own
    needs_map: bool = False
    options: tuple[str, ...] = ()


_PICTURE = ("paper", "figure")
_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FORMATS = {
    "pdf": Format(
        "Briefing",
        "A summary, then orders for each crew.",
        "application/pdf",
        "print.briefing:render",
        options=("paper",),
    ),
    "html": Format("Web page", "Map, slider and charts in one offline file.", "text/html", "web_page:render"),
    "png": Format("Picture", "The map or a chart, at 300 dpi.", "image/png", "print.pictures:png", options=_PICTURE),
    "svg": Format("Drawing", "The same, sharp at any size.", "image/svg+xml", "print.pictures:svg", options=_PICTURE),
    "xlsx": Format("Workbook", "Schedule, communities, sites, assumptions.", _WORKBOOK, "spreadsheets:workbook"),
    "csv": Format("Schedule", "One row for each stop.", "text/csv", "spreadsheets:schedule"),
    "gpx": Format("GPS tracks", "For a phone or a handheld.", "application/gpx+xml", "gpx:render", True),
    "gpkg": Format("GeoPackage", "Styled layers for QGIS.", "application/geopackage+sqlite3", "gpkg:render", True),
    "geojson": Format("GeoJSON", "The same features, for web maps.", "application/geo+json", "geojson:render", True),
    "kml": Format(
        "Google Earth", "Folders and time spans.", "application/vnd.google-earth.kml+xml", "kml:render", True
    ),
    "zip": Format("Everything", "Opens in Roadmend on another machine.", "application/zip", "archive:render"),
}


def ending_of(path: Path) -> str:
    ending = path.suffix.lower().removeprefix(".")
    if ending not in FORMATS:
        raise InputError(f"{path}: its ending names no format. {suggest(ending, list(FORMATS))}")
    return ending


def render(report: Report, ending: str, options: Options | None = None) -> Export:
    """The whole file, in memory, so that a failure cannot harm one on disk."""
    chosen = FORMATS[ending]
    if chosen.needs_map and not report.has_map:
        raise InputError(
            f"These roads have no coordinates, so there is nothing to put in a .{ending} file. "
            "Give the nodes lon and lat, or export tables and charts: pdf, html, xlsx or csv."
        )
    module, function = chosen.writer.split(":")
    export: Export = getattr(import_module(f"{__package__}.{module}"), function)(report, options or Options())
    return export
