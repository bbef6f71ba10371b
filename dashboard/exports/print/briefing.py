"""The PDF: a first page for a mayor, the Gantt chart and the communities, then each crew's orders."""

import io
from collections.abc import Iterator

from matplotlib.backends.backend_pdf import PdfPages

from dashboard.exports.legs import OrderLeg
from dashboard.exports.options import PAPERS, ExportedFile, ExportOptions
from dashboard.exports.print import charts
from dashboard.exports.print.fonts import Fonts
from dashboard.exports.print.maps import PrintedMaps
from dashboard.exports.print.pages import PageFlow, PrintedColumn, PrintedRow
from dashboard.exports.print.sheet import BODY, FAINT, RULE, SMALL, Box, TextStyle, printing
from dashboard.exports.print.titles import font_warnings, footers, title_block
from dashboard.exports.report import PlanReport
from dashboard.views import tables, wording
from dashboard.views.colours import INK
from dashboard.views.figures import plan_figures
from solver import Crew

PREVIEW_DPI = 110
CREWS_A_CHART = 30
WARNINGS_SHOWN = 30
_STRONG = TextStyle(9, bold=True)
_TONES = {"plain": INK, "good": "#0b6b75", "bad": "#c22a1a"}
_SHARES = {"Community": 2.6, "People": 1, "How": 4.4, "Site": 1, "Why it is not repaired": 1.5}


def render(report: PlanReport, options: ExportOptions) -> ExportedFile:
    """The whole briefing, with a warning for each script that no installed font covers."""
    content = io.BytesIO()
    with printing(pdf=True) as fonts:
        with PdfPages(content, metadata={"Title": report.title, "Creator": "Roadmend"}) as document:
            for sheet in _lay_out(report, options, fonts).sheets:
                document.savefig(sheet.figure)
        return ExportedFile(content.getvalue(), font_warnings(fonts, report))


def preview(report: PlanReport, options: ExportOptions) -> list[bytes]:
    """The first page, and the first of a crew, as PNG."""
    pictures = []
    with printing() as fonts:
        pages = _lay_out(report, options, fonts)
        crews = [number for number, section in enumerate(pages.sections) if section.startswith("Crew")]
        for number in (0, *crews[:1]):
            content = io.BytesIO()
            pages.sheets[number].figure.savefig(content, format="png", dpi=PREVIEW_DPI)
            pictures.append(content.getvalue())
    return pictures


def _lay_out(report: PlanReport, options: ExportOptions, fonts: Fonts) -> PageFlow:
    pages = PageFlow(PAPERS[options.paper], fonts)
    maps = PrintedMaps(report) if report.has_map else None
    _first_page(pages, report, maps)
    _overview(pages, report)
    for crew in report.scenario.crews:
        _orders(pages, report, maps, crew)
    footers(pages, report)
    return pages


def _first_page(pages: PageFlow, report: PlanReport, maps: PrintedMaps | None) -> None:
    pages.turn("Summary")
    title_block(pages, report)
    sheet = pages.sheet
    figures = plan_figures(report, report.baseline)
    strip = pages.block(58, gap=8)
    step = (strip.width + 6) / len(figures)
    for number, figure in enumerate(figures):
        card = Box(strip.left + number * step, strip.top, strip.left + (number + 1) * step - 6, strip.bottom)
        left = card.left + 6
        width = card.width - 10
        sheet.box(card, line=RULE)
        for y, words, look in ((10, figure.label, SMALL), (25, figure.value, TextStyle(15, True, _TONES[figure.tone]))):
            shrunk = look._replace(size=look.size * min(1, width / sheet.measure(words, look)))
            sheet.text(left, card.top + y, words, shrunk)
        sheet.paragraph(left, card.top + 35, width, figure.detail, SMALL, most=2)
    if count := len(report.plan.warnings):
        pages.paragraph(f"This plan has {wording.counted(count, 'warning')}: see the next page.", _STRONG, gap=6)
    height = 150 if report.scenario.demands else 0
    if maps:
        maps.draw(sheet, pages.block(pages.left_over - height - 8, gap=8))
    if height:
        charts.curve(sheet, pages.block(height if maps else 2 * height), report)


