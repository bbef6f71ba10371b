"""What every printed page says of itself."""

from datetime import datetime

from dashboard.exports.print.fonts import Fonts
from dashboard.exports.print.pages import PageFlow
from dashboard.exports.print.sheet import FAINT, SMALL, TextStyle
from dashboard.exports.report import PlanReport


def title_block(pages: PageFlow, report: PlanReport) -> None:
    """Writes the scenario's name, and how to read the times."""
    pages.paragraph("ROAD REPAIR PLAN", TextStyle(8, True, "#0b6b75"), gap=1)
    pages.paragraph(report.title, TextStyle(17, bold=True), gap=2, most=2)
    pages.paragraph(" ".join(report.notes()), TextStyle(8.5, colour=FAINT), gap=9)


def footers(pages: PageFlow, report: PlanReport) -> None:
    """Writes the section, page number and time of printing, which tells an old sheet from its successor."""
    now = datetime.now().astimezone(report.clock.zone if report.scenario.time_zone else None)
    stamp = f"Made with Roadmend on {now.day} {now:%B %Y at %H:%M}"
    for number, (sheet, section) in enumerate(zip(pages.sheets, pages.sections, strict=True), 1):
        y = pages.body.bottom + 18
        right = stamp + f" · page {number} of {len(pages.sheets)}" * (len(pages.sheets) > 1)
        left = f"{section} · {report.title}" if section else ""
        sheet.text(
            pages.body.left, y, sheet.clipped(left, pages.body.width - sheet.measure(right, SMALL) - 16, SMALL), SMALL
        )
        sheet.text(pages.body.right, y, right, SMALL, "right")


def font_warnings(fonts: Fonts, report: PlanReport) -> tuple[str, ...]:
    """A warning for each script that was drawn as boxes, with the names that use it."""
    scenario = report.scenario
    members = (*scenario.crews, *scenario.sites, *scenario.demands, *scenario.depots)
    roads = (road for legs in report.legs.values() for leg in legs for road in leg.roads)
    return tuple(fonts.warnings([report.title, *(member.label for member in members), *roads]))
