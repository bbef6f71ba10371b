"""The Gantt chart on paper. Bars differ in thickness and fill, so that it can be read in grey."""

from collections.abc import Sequence
from functools import partial

from dashboard.exports.print import charts
from dashboard.exports.print.sheet import FAINT, WHITE, Box, Pen, Sheet, TextStyle
from dashboard.exports.print.symbols import LegendEntry, area_key
from dashboard.exports.report import PlanReport
from dashboard.languages import N_, _
from dashboard.views.colours import NEUTRAL, NIGHT, NIGHT_OPACITY, PAST_OPACITY, CrewStyle
from dashboard.views.duty_periods import next_shift_end
from dashboard.views.next_orders import gantt_bars, is_long
from dashboard.views.plan_view import BAR_WIDTHS, Span, axis_end
from solver import Crew
from solver.model.past import ActivityKind

TALLEST_ROW = 60
_BEYOND_THE_SHIFT = 1.12  # so that the faint start of later work shows
_ACTIVITY_NAMES: dict[ActivityKind, str] = {
    "Repairing": N_("Repairing"),
    "Driving": N_("Driving"),
    "Waiting": N_("Waiting"),
}


def gantt(sheet: Sheet, box: Box, report: PlanReport, crews: Sequence[Crew], *, whole: bool) -> None:
    """Draws a row of orders for each of these crews into the box.

    Unless `whole`, later work is faint, and a long plan is cut off soon after the next shift. A whole long plan has a
    bar for each shift.
    """

    def key(kind: ActivityKind, x: float, y: float) -> None:
        _bar(sheet, kind, Box(x - 6, y - 6, x + 10, y + 6), NEUTRAL)

    by_shift = whole and is_long(report)
    title = _("The whole plan, shift by shift") if by_shift else _("What each crew does")
    begin, end = (0, axis_end(report, report.baseline)) if whole or not is_long(report) else _next_shift(report)
    off_duty = {crew.id: report.off_duty([crew.id], end) for crew in crews}
    keys = [LegendEntry(_(name), partial(key, kind)) for kind, name in _ACTIVITY_NAMES.items()]
    if any(off_duty.values()):
        keys.append(area_key(sheet, _("Off duty"), NIGHT, NIGHT_OPACITY))
    top = charts.heading(sheet, box, title, keys)
    row = min(TALLEST_ROW, (box.bottom - top - charts.FOOT) / max(1, len(crews)))
    look = TextStyle(min(8, row * 0.6))
    names = min(box.width / 4, max((look.width(report.crew_name(crew)) for crew in crews), default=0)) + 1
    plot = Box(box.left + names + 26, top, box.right, top + row * len(crews))
    across = charts.time_axis(sheet, plot, report, begin, end)
    for number, crew in enumerate(crews):
        strip = plot._replace(top=plot.top + number * row, bottom=plot.top + (number + 1) * row)
        style = report.styles[crew.id]
        sheet.badge(box.left + 8, strip.top + row / 2, style.letter, style, min(7, look.size))
        sheet.text(box.left + 19, strip.top + row / 2, look.clipped(report.crew_name(crew), names), look)
        charts.shade(sheet, strip, across, off_duty[crew.id])
        bars = [(activity, "", True) for activity in report.past.get(crew.id, ())]
        bars += [
            (bar.activity, bar.label, not whole and any(order.period for order in bar.orders))
            for bar in gantt_bars(report, crew.id, by_shift=by_shift)
        ]
        for activity, label, is_faint in sorted(bars, key=lambda bar: bar[0].kind == "Repairing"):
            if activity.end >= begin and activity.begin <= end:
                place = strip._replace(left=across(activity.begin), right=across(activity.end))
                _bar(sheet, activity.kind, place, _faded(style.colour) if is_faint else style.colour)
                if activity.kind == "Repairing":
                    _label(sheet, place, label, style, is_faint=is_faint)
    charts.now_line(sheet, plot, across, report.scenario.now)


def _next_shift(report: PlanReport) -> Span:
    now = report.scenario.now
    return now, now + (_BEYOND_THE_SHIFT * (next_shift_end(report) - now) or 1)


def _faded(colour: str) -> str:
    """Mixed with white. Being opaque, it hides the drives of a moment that lie under it."""
    return "#" + bytes(round(255 - PAST_OPACITY * (255 - part)) for part in bytes.fromhex(colour[1:])).hex()


def _bar(sheet: Sheet, kind: ActivityKind, place: Box, colour: str) -> None:
    """`place` is as high as the row."""
    margin = (1 - BAR_WIDTHS[kind]) * place.height / 2
    box = Box(place.left, place.top + margin, max(place.right, place.left + 0.6), place.bottom - margin)
    if kind == "Waiting":
        sheet.box(box, WHITE, Pen(FAINT, 0.6, (1.5, 1)))
    elif kind != "Resting":  # which the shading shows
        sheet.box(box, colour, Pen(WHITE, 0.4) if kind == "Repairing" and box.width > 6 else None)


def _label(sheet: Sheet, place: Box, label: str, style: CrewStyle, *, is_faint: bool) -> None:
    """Leaves out the crew's letter, and then the whole label, where the bar is too short."""
    size = min(7, place.height * 0.6)
    look = TextStyle(size) if is_faint else TextStyle(size, True, style.ink)
    for words in (label, label.removeprefix(style.letter)):
        if look.width(words) + 1.5 < place.width:
            sheet.text(place.left + place.width / 2, place.top + place.height / 2, words, look, "middle")
            break
