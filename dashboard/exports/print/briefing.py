"""The PDF: a first page for a mayor, the Gantt chart and the communities, then each crew's orders."""

import io

from matplotlib.backends.backend_pdf import PdfPages

from dashboard.exports.options import PAPERS, ExportedFile, ExportOptions
from dashboard.exports.print import charts
from dashboard.exports.print.fonts import Fonts
from dashboard.exports.print.maps import PrintedMaps
from dashboard.exports.print.orders import crew_orders
from dashboard.exports.print.pages import PageFlow, PrintedColumn, PrintedRow
from dashboard.exports.print.sheet import RULE, SMALL, Box, TextStyle, printing
from dashboard.exports.print.titles import font_warnings, footers, title_block
from dashboard.exports.report import PlanReport
from dashboard.views import tables, wording
from dashboard.views.colours import INK
from dashboard.views.figures import plan_figures

PREVIEW_DPI = 110
CREWS_A_CHART = 30
WARNINGS_SHOWN = 30
SERIOUS_SHOWN = 3  # on the first page; the second has all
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
        crew_orders(pages, report, maps, crew)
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
    for group in report.serious_findings[:SERIOUS_SHOWN]:
        pages.paragraph(f"Serious: {group.summary}", _STRONG._replace(colour=_TONES["bad"]), most=3)
    if report.overwork:
        pages.paragraph(report.overwork, _STRONG._replace(colour=_TONES["bad"]), most=3)
    if report.plan.incomplete:
        pages.paragraph("No plan was found that does all that is asked. The next page says what is left out.", _STRONG)
    if count := len(report.warnings):
        pages.paragraph(f"This plan has {wording.counted(count, 'warning')}: see the next page.", _STRONG, gap=6)
    height = 150 if report.scenario.demands else 0
    if maps:
        maps.draw(sheet, pages.block(pages.left_over - height - 8, gap=8))
    if height:
        charts.curve(sheet, pages.block(height if maps else 2 * height), report)


def _overview(pages: PageFlow, report: PlanReport) -> None:
    pages.turn("Overview")
    if report.serious_findings:
        pages.heading("Serious findings of the check-up")
        for group in report.serious_findings:
            pages.paragraph(group.line)
        pages.top += 10
    if warnings := report.warnings:
        pages.heading("Warnings")
        for warning in warnings[::-1][:WARNINGS_SHOWN]:  # those on the plan follow the many on single points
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