def _overview(pages: PageFlow, report: PlanReport) -> None:
    pages.turn("Overview")
    if warnings := report.plan.warnings:
        pages.heading("Warnings")
        for warning in warnings[::-1][:WARNINGS_SHOWN]:  # that the plan leaves something out comes last
            pages.paragraph(warning)
        if len(warnings) > WARNINGS_SHOWN:
            pages.paragraph(f"… and {len(warnings) - WARNINGS_SHOWN:,} more, which the workbook lists.")
        pages.top += 10
    crews = report.scenario.crews
    for first in range(0, len(crews), CREWS_A_CHART):
        some = crews[first : first + CREWS_A_CHART]
        box = pages.block(charts.HEAD + charts.FOOT + len(some) * (28 if len(some) < 8 else 20), gap=12)
        charts.gantt(pages.sheet, box, report, some)
    for heading, frame in (("Not repaired", tables.left_out(report)), ("Communities", tables.by_community(report))):
        if frame.rows:
            pages.heading(heading)
            numbers = ("People", *tables.TIME_COLUMNS)
            columns = [PrintedColumn(name, _SHARES.get(name, 1.7), name in numbers) for name in frame.columns]
            cells = tables.in_words(frame, report).rows
            pages.table(columns, (PrintedRow([[(cell, TextStyle(8))] for cell in row]) for row in cells), heading)


def _orders(pages: PageFlow, report: PlanReport, maps: PrintedMaps | None, crew: Crew) -> None:
    style = report.styles[crew.id]
    legs = report.legs[crew.id]
    clock = report.clock
    name = f"Crew {style.letter}"
    pages.turn(name)
    sheet = pages.sheet
    head = pages.block(26, gap=3)
    indent = sheet.badge_width(style.letter, 16)
    look = TextStyle(17, bold=True)
    sheet.badge(head.left + indent / 2, head.top + 12, style.letter, style, 16)
    sheet.text(head.left + indent + 8, head.top + 12, sheet.clipped(crew.label, head.width - indent - 8, look), look)
    if not legs:
        pages.paragraph(f"{report.meanwhile(crew.id)}Stand by. This plan has no work for this crew.", TextStyle(10))
        return
    base = next(depot.label for depot in report.scenario.depots if depot.id == crew.depot)
    origin = base if crew.node is None and crew.lon is None else "its present position"
    leaves = clock.at(crew.available) if crew.available or clock.start else "at once"
    repairs = wording.counted(len(report.routes[crew.id].stops), "repair")
    km = sum(leg.km for leg in legs)
    end = clock.at(report.activities[crew.id][-1].end)
    if meanwhile := report.meanwhile(crew.id):
        pages.paragraph(meanwhile, TextStyle(10, bold=True), most=4)
        origin = "from there"
    pages.paragraph(
        f"Leaves {origin} {leaves}. {repairs} and {km:,.1f} km of driving. Done {end}.", TextStyle(10), most=4
    )
    pages.paragraph(" ".join(report.notes()), TextStyle(8.5, colour=FAINT), gap=7)
    if maps:
        maps.draw(sheet, pages.block(330, gap=6), crew)
    times = [PrintedColumn(heading, 1.65, is_number=True) for heading in ("Arrives", "Starts", "Finishes")]
    pages.table(
        [PrintedColumn("Stop", 0.6), PrintedColumn("Where", 4.4), *times],
        (_row(report, crew, leg) for leg in legs),
        name,
    )


def _row(report: PlanReport, crew: Crew, leg: OrderLeg) -> PrintedRow:
    times = [
        [] if hours is None else [(report.clock.cell(hours), BODY)] for hours in (leg.arrive, leg.start, leg.finish)
    ]
    where = [(leg.goal if leg.site else f"Back to {leg.goal}", _STRONG)]
    badge = (leg.label, report.styles[crew.id]) if leg.site else None
    return PrintedRow([[], where, *times], badge, list(_directions(report, leg)))


def _directions(report: PlanReport, leg: OrderLeg) -> Iterator[tuple[str, TextStyle]]:
    if position := report.snapped.position(leg.node):
        lon, lat = position
        yield f"Latitude {lat:.5f}, longitude {lon:.5f}", TextStyle(8)
    roads = f" by {' › '.join(leg.roads)}" if leg.roads else ""
    yield f"Drive {leg.km:,.1f} km{roads}." if leg.km else "No driving.", TextStyle(8)
    yield from ((wait, TextStyle(8, bold=True)) for wait in leg.waits)
    if leg.site:
        yield report.why[leg.site.id], TextStyle(8, colour=FAINT)
