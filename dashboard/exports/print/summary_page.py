"""The briefing's first page, for a mayor: the headline, where each crew goes next, and the map."""

from collections.abc import Iterator

from dashboard.exports.print import charts
from dashboard.exports.print.document import (
    Block,
    Cards,
    Drawing,
    Filler,
    Paragraph,
    PrintedCell,
    PrintedColumn,
    Table,
    Text,
    badge,
    cell,
)
from dashboard.exports.print.maps import more_crews
from dashboard.exports.print.sheet import Sheet, TextStyle
from dashboard.exports.report import PlanReport, labelled
from dashboard.languages import _, ngettext
from dashboard.views import wording
from dashboard.views.figures import plan_figures
from dashboard.views.services import RELIEF, is_relief_alone, service_curves
from dashboard.views.work_orders import work_orders
from solver import Crew

CREWS_SHOWN = 12
SERVICES_SHOWN = 4
SERIOUS_SHOWN = 2  # the overview has all
_CURVE_HEIGHT = 115
_CREWS_BESIDE_A_CURVE = 6  # with more, the map needs its room
_RULER = TextStyle(9)  # what could be of any length is cut short, so that all stays on one page


def summary_blocks(report: PlanReport, width: float) -> list[Block]:
    """The page. If there is a map, a `Filler` holds its place."""
    title = TextStyle(17, bold=True).clipped(report.title, 1.8 * width)
    head = [Paragraph(_("Road repair plan").upper(), "kicker"), Paragraph(title, "title")]
    blocks: list[Block] = [
        Text([*head, Paragraph(" ".join(report.notes()), "faint")]),
        Cards(plan_figures(report, report.baseline)),
    ]
    if alerts := list(_alerts(report, width)):
        blocks.append(Text(alerts))
    if not is_relief_alone(report.scenario):
        blocks.append(services_table(report, SERVICES_SHOWN))
    crews = report.scenario.crews
    if crews:
        columns = [PrintedColumn(_("Crew")), PrintedColumn(_("Goes next to"), 1), PrintedColumn(_("Done"), 0, True)]
        blocks.append(Table(columns, [_next_order(report, crew, width) for crew in crews[:CREWS_SHOWN]]))
    if len(crews) > CREWS_SHOWN:
        blocks.append(Text([Paragraph(more_crews(len(crews) - CREWS_SHOWN), "faint")]))
    if report.has_map:
        blocks.append(Filler())
    if has_curve(report):
        sheet = Sheet(width, _CURVE_HEIGHT * (1 if report.has_map else 2))
        charts.curve(sheet, sheet.whole, report, RELIEF)
        blocks.append(Drawing(sheet.svg()))
    return blocks


def has_curve(report: PlanReport) -> bool:
    """Whether the first page has room for the one curve. If not, the curves are in the overview."""
    scenario = report.scenario
    return bool(scenario.demands) and is_relief_alone(scenario) and len(scenario.crews) <= _CREWS_BESIDE_A_CURVE


def services_table(report: PlanReport, most: int | None = None) -> Table:
    """For each service: who lacks it now, when the last has it again, and the hours lost."""
    rows = []
    for curve in service_curves(report.scenario, report.plan)[:most]:
        restored = [_("Nobody waits")]
        if curve.waiting_at(report.scenario.now) > curve.never:
            restored = [report.clock.time(report.clock.rounded_up(curve.restored_by))]
        elif curve.never:
            restored = []
        if curve.never:
            restored.append(_("Never for {people}", people=wording.people(curve.never)))
        rows.append(
            [
                cell(Paragraph(_RULER.clipped(curve.service.name, 120), "strong")),
                cell(wording.people(curve.waiting_at(report.scenario.now))),
                cell("; ".join(restored)),
                cell(labelled(_RULER.clipped(curve.service.hours_lost, 200), wording.number(curve.hours_lost))),
            ]
        )
    headings = (_("Service"), _("Without it now"), _("Back by"))
    return Table([*map(PrintedColumn, headings), PrintedColumn("", 1, True)], rows)


def _alerts(report: PlanReport, width: float) -> Iterator[Paragraph]:
    for group in report.serious_findings[:SERIOUS_SHOWN]:
        yield Paragraph(_RULER.clipped(_("Serious: {finding}", finding=group.summary), 1.8 * width), "bad")
    if report.overwork:
        yield Paragraph(_RULER.clipped(report.overwork_words(), 1.8 * width), "bad")
    if report.plan.incomplete:
        yield Paragraph(_("No plan was found that does all that is asked. The overview says what is left out."), "bad")
    if count := len(report.warnings):
        words = ngettext(
            "This plan has {count} warning: see the overview.",
            "This plan has {count} warnings: see the overview.",
            count,
        )
        yield Paragraph(words, "alert")


def _next_order(report: PlanReport, crew: Crew, width: float) -> list[PrintedCell]:
    style = report.styles[crew.id]
    who = cell(Paragraph(_RULER.clipped(report.crew_name(crew), width / 4), "strong", badge(style.letter, style)))
    rows = 2 if len(report.scenario.crews) <= _CREWS_BESIDE_A_CURVE else 1
    lines = [Paragraph(_RULER.clipped(report.meanwhile(crew.id), rows * 0.55 * width), "faint")]
    orders = work_orders(report)[crew.id]
    if not orders:
        return [who, cell(*lines, _("Stand by.")), cell()]
    first = orders[0]
    lines.append(Paragraph(_RULER.clipped(first.title, width), badge=badge(first.label, style)))
    return [who, cell(*lines), cell(report.clock.cell(first.finish))]
