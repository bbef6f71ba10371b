"""The briefing's overview: the charts, who is reached by which order, and what is left out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from dashboard.exports.arrivals import Arrival, Arrivals, NeedGroup
from dashboard.exports.print import charts
from dashboard.exports.print.document import (
    Block,
    Drawing,
    Heading,
    Paragraph,
    PrintedCell,
    PrintedColumn,
    Table,
    Text,
    badge,
    cell,
)
from dashboard.exports.print.gantt import gantt
from dashboard.exports.print.sheet import Sheet
from dashboard.exports.print.summary_page import SERVICES_SHOWN, has_curve, services_table
from dashboard.exports.report import PlanReport
from dashboard.languages import _, ngettext
from dashboard.views import wording
from dashboard.views.duty_periods import next_shift_end
from dashboard.views.next_orders import is_long
from dashboard.views.numbering import site_tags
from dashboard.views.service_charts import coverage_table
from dashboard.views.services import service_named, services_of
from dashboard.views.solver_words import reason_words
from dashboard.views.tables import DisplayTable
from solver.analysis.drive_times import coverage
from solver.model.communities import HOSPITAL

CREWS_A_CHART = 30
# Unless the whole plan is asked for:
WARNINGS_SHOWN = 8
ARRIVALS_SHOWN = 30  # later ones are told day by day
DAYS_SHOWN = 14
NAMES_SHOWN = 12
REASONS_SHOWN = 10
_CURVE_HEIGHT = 125


def overview_blocks(report: PlanReport, width: float, *, whole: bool) -> Iterator[Block]:
    """The pages. Unless `whole`, long lists are cut short, and say by how much."""
    if is_long(report):
        yield from _gantt_charts(report, width, whole=False)
    yield from _gantt_charts(report, width, whole=whole or is_long(report))
    yield from _services(report, width)
    if report.scenario.demands:
        yield from _communities(report, Arrivals(report), whole=whole)
    if report.plan.unrepaired:
        yield from _left_out(report, whole=whole)
    if report.serious_findings:
        yield Heading(_("Serious findings of the check-up"))
        yield Text([Paragraph(group.line) for group in report.serious_findings])
    if warnings := report.warnings[::-1]:  # those on the plan follow the many on single points
        shown = warnings if whole else warnings[:WARNINGS_SHOWN]
        yield Heading(_("Warnings"))
        yield Text([*(Paragraph(warning, "detail") for warning in shown), *_more(len(warnings) - len(shown))])


def _gantt_charts(report: PlanReport, width: float, *, whole: bool) -> Iterator[Block]:
    crews = report.scenario.crews
    for first in range(0, len(crews), CREWS_A_CHART):
        some = crews[first : first + CREWS_A_CHART]
        sheet = Sheet(width, charts.HEAD + charts.FOOT + len(some) * (26 if len(some) < 8 else 17))
        gantt(sheet, sheet.whole, report, some, whole=whole)
        yield Drawing(sheet.svg())


def _services(report: PlanReport, width: float) -> Iterator[Block]:
    services = services_of(report.scenario)
    if len(services) > SERVICES_SHOWN:
        yield services_table(report)
    for service in [] if has_curve(report) else services:
        sheet = Sheet(width, _CURVE_HEIGHT)
        charts.curve(sheet, sheet.whole, report, service)
        yield Drawing(sheet.svg())
    if shares := coverage(report.snapped, report.finish):
        sheet = Sheet(width, _CURVE_HEIGHT)
        charts.hospital_shares(sheet, sheet.whole, report, shares, service_named(HOSPITAL).colour)
        yield Drawing(sheet.svg())
        yield _shares_table(coverage_table(shares, next_shift_end(report)))


def _shares_table(shares: DisplayTable) -> Table:
    first, *others = shares.columns
    columns = [PrintedColumn(first), *(PrintedColumn(heading, 1, True) for heading in others)]
    return Table(columns, [list(map(cell, row)) for row in shares.rows])


def _communities(report: PlanReport, arrivals: Arrivals, *, whole: bool) -> Iterator[Block]:
    yield Heading(_("Who is reached, and by which repair"))
    lines = []
    if (served := arrivals.served()).needs:
        label = _("Not cut off: {people} in {communities}.", **_counts(served))
        lines.append(Paragraph(label))
    never = list(arrivals.never().items())
    for reason, group in never if whole else never[:REASONS_SHOWN]:
        lines.append(Paragraph(_("Never reached: {people} in {communities}.", **_counts(group)), "bad"))
        lines += [*_names(group, whole=whole), Paragraph(reason_words(reason), "detail")]
    yield Text([*lines, *_more(0 if whole else len(never[REASONS_SHOWN:]))])
    shown = len(arrivals.in_time) if whole else ARRIVALS_SHOWN
    rows = [_arrival_row(report, arrivals, arrival, whole=whole) for arrival in arrivals.in_time[:shown]]
    rows += _day_rows(report, arrivals, arrivals.in_time[shown:])
    if rows:
        columns = [PrintedColumn(_("Reached")), PrintedColumn(_("Repair"), 1), PrintedColumn(_("People"), 0, True)]
        yield Table([*columns, PrintedColumn(_("Communities"), 1)], rows)


def _arrival_row(report: PlanReport, arrivals: Arrivals, arrival: Arrival, *, whole: bool) -> list[PrintedCell]:
    cause = arrival.cause
    if isinstance(cause, str):
        repair = Paragraph(report.label(cause), "detail")
    else:
        repair = Paragraph(cause.title, "detail", badge(cause.label, report.styles[cause.crew.id]))
    names = _names(arrival.group, whole=whole)
    late = _late(arrivals, arrival.group, whole=whole)
    people = wording.number(arrival.group.people)
    return [cell(report.clock.cell(arrival.opens)), cell(repair), cell(people), cell(*names, late)]


def _day_rows(report: PlanReport, arrivals: Arrivals, later: Sequence[Arrival]) -> Iterator[list[PrintedCell]]:
    days = [list(day) for _day, day in groupby(later, key=lambda arrival: report.clock.day(arrival.opens))]
    rest = [arrival for day in days[DAYS_SHOWN:] for arrival in day]
    for some in filter(None, [*days[:DAYS_SHOWN], rest]):
        group = arrivals.group([need for arrival in some for need in arrival.group.needs])
        orders = ngettext("{count} more order", "{count} more orders", len(some))
        yield [
            cell(report.clock.cell(some[-1].opens)),
            cell(Paragraph(orders, "faint")),
            cell(wording.number(group.people)),
            cell(*(Paragraph(line, "detail") for line in group.lines(4)), _late(arrivals, group, whole=False)),
        ]


def _late(arrivals: Arrivals, group: NeedGroup, *, whole: bool) -> Paragraph:
    late = [f"{name} ({wording.duration(hours)})" for name, hours in arrivals.late(group)]
    names = wording.listing(late, len(late) if whole else 4)
    return Paragraph(_("After the golden time: {communities}.", communities=names) if late else "", "alert")


def _left_out(report: PlanReport, *, whole: bool) -> Iterator[Block]:
    tags = site_tags(report.scenario)
    by_reason = defaultdict(list)
    for site in report.plan.unrepaired:
        by_reason[site.reason].append(f"{report.label(site.id)} ({tags[site.id]})")
    shown = list(by_reason.items())[: None if whole else REASONS_SHOWN]
    rows = [
        [
            cell(wording.number(len(names))),
            cell(Paragraph(reason_words(reason), "detail")),
            cell(Paragraph(wording.listing(names, len(names) if whole else NAMES_SHOWN), "detail")),
        ]
        for reason, names in shown
    ]
    yield Heading(_("Not repaired"))
    yield Table([PrintedColumn(_("Sites"), 0, True), PrintedColumn(_("Why"), 1), PrintedColumn(_("Which"), 2)], rows)
    yield Text(_more(len(by_reason) - len(shown)))


def _names(group: NeedGroup, *, whole: bool) -> list[Paragraph]:
    has_names = any(need.name for need in group.needs)
    most = group.community_count if whole else NAMES_SHOWN if has_names else 3
    return [Paragraph(line, "detail") for line in group.lines(most)]


def _counts(group: NeedGroup) -> dict[str, str]:
    return {"people": wording.people(group.people), "communities": wording.communities(group.community_count)}


def _more(count: int) -> list[Paragraph]:
    words = ngettext(
        "… and {count} more, in the briefing of the whole plan.",
        "… and {count} more, in the briefing of the whole plan.",
        count,
    )
    return [Paragraph(words, "faint")] if count else []
