"""A crew's sheet for one shift: where to go first, the map, each order, and close-ups to find them by."""

import io
from collections.abc import Iterator

from dashboard.exports.crew_shifts import CrewShift
from dashboard.exports.legs import waits_of
from dashboard.exports.print.document import (
    Block,
    Callout,
    Drawing,
    Drawings,
    Letterhead,
    Paragraph,
    PrintedCell,
    PrintedColumn,
    Table,
    Text,
    badge,
    cell,
)
from dashboard.exports.print.maps import PrintedMaps
from dashboard.exports.print.sheet import TextStyle
from dashboard.exports.print.shift_maps import ShiftMaps
from dashboard.exports.report import PlanReport
from dashboard.languages import _, ngettext
from dashboard.views import wording
from dashboard.views.directions import directions
from dashboard.views.plan_view import MOMENT
from dashboard.views.reasons import reason_for
from dashboard.views.shifts import rest_words
from dashboard.views.work_orders import WorkOrder
from solver import Crew

_MAP_HEIGHT = 290
_TALL_MAP_HEIGHT = 400
_ORDERS_ON_ONE_PAGE = 3  # more take a second, which leaves room for a taller map
_GAP = 8
_CLOSE_UP_HEIGHT = 150
_TALL_CLOSE_UP_HEIGHT = 190
_ORDERS_WITH_LARGE_CLOSE_UPS = 6  # so few leave most of the second page free


