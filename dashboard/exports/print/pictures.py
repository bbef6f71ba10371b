"""The map or one chart, on a sheet of its own."""

import struct
import zlib

from dashboard.exports.options import PAPERS, ExportedFile, ExportOptions
from dashboard.exports.print import charts
from dashboard.exports.print.document import MARGIN
from dashboard.exports.print.fonts import font_warnings
from dashboard.exports.print.gantt import TALLEST_ROW, gantt
from dashboard.exports.print.maps import PrintedMaps
from dashboard.exports.print.sheet import FAINT, SMALL, WHITE, Box, Sheet, TextStyle
from dashboard.exports.print.typesetting import png_of
from dashboard.exports.report import PlanReport
from dashboard.languages import _
from dashboard.views.services import RELIEF, services_of
from solver import InputError

DPI = 300
_ROUND_A_GANTT = 220  # points of margins, title and axis
_CURVES_A_SHEET = 3  # on its side; with more it stands upright
_NO_MAP = "These roads have no coordinates, so there is no map."
_PNG_HEADER_BYTES = 33
_INCHES_A_METRE = 39.3701


def png(report: PlanReport, options: ExportOptions) -> ExportedFile:
    """The chosen figure as a picture at 300 dpi."""
    drawing, warnings = svg(report, options)
    return ExportedFile(_with_resolution(png_of(drawing.decode(), DPI)), warnings)


def svg(report: PlanReport, options: ExportOptions) -> ExportedFile:
    """The chosen figure as a drawing whose text stays text."""
    figure = options.figure or ("map" if report.has_map else "gantt")
    if figure == "map" and not report.has_map:
        raise InputError(f"{_NO_MAP} Choose the figure gantt or curve.")
    notes = (f"{_NO_MAP} This is the Gantt chart.",) if not (options.figure or report.has_map) else ()
    drawing = {"map": _map, "gantt": _gantt, "curve": _curves}[figure](report, options).svg()
    return ExportedFile(drawing.encode(), (*notes, *font_warnings(drawing, report.names())))


def _map(report: PlanReport, options: ExportOptions) -> Sheet:
    maps = PrintedMaps(report, whole=options.whole)
    short, long = PAPERS[options.paper]
    sheet, box = _titled(report, *((long, short) if maps.is_wide else (short, long)))
    maps.draw(sheet, box)
    return sheet


def _gantt(report: PlanReport, options: ExportOptions) -> Sheet:
    short, long = PAPERS[options.paper]
    crews = report.scenario.crews
    sheet, box = _titled(report, long, min(short, _ROUND_A_GANTT + TALLEST_ROW * len(crews)))
    gantt(sheet, box, report, crews, whole=options.whole)
    return sheet


def _curves(report: PlanReport, options: ExportOptions) -> Sheet:
    short, long = PAPERS[options.paper]
    services = services_of(report.scenario) or [RELIEF]
    sheet, box = _titled(report, *((long, short) if len(services) <= _CURVES_A_SHEET else (short, long)))
    height = box.height / len(services)
    for row, service in enumerate(services):
        top = box.top + row * height
        charts.curve(sheet, box._replace(top=top, bottom=top + height), report, service)
    return sheet


def _titled(report: PlanReport, width: float, height: float) -> tuple[Sheet, Box]:
    """A sheet with the scenario's name, how to read the times and the date; and the room that is left on it."""
    sheet = Sheet(width, height)
    sheet.box(sheet.whole, WHITE)
    lines = [(_("Road repair plan").upper(), TextStyle(8, True, "#0b6b75")), (report.title, TextStyle(17, bold=True))]
    lines += [(note, TextStyle(8, colour=FAINT)) for note in report.notes()]
    top = float(MARGIN)
    for words, look in lines:
        sheet.text(MARGIN, top + 0.65 * look.size, look.clipped(words, width - 2 * MARGIN), look)
        top += 1.3 * look.size
    sheet.text(width - MARGIN, height - MARGIN + 8, report.stamp(), SMALL, "end")
    return sheet, Box(MARGIN, top + 9, width - MARGIN, height - MARGIN - 4)


def _with_resolution(picture: bytes) -> bytes:
    """Adds the chunk by which a PNG says how large it prints, which Typst leaves out."""
    dots = round(DPI * _INCHES_A_METRE)
    chunk = b"pHYs" + struct.pack(">IIB", dots, dots, 1)
    framed = struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    return picture[:_PNG_HEADER_BYTES] + framed + picture[_PNG_HEADER_BYTES:]
