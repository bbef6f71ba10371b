"""The curves on paper, which differ in dashes, and the title and time axis that every chart has."""

import math
from collections.abc import Callable, Sequence

from dashboard.exports.print.sheet import FAINT, HEADING, SMALL, Box, Pen, Sheet, Spot, TextStyle
from dashboard.exports.print.symbols import LegendEntry, area_key, legend, legend_height, line_key
from dashboard.exports.report import PlanReport
from dashboard.languages import _
from dashboard.views import wording
from dashboard.views.colours import CUT_OFF, NEUTRAL, NIGHT, NIGHT_OPACITY
from dashboard.views.plan_view import Span, axis_end
from dashboard.views.services import Service, is_relief_alone, service_curve
from solver.analysis.drive_times import Coverage

HEAD = 30  # points above the plot
FOOT = 24  # points below it
_MOST_TICKS = 500  # from hour 0, of which a late shift shows a few
_GRID = Pen("#e4e6e2")

Steps = Sequence[tuple[float, float]]  # from each hour on, a value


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
        (_("Within {minutes} min", minutes=minutes), [(hours, shares[band]) for hours, shares in coverage.steps], pen)
        for band, (minutes, pen) in enumerate(zip(coverage.minutes, pens, strict=True))
    ]
    levels = {quarter / 4 / 1.05: _("{percent}%", percent=25 * quarter) for quarter in range(5)}
    _step_chart(sheet, box, report, _("People in reach of a hospital"), curves, levels, 1.05)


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
    end = axis_end(report, report.baseline)
    nights = report.nights(end)
    keys = [line_key(sheet, name, pen) for name, _steps, pen in curves]
    if nights:
        keys.append(area_key(sheet, _("No crew on duty"), NIGHT, NIGHT_OPACITY))
    top = heading(sheet, box, title, keys)
    plot = Box(box.left + max(map(SMALL.width, levels.values())) + 5, top, box.right, box.bottom - FOOT)
    for share, label in levels.items():
        y = plot.bottom - share * plot.height
        sheet.lines([[(plot.left, y), (plot.right, y)]], _GRID)
        sheet.text(plot.left - 5, y, label, SMALL, "end")
    across = time_axis(sheet, plot, report, 0, end)
    shade(sheet, plot, across, nights)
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
    now_line(sheet, plot, across, report.scenario.now)


def shade(sheet: Sheet, strip: Box, across: Callable[[float], float], spans: Sequence[Span]) -> None:
    """Marks these spans as time off duty."""
    for on, off in spans:
        sheet.box(strip._replace(left=across(on), right=across(off)), NIGHT, opacity=NIGHT_OPACITY)


def now_line(sheet: Sheet, plot: Box, across: Callable[[float], float], now: float) -> None:
    """Marks the present, once the clock has been advanced."""
    if now:
        sheet.lines([[(across(now), plot.top), (across(now), plot.bottom)]], Pen(CUT_OFF, 0.9))
        sheet.text(across(now), plot.top - 3.5, _("Now"), TextStyle(6.5, True, CUT_OFF), "middle")


def heading(sheet: Sheet, box: Box, words: str, keys: Sequence[LegendEntry]) -> float:
    """Writes the title, with the legend beside it if it fits and else below. Returns where the plot may begin."""
    words = HEADING.clipped(words, box.width)
    sheet.text(box.left, box.top + 7, words, HEADING)
    room = box._replace(left=box.left + HEADING.width(words) + 14, top=box.top + 1)
    if room.width < 200 or legend_height(keys, room.width) > 15:
        room = box._replace(top=box.top + 15)
    legend(sheet, keys, room)
    return room.top + legend_height(keys, room.width) + 6


def time_axis(sheet: Sheet, plot: Box, report: PlanReport, begin: float, end: float) -> Callable[[float], float]:
    """Draws it, and returns the function from hours to points across. Times beyond its ends fall on them."""

    def across(hours: float) -> float:
        return plot.left + min(1, max(0, (hours - begin) / (end - begin))) * plot.width

    ticks = report.clock.ticks(end, most=min(_MOST_TICKS, int(plot.width / 52 * end / (end - begin))))
    for hours, label in (tick for tick in ticks if tick[0] >= begin):
        x = across(hours)
        sheet.lines([[(x, plot.top), (x, plot.bottom + 2)]], _GRID)
        for number, words in enumerate(label.split("\n")):
            half = SMALL.width(words) / 2
            sheet.text(
                min(max(x, half), sheet.whole.right - half), plot.bottom + 9 + 9 * number, words, SMALL, "middle"
            )
    sheet.lines([[(plot.left, plot.bottom), (plot.right, plot.bottom)]], Pen(NEUTRAL))
    return across