class CrewSheets:
    """Writes the sheets of a plan's crews, in the language being spoken."""

    def __init__(self, report: PlanReport, maps: PrintedMaps | None, width: float) -> None:
        self._report = report
        self._maps = maps
        self._width = width

    def stand_by(self, crew: Crew, link: str | None) -> list[Block]:
        """The sheet of a crew with no work."""
        return [self._letterhead(crew, _("Stand by. This plan has no work for this crew."), link)]

    def blocks(self, shift: CrewShift, link: str | None) -> Iterator[Block]:
        """The sheet of one shift. `link` opens the crew's page on a phone."""
        clock = self._report.clock
        period = shift.period
        when = f"{clock.day(period.begin)}, {clock.span(period.begin, period.end)}"
        yield self._letterhead(shift.crew, when, link)
        yield Callout(list(self._first_step(shift)), self._report.styles[shift.crew.id].colour)
        maps = self._maps and ShiftMaps(self._maps, shift)
        is_long = len(shift.orders) > _ORDERS_ON_ONE_PAGE
        if maps and maps.is_drawable:
            yield Drawing(maps.route(self._width, _TALL_MAP_HEIGHT if is_long else _MAP_HEIGHT))
        rows = [self._order_row(shift, order) for order in shift.orders]
        if shift.drives_home:
            rows.append(self._home_row(shift.crew))
        if rows:
            # In the last row, the ending can never be left alone on a page.
            label, details, *times_of_last = rows[-1]
            rows[-1] = [label, cell(*details.lines, *self._ending(shift)), *times_of_last]
            times = [PrintedColumn(_("Arrives"), 0, True), PrintedColumn(_("Finishes"), 0, True)]
            yield Table([PrintedColumn(_("Order")), PrintedColumn(_("What and where"), 1), *times], rows)
        else:
            yield Text(list(self._ending(shift)))
        if maps and (groups := maps.close_up_groups()):
            has_room = is_long and len(shift.orders) <= _ORDERS_WITH_LARGE_CLOSE_UPS
            columns = min(2 if has_room or len(groups) == 4 else 3, len(groups))
            height = _TALL_CLOSE_UP_HEIGHT if has_room else _CLOSE_UP_HEIGHT
            width = (self._width - _GAP * (columns - 1)) / columns
            yield Drawings([maps.close_up(orders, width, height) for orders in groups], columns, _GAP)

    def _letterhead(self, crew: Crew, when: str, link: str | None) -> Letterhead:
        style = self._report.styles[crew.id]
        name = TextStyle(17, bold=True).clipped(self._report.crew_name(crew), self._width)
        notes = list(self._report.notes())
        if crew.shifts:
            notes.insert(0, _("On duty each day {shifts}.", shifts=wording.listing(crew.shifts, len(crew.shifts))))
        lines = [
            Paragraph(name, "title", badge(style.letter, style)),
            Paragraph(when, "large"),
            Paragraph(" ".join(notes), "faint"),
        ]
        if link is None:
            return Letterhead(lines)
        return Letterhead(lines, link, _qr_code(link), _("Scan for the latest orders, and to report back."))

    def _first_step(self, shift: CrewShift) -> Iterator[Paragraph]:
        report = self._report
        if shift.in_hand:
            yield Paragraph(report.meanwhile(shift.crew.id), "lead")
        for order in shift.orders[:1]:
            kicker = _("Carry on with") if order.start < shift.period.begin - MOMENT else _("First")
            yield Paragraph((_("Then") if shift.in_hand else kicker).upper(), "kicker")
            yield Paragraph(order.task, "lead", badge(order.label, report.styles[shift.crew.id]))
            yield Paragraph(" ".join(_way_to(order, shift)))
        if not shift.orders and not shift.in_hand:
            yield Paragraph(self._way_home(shift.crew) if shift.drives_home else _("Stand by."), "lead")

    def _order_row(self, shift: CrewShift, order: WorkOrder) -> list[PrintedCell]:
        report = self._report
        clock = report.clock
        is_continued = order.depart < shift.period.begin - MOMENT
        title = _("{order}, continued", order=order.task) if is_continued else f"{order.task}, {order.size}"
        way = list(_way_to(order, shift))
        if position := report.snapped.position(order.stops[0].node):
            lon, lat = (f"{degrees:.5f}" for degrees in position)
            way.append(_("Latitude {lat}, longitude {lon}.", lat=lat, lon=lon))
        lines = [Paragraph(title, "strong"), Paragraph(" ".join(way), "detail")]
        if len(order.stops) > 2 or (len(order.stops) == 2 and any(stop.words != stop.tag for stop in order.stops)):
            sites = " › ".join(stop.words for stop in order.stops)
            lines.append(Paragraph(_("Sites: {sites}.", sites=sites), "detail"))
        waits = (
            wait for stop in order.stops for wait in waits_of(report, order.crew, stop.site, stop.path, stop.activities)
        )
        lines.append(Paragraph(" ".join(dict.fromkeys(waits)), "alert"))
        lines.append(Paragraph(reason_for(report, order.site_ids), "faint"))
        label = Paragraph("", "strong", badge(order.label, report.styles[order.crew.id]))
        return [cell(label), cell(*lines), cell(clock.cell(order.arrive)), cell(clock.cell(order.finish))]

    def _home_row(self, crew: Crew) -> list[PrintedCell]:
        report = self._report
        way = directions(report.snapped.graph, report.routes[crew.id].return_path or ())
        lines = [Paragraph(self._way_home(crew), "strong"), Paragraph(way.words, "detail")]
        return [cell(), cell(*lines), cell(report.clock.cell(report.ahead(crew.id)[-1].end)), cell()]

    def _way_home(self, crew: Crew) -> str:
        return _(
            "Back to {depot}", depot=next(one.label for one in self._report.scenario.depots if one.id == crew.depot)
        )

    def _ending(self, shift: CrewShift) -> Iterator[Paragraph]:
        report = self._report
        period = shift.period
        for rest in report.rests[shift.crew.id]:
            if period.begin + MOMENT < rest.begin < period.end + MOMENT:
                yield Paragraph(rest_words(report, rest), "alert")
        if shift.later:
            words = ngettext(
                "After this: {count} more order, done {time}. Next is {label}, {order}.",
                "After this: {count} more orders, done {time}. Next is {label}, {order}.",
                len(shift.later),
                time=report.clock.by(shift.later[-1].finish, "at"),
                label=shift.later[0].label,
                order=shift.later[0].title,
            )
            yield Paragraph(words, "faint")


def _way_to(order: WorkOrder, shift: CrewShift) -> Iterator[str]:
    if nearby := order.nearby:
        yield f"{nearby[0].upper()}{nearby[1:]}."
    if order.arrive > shift.period.begin + MOMENT:
        yield order.directions.words


def _qr_code(link: str) -> str:
    import segno

    drawing = io.BytesIO()
    segno.make(link, error="m", micro=False).save(drawing, kind="svg", border=4, light="#fff", xmldecl=False)
    return drawing.getvalue().decode()
