"""The Gantt chart and the curves, on paper. Bars differ in thickness and fill, and curves in dashes."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from dashboard.exports.print.sheet import FAINT, HEADING, SMALL, WHITE, Box, Pen, Sheet, Spot, TextStyle
from dashboard.exports.print.symbols import LegendEntry, area_key, legend, legend_height, line_key
from dashboard.exports.report import PlanReport
from dashboard.languages import N_, _
from dashboard.views import wording
from dashboard.views.colours import NEUTRAL, NIGHT, NIGHT_OPACITY, PAST_OPACITY
from dashboard.views.plan_view import BAR_WIDTHS, MOMENT, Span, axis_end
from dashboard.views.services import Service, is_relief_alone, service_curve
from dashboard.views.work_orders import WorkOrder, work_orders
from solver import Crew
from solver.analysis.drive_times import Coverage
from solver.model.past import ActivityKind

HEAD = 30  # points above the plot
FOOT = 24  # points below it
TALLEST_ROW = 60
_GRID = Pen("#e4e6e2")
_ACTIVITY_NAMES: dict[ActivityKind, str] = {
    "Repairing": N_("Repairing"),
    "Driving": N_("Driving"),
    "Waiting": N_("Waiting"),
}

Steps = Sequence[tuple[float, float]]  # from each hour on, a value


def gantt(sheet: Sheet, box: Box, report: PlanReport, crews: Sequence[Crew], *, whole: bool) -> None:
    """Draws a row of orders for each of these crews into the box. Unless `whole`, later shifts are faint."""

    def key(kind: ActivityKind, x: float, y: float) -> None:
        _bar(sheet, kind, x - 6, x + 10, y, 12, NEUTRAL)

    off_duty = {crew.id: report.off_duty([crew.id], axis_end(report, report.baseline)) for crew in crews}
    keys = [LegendEntry(_(name), partial(key, kind)) for kind, name in _ACTIVITY_NAMES.items()]
    if any(off_duty.values()):
        keys.append(area_key(sheet, _("Off duty"), NIGHT, NIGHT_OPACITY))
    top = _heading(sheet, box, _("What each crew does"), keys)
    row = min(TALLEST_ROW, (box.bottom - top - FOOT) / max(1, len(crews)))
    size = min(8, row * 0.6)
    look = TextStyle(size)
    names = min(box.width / 4, max((look.width(crew.label) for crew in crews), default=0)) + 1
    plot = Box(box.left + names + 26, top, box.right, top + row * len(crews))
    across = _time_axis(sheet, plot, report)
    for number, crew in enumerate(crews):
        y = plot.top + (number + 0.5) * row
        style = report.styles[crew.id]
        sheet.badge(box.left + 8, y, style.letter, style, min(7, size))
        sheet.text(box.left + 19, y, look.clipped(crew.label, names), look)
        _shade(sheet, plot._replace(top=y - row / 2, bottom=y + row / 2), across, off_duty[crew.id])
        for activity in report.past.get(crew.id, ()):
            _bar(sheet, activity.kind, across(activity.begin), across(activity.end), y, row, _faded(style.colour))
        orders = work_orders(report)[crew.id]
        within_orders = {id(one) for order in orders for stop in order.stops[1:] for one in stop.activities}
        for activity in report.activities[crew.id]:
            if activity.kind != "Repairing" and id(activity) not in within_orders:
                _bar(sheet, activity.kind, across(activity.begin), across(activity.end), y, row, style.colour)
        for order in orders:
            is_later = not whole and order.period > 0
            label = TextStyle(min(7, size)) if is_later else TextStyle(min(7, size), True, style.ink)
            for left, right in ((across(begin), across(end)) for begin, end in _spells(order)):
                _bar(sheet, "Repairing", left, right, y, row, _faded(style.colour) if is_later else style.colour)
                for words in (order.label, order.label.removeprefix(style.letter)):
                    if label.width(words) + 1.5 < right - left:
                        sheet.text((left + right) / 2, y, words, label, "middle")
                        break


def _faded(colour: str) -> str:
    """Mixed with white. Being opaque, it hides the drives of a moment that lie under it."""
    return "#" + bytes(round(255 - PAST_OPACITY * (255 - part)) for part in bytes.fromhex(colour[1:])).hex()


def _spells(order: WorkOrder) -> list[Span]:
    """From its start to its finish, less the rests."""
    rests = [one for one in order.activities if one.kind == "Resting" and one.begin > order.start - MOMENT]
    begins = [order.start, *(rest.end for rest in rests)]
    return list(zip(begins, [*(rest.begin for rest in rests), order.finish], strict=True))


def curve(sheet: Sheet, box: Box, report: PlanReport, service: Service) -> None:
    """Draws how many have a service again over time, beside the nearest-first plan's if there is one."""
    own = service_curve(report.scenario, report.plan, service.id)
    curves: list[tuple[str, Steps, Pen]] = [(_("This plan"), own.steps, Pen(service.colour, 1.8))]
    if report.baseline and report.plan.method != "nearest":
        rival = service_curve(report.scenario, report.baseline, service.id)
        # A plan may keep people waiting for a better road whom another serves at once: all count from one total.
        steps = [(hours, people + own.waiting - rival.waiting) for hours, people in rival.steps]
        curves.append((_("Nearest site first"), steps, Pen(FAINT, 1.1, (3, 2))))
    title = _("People reconnected")
    if not is_relief_alone(report.scenario):
        title = _("{service}: people who have it again", service=service.name)
    most = 1.05 * own.waiting or 1
    unit = 10 ** max(0, math.floor(math.log10(most / 5)))
    step = next(unit * times for times in (1, 2, 5, 10) if most / (unit * times) <= 6)
    levels = {level: wording.number(level) for level in range(0, int(most) + 1, step)}
    _step_chart(sheet, box, report, title, curves, {level / most: label for level, label in levels.items()}, most)


