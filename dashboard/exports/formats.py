"""The formats, by their endings."""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from dashboard.exports.options import ExportedFile, ExportOptions
from dashboard.exports.report import PlanReport
from dashboard.languages import ENGLISH, speaking
from solver import InputError
from solver.model.record import suggest


class ExportFormat(NamedTuple):
    """One kind of file: how the Export page offers it, and which function writes it."""

    name: str
    purpose: str
    media_type: str
    writer: str  # module and function; imported on use, since each needs a heavy library of its own
    needs_map: bool = False
    options: tuple[str, ...] = ()


_PICTURE = ("paper", "figure", "language", "whole")
_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FORMATS = {
    "pdf": ExportFormat(
        "Briefing",
        "A summary, then a sheet for each crew.",
        "application/pdf",
        "print.briefing:render",
        options=("paper", "language", "whole"),
    ),
    "html": ExportFormat(
        "Web page", "Map, slider and charts in one offline file.", "text/html", "web_page:render", options=("language",)
    ),
    "png": ExportFormat(
        "Picture", "The map or a chart, at 300 dpi.", "image/png", "print.pictures:png", options=_PICTURE
    ),
    "svg": ExportFormat(
        "Drawing", "The same, sharp at any size.", "image/svg+xml", "print.pictures:svg", options=_PICTURE
    ),
    "xlsx": ExportFormat("Workbook", "Schedule, communities, sites, assumptions.", _WORKBOOK, "spreadsheets:workbook"),
    "csv": ExportFormat("Schedule", "One row for each stop.", "text/csv", "spreadsheets:schedule"),
    "gpx": ExportFormat("GPS tracks", "For a phone or a handheld.", "application/gpx+xml", "gpx:render", True),
    "gpkg": ExportFormat(
        "GeoPackage", "Styled layers for QGIS.", "application/geopackage+sqlite3", "gpkg:render", True
    ),
    "geojson": ExportFormat(
        "GeoJSON", "The same features, for web maps.", "application/geo+json", "geojson:render", True
    ),
    "kml": ExportFormat(
        "Google Earth", "Folders and time spans.", "application/vnd.google-earth.kml+xml", "kml:render", True
    ),
    "zip": ExportFormat("Everything", "Opens in Roadmend on another machine.", "application/zip", "archive:render"),
}


def ending_of(path: Path) -> str:
    """The key in FORMATS that a file's name asks for. Raises InputError for an unknown one."""
    ending = path.suffix.lower().removeprefix(".")
    if ending not in FORMATS:
        raise InputError(f"{path}: its ending names no format. {suggest(ending, list(FORMATS))}")
    return ending


def render(report: PlanReport, ending: str, options: ExportOptions | None = None) -> ExportedFile:
    """Writes a plan in the format of that ending.

    The whole file is made in memory, so that a failure cannot harm one on disk.
    """
    chosen = FORMATS[ending]
    if chosen.needs_map and not report.has_map:
        raise InputError(
            f"These roads have no coordinates, so there is nothing to put in a .{ending} file. "
            "Give the nodes lon and lat, or export tables and charts: pdf, html, xlsx or csv."
        )
    module, function = chosen.writer.split(":")
    write = getattr(import_module(f"{__package__}.{module}"), function)
    options = options or ExportOptions()
    # Data keeps its English headings and words, so that it imports again.
    with speaking(options.language if "language" in chosen.options else ENGLISH):
        export: ExportedFile = write(report, options)
    return export
