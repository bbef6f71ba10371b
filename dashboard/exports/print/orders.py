"""One crew's pages of the briefing: its map, and its stops shift by shift."""

from collections.abc import Iterator

from dashboard.exports.legs import OrderLeg
from dashboard.exports.print.maps import PrintedMaps
from dashboard.exports.print.pages import PageFlow, PrintedColumn, PrintedRow
from dashboard.exports.print.sheet import BODY, FAINT, TextStyle
from dashboard.exports.report import PlanReport
from dashboard.views import wording
from dashboard.views.plan_view import MOMENT
from dashboard.views.shifts import WorkShift, work_words
from solver import Crew

_STRONG = TextStyle(9, bold=True)
_DETAIL = TextStyle(8)
_ALERT = TextStyle(8, bold=True)


def crew_orders(pages: PageFlow, report: PlanReport, maps: PrintedMaps | None, crew: Crew) -> None:
    """Begins a page with the crew's name, and writes all its orders."""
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
    leaves = clock.at(legs[0].depart) if legs[0].depart or clock.start else "at once"
    repairs = wording.counted(len(report.routes[crew.id].stops), "repair")
    km = sum(leg.km for leg in legs)
    end = clock.at(report.activities[crew.id][-1].end)
    if meanwhile := report.meanwhile(crew.id):
        pages.paragraph(meanwhile, TextStyle(10, bold=True), most=4)
        origin = "from there"
    pages.paragraph(
        f"Leaves {origin} {leaves}. {repairs} and {km:,.1f} km of driving. Done {end}.", TextStyle(10), most=4
    )
    if crew.shifts:
        pages.paragraph(f"On duty each day {wording.listing(crew.shifts, len(crew.shifts))}.", TextStyle(10))
    pages.paragraph(" ".join(report.notes()), TextStyle(8.5, colour=FAINT), gap=7)
    if maps:
        maps.draw(sheet, pages.block(330, gap=6), crew)
    times = [PrintedColumn(heading, 1.65, is_number=True) for heading in ("Arrives", "Starts", "Finishes")]
    pages.table(
        [PrintedColumn("Stop", 0.6), PrintedColumn("Where", 4.4), *times],
        _rows_by_shift(report, crew) if report.rests[crew.id] else (_row(report, crew, leg) for leg in legs),
        name,
    )


def _rows_by_shift(report: PlanReport, crew: Crew) -> Iterator[PrintedRow]:
    """A band heads each shift. A leg that a rest breaks has a row in each shift that it reaches."""
    legs = report.legs[crew.id]
    leg_of = {id(activity): number for number, leg in enumerate(legs) for activity in leg.activities}
    told: set[int] = set()
    shifts = report.shifts[crew.id]
    for shift in shifts:
        in_hand = [activity for activity in shift.activities if id(activity) not in leg_of]
        rows = []
        if in_hand:
            words = work_words(report, crew, shift._replace(activities=in_hand))
            rows.append(PrintedRow([[], [("Work in hand", _STRONG)], [], [], []], below=[(words, _DETAIL)]))
        for number in dict.fromkeys(leg_of[id(one)] for one in shift.activities if id(one) in leg_of):
            rows.append(_row(report, crew, legs[number], shift, continued=number in told))
            told.add(number)
        day = f"{report.clock.day(shift.begin)}, {report.clock.span(shift.begin, shift.end)}"
        rows[0] = rows[0]._replace(above=[(day, _STRONG), (f"Begins {shift.begins.words}.", _DETAIL)])
        if shift is not shifts[-1] or shift.unfinished:
            ending = f"Goes off duty {report.clock.at(shift.end)}, {shift.ending}."
            rows[-1] = rows[-1]._replace(below=[*rows[-1].below, (ending, _ALERT)])
        yield from rows


def _row(
    report: PlanReport, crew: Crew, leg: OrderLeg, shift: WorkShift | None = None, *, continued: bool = False
) -> PrintedRow:
    """Within a `shift`, it gives only the times that fall in it."""
    times = []
    for hours in (leg.arrive, leg.start, leg.finish):
        is_shown = hours is not None and (shift is None or shift.begin - MOMENT <= hours <= shift.end + MOMENT)
        times.append([(report.clock.cell(hours or 0), BODY)] if is_shown else [])
    where = (leg.goal if leg.site else f"Back to {leg.goal}") + ", continued" * continued
    badge = (leg.label, report.styles[crew.id]) if leg.site else None
    return PrintedRow([[], [(where, _STRONG)], *times], badge, [] if continued else list(_directions(report, leg)))


def _directions(report: PlanReport, leg: OrderLeg) -> Iterator[tuple[str, TextStyle]]:
    if position := report.snapped.position(leg.node):
        lon, lat = position
        yield f"Latitude {lat:.5f}, longitude {lon:.5f}", _DETAIL
    roads = f" by {' › '.join(leg.roads)}" if leg.roads else ""
    yield f"Drive {leg.km:,.1f} km{roads}." if leg.km else "No driving.", _DETAIL
    yield from ((wait, _ALERT) for wait in leg.waits)
    if leg.site:
        yield report.why[leg.site.id], TextStyle(8, colour=FAINT)