def hospital_shares(sheet: Sheet, box: Box, report: PlanReport, coverage: Coverage, colour: str) -> None:
    """Draws the share of people within each drive of a hospital, as repairs go on."""
    pens = (Pen(colour, 1.8), Pen(colour, 1.3, (4, 2)), Pen(colour, 1.1, (1.2, 1.6)))
    curves: list[tuple[str, Steps, Pen]] = [
        (within_minutes(minutes), [(hours, shares[band]) for hours, shares in coverage.steps], pen)
        for band, (minutes, pen) in enumerate(zip(coverage.minutes, pens, strict=True))
    ]
    levels = {quarter / 4 / 1.05: percent(quarter / 4) for quarter in range(5)}
    _step_chart(sheet, box, report, _("People in reach of a hospital"), curves, levels, 1.05)


def within_minutes(minutes: int) -> str:
    """Names a band of drive times."""
    return _("Within {minutes} min", minutes=minutes)


def percent(share: float) -> str:
    """A share in whole percent. It rounds neither to nobody nor to everybody."""
    is_some = 1e-9 < share < 1 - 1e-9
    whole = round(100 * share)
    return _("{percent}%", percent=min(99, max(1, whole)) if is_some else whole)


def _step_chart(
    sheet: Sheet,
    box: Box,
    report: PlanReport,
    title: str,
    curves: Sequence[tuple[str, Steps, Pen]],
    levels: dict[float, str],
    most: float,
) -> None:
    """`levels` has the labels of the upright axis, by their share of its height, which stands for `most`."""
    nights = report.nights(axis_end(report, report.baseline))
    keys = [line_key(sheet, name, pen) for name, _steps, pen in curves]
    if nights:
        keys.append(area_key(sheet, _("No crew on duty"), NIGHT, NIGHT_OPACITY))
    top = _heading(sheet, box, title, keys)
    plot = Box(box.left + max(map(SMALL.width, levels.values())) + 5, top, box.right, box.bottom - FOOT)
    for share, label in levels.items():
        y = plot.bottom - share * plot.height
        sheet.lines([[(plot.left, y), (plot.right, y)]], _GRID)
        sheet.text(plot.left - 5, y, label, SMALL, "end")
    across = _time_axis(sheet, plot, report)
    _shade(sheet, plot, across, nights)
    with sheet.within(plot._replace(left=plot.left - 1, bottom=plot.bottom + 1)):
        for number, (_name, steps, pen) in enumerate(curves):
            corners: list[Spot] = []
            for hours, value in steps:
                y = plot.bottom - value / most * plot.height
                corners += [(across(hours), corners[-1][1] if corners else y), (across(hours), y)]
            corners.append((plot.right, corners[-1][1]))
            if number == 0:
                sheet.area(
                    [[*corners, (plot.right, plot.bottom), (corners[0][0], plot.bottom)]], pen.colour, opacity=0.12
                )
            sheet.lines([corners], pen)


def _shade(sheet: Sheet, strip: Box, across: Callable[[float], float], spans: Sequence[Span]) -> None:
    for on, off in spans:
        sheet.box(strip._replace(left=across(on), right=across(off)), NIGHT, opacity=NIGHT_OPACITY)


def _heading(sheet: Sheet, box: Box, words: str, keys: Sequence[LegendEntry]) -> float:
    """Writes the title, with the legend beside it if it fits and else below. Returns where the plot may begin."""
    words = HEADING.clipped(words, box.width)
    sheet.text(box.left, box.top + 7, words, HEADING)
    room = box._replace(left=box.left + HEADING.width(words) + 14, top=box.top + 1)
    if room.width < 200 or legend_height(keys, room.width) > 15:
        room = box._replace(top=box.top + 15)
    legend(sheet, keys, room)
    return room.top + legend_height(keys, room.width) + 6


def _time_axis(sheet: Sheet, plot: Box, report: PlanReport) -> Callable[[float], float]:
    """Draws it, and returns the function from hours to points across."""
    end = axis_end(report, report.baseline)

    def across(hours: float) -> float:
        return plot.left + hours / end * plot.width

    for hours, label in report.clock.ticks(end, most=int(plot.width / 52)):
        x = across(hours)
        sheet.lines([[(x, plot.top), (x, plot.bottom + 2)]], _GRID)
        for number, words in enumerate(label.split("\n")):
            half = SMALL.width(words) / 2
            sheet.text(
                min(max(x, half), sheet.whole.right - half), plot.bottom + 9 + 9 * number, words, SMALL, "middle"
            )
    sheet.lines([[(plot.left, plot.bottom), (plot.right, plot.bottom)]], Pen(NEUTRAL))
    return across


def _bar(sheet: Sheet, kind: ActivityKind, left: float, right: float, y: float, row: float, colour: str) -> None:
    half = BAR_WIDTHS[kind] * row / 2
    box = Box(left, y - half, max(right, left + 0.6), y + half)
    if kind == "Waiting":
        sheet.box(box, WHITE, Pen(FAINT, 0.6, (1.5, 1)))
    elif kind != "Resting":  # which the shading shows
        sheet.box(box, colour, Pen(WHITE, 0.4) if kind == "Repairing" and box.width > 6 else None)
