"""The map or one chart, on a sheet of its own."""

import io

from dashboard.exports.options import PAPERS, ExportedFile, ExportOptions
from dashboard.exports.print import charts
from dashboard.exports.print.maps import PrintedMaps
from dashboard.exports.print.pages import PageFlow
from dashboard.exports.print.sheet import printing
from dashboard.exports.print.titles import font_warnings, footers, title_block
from dashboard.exports.report import PlanReport
from solver import InputError

DPI = 300
_ROUND_A_GANTT = 220  # points of margins, title and axis
_NO_MAP = "These roads have no coordinates, so there is no map."


def png(report: PlanReport, options: ExportOptions) -> ExportedFile:
    """The chosen figure as a picture at 300 dpi."""
    return _picture(report, options, "png")


def svg(report: PlanReport, options: ExportOptions) -> ExportedFile:
    """The chosen figure as a drawing whose text stays text."""
    return _picture(report, options, "svg")


def _picture(report: PlanReport, options: ExportOptions, ending: str) -> ExportedFile:
    figure = options.figure or ("map" if report.has_map else "gantt")
    if figure == "map" and not report.has_map:
        raise InputError(f"{_NO_MAP} Choose the figure gantt or curve.")
    notes = (f"{_NO_MAP} This is the Gantt chart.",) if not (options.figure or report.has_map) else ()
    maps = PrintedMaps(report) if figure == "map" else None
    short, long = PAPERS[options.paper]
    if figure == "gantt":  # a few crews do not fill a sheet
        short = min(short, _ROUND_A_GANTT + charts.TALLEST_ROW * len(report.scenario.crews))
    with printing(embedded=ending != "svg") as fonts:
        pages = PageFlow((short, long) if maps and not maps.is_wide else (long, short), fonts)
        pages.turn("")
        title_block(pages, report)
        box = pages.block(pages.left_over)
        if maps:
            maps.draw(pages.sheet, box)
        elif figure == "gantt":
            charts.gantt(pages.sheet, box, report, report.scenario.crews)
        else:
            charts.curve(pages.sheet, box, report)
        footers(pages, report)
        content = io.BytesIO()
        pages.sheet.figure.savefig(content, format=ending, dpi=DPI)
        return ExportedFile(content.getvalue(), (*notes, *font_warnings(fonts, report)))
