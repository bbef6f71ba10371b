"""The Gantt chart and the curve, on paper. Bars differ in thickness and hatching, and curves in dashes."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from matplotlib.colors import to_hex, to_rgb
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from dashboard.exports.options import FIGURES
from dashboard.exports.print.sheet import FAINT, HEADING, SMALL, WHITE, Box, Sheet, TextStyle
from dashboard.exports.print.symbols import LegendEntry, legend
from dashboard.exports.report import PlanReport
from dashboard.views import wording
from dashboard.views.colours import NEUTRAL, NIGHT, NIGHT_OPACITY, PAST_OPACITY, REACHED
from dashboard.views.plan_view import BAR_WIDTHS, Span, axis_end, curve_steps, waiting_people
from solver import Crew, Plan
from solver.model.past import ActivityKind

HEAD = 22  # points above the plot
FOOT = 24  # points below it
TALLEST_ROW = 60
_GRID = "#e4e6e2"


def gantt(sheet: Sheet, box: Box, report: PlanReport, crews: Sequence[Crew]) -> None:
    """Draws a row of activities for each of these crews into the box."""

    def key(kind: ActivityKind, x: float, y: float) -> None:
        _bar(sheet, kind, x - 6, x + 12, y, 12, NEUTRAL)

    off_duty = {crew.id: report.off_duty([crew.id], axis_end(report, report.baseline)) for crew in crews}
    keys = [LegendEntry(kind, partial(key, kind)) for kind in BAR_WIDTHS if kind != "Resting"]
    if any(off_duty.values()):
        keys.append(_shading_key(sheet, "Off duty"))
    _heading(sheet, box, FIGURES["gantt"], keys)
    row = min(TALLEST_ROW, (box.height - HEAD - FOOT) / max(1, len(crews)))
    size = min(8, row * 0.6)
    names = min(box.width / 4, max((sheet.measure(crew.label, TextStyle(size)) for crew in crews), default=0)) + 1
    plot = Box(box.left + names + 26, box.top + HEAD, box.right, box.top + HEAD + row * len(crews))
    across = _time_axis(sheet, plot, report)
    for number, crew in enumerate(crews):
        y = plot.top + (number + 0.5) * row
        style = report.styles[crew.id]
        sheet.badge(box.left + 7, y, style.letter, style, min(7, size))
        sheet.text(box.left + 18, y, sheet.clipped(crew.label, names, TextStyle(size)), TextStyle(size))
        _shade(sheet, plot._replace(top=y - row / 2, bottom=y + row / 2), across, off_duty[crew.id])
        for activity in report.past.get(crew.id, ()):
            _bar(sheet, activity.kind, across(activity.begin), across(activity.end), y, row, _faded(style.colour))
        for activity in report.activities[crew.id]:
            left = across(activity.begin)
            right = across(activity.end)
            _bar(sheet, activity.kind, left, right, y, row, style.colour)
            if activity.kind == "Repairing" and activity.site:
                label = report.stop_label(crew.id, activity.site)
                look = TextStyle(min(7, size), True, style.ink)
                for words in (label, label.removeprefix(style.letter)):
                    if sheet.measure(words, look) + 1.5 < right - left:
                        sheet.text((left + right) / 2, y, words, look, "centre")
                        break


def _faded(colour: str) -> str:
    red, green, blue = (1 - PAST_OPACITY * (1 - part) for part in to_rgb(colour))
    return to_hex((red, green, blue))


def curve(sheet: Sheet, box: Box, report: PlanReport) -> None:
    """Draws the people reconnected over time into the box, beside the nearest-first plan's if there is one."""
    plans: list[tuple[str, Plan, str, dict[str, Any]]] = [("This plan", report.plan, REACHED, {"linewidth": 1.8})]
    if report.baseline and report.plan.method != "nearest":
        plans.append(("Nearest site first", report.baseline, FAINT, {"linewidth": 1.1, "linestyle": (0, (3, 2))}))

    def key(colour: str, look: dict[str, Any], x: float, y: float) -> None:
        sheet.line([(x - 8, y), (x + 12, y)], colour, **look)

    nights = report.nights(axis_end(report, report.baseline))
    keys = [LegendEntry(name, partial(key, colour, look)) for name, _, colour, look in plans]
    if nights:
        keys.append(_shading_key(sheet, "No crew on duty"))
    _heading(sheet, box, FIGURES["curve"], keys)
    most = 1.05 * waiting_people(report.scenario, report.plan) or 1
    levels = [level for level in MaxNLocator(5, integer=True).tick_values(0, most) if 0 <= level <= most]
    margin = max(sheet.measure(wording.number(level), SMALL) for level in levels) + 5
    plot = Box(box.left + margin, box.top + HEAD, box.right, box.bottom - FOOT)
    for level in levels:
        y = plot.bottom - level / most * plot.height
        sheet.line([(plot.left, y), (plot.right, y)], _GRID)
        sheet.text(plot.left - 5, y, wording.number(level), SMALL, "right")
    across = _time_axis(sheet, plot, report)
    _shade(sheet, plot, across, nights)
    for _, plan, colour, look in plans:
        corners = [(plot.left, plot.bottom)]
        for hours, people in curve_steps(report, plan, axis_end(report, report.baseline)):
            corners += [(across(hours), corners[-1][1]), (across(hours), plot.bottom - people / most * plot.height)]
        if plan is report.plan:
            sheet.path(Path([*corners, (plot.right, plot.bottom), corners[0]], closed=True), colour, alpha=0.12)
        sheet.line(corners, colour, clip=plot._replace(left=plot.left - 1, bottom=plot.bottom + 1), **look)


def _shade(sheet: Sheet, strip: Box, across: Callable[[float], float], spans: Sequence[Span]) -> None:
    for on, off in spans:
        sheet.box(strip._replace(left=across(on), right=across(off)), NIGHT, alpha=NIGHT_OPACITY)


def _shading_key(sheet: Sheet, name: str) -> LegendEntry:
    return LegendEntry(name, lambda x, y: sheet.box(Box(x - 6, y - 4, x + 12, y + 4), NIGHT, alpha=NIGHT_OPACITY))


def _heading(sheet: Sheet, box: Box, words: str, keys: Sequence[LegendEntry]) -> None:
    sheet.text(box.left, box.top + 7, words, HEADING)
    legend(sheet, keys, box, to_right=True)


def _time_axis(sheet: Sheet, plot: Box, report: PlanReport) -> Callable[[float], float]:
    """Draws it, and returns the function from hours to points across."""
    end = axis_end(report, report.baseline)

    def across(hours: float) -> float:
        return plot.left + hours / end * plot.width

    for hours, label in report.clock.ticks(end, most=int(plot.width / 52)):
        x = across(hours)
        sheet.line([(x, plot.top), (x, plot.bottom + 2)], _GRID)
        for number, words in enumerate(label.split("\n")):
            sheet.text(x, plot.bottom + 9 + 9 * number, words, SMALL, "centre")
    sheet.line([(plot.left, plot.bottom), (plot.right, plot.bottom)], NEUTRAL)
    return across


def _bar(sheet: Sheet, kind: ActivityKind, left: float, right: float, y: float, row: float, colour: str) -> None:
    half = BAR_WIDTHS[kind] * row / 2
    box = Box(left, y - half, max(right, left + 0.6), y + half)
    if kind == "Waiting":
        sheet.box(box, WHITE, FAINT, hatch="//////", linewidth=0.3)
    elif kind != "Resting":  # which the shading shows
        sheet.box(box, colour, WHITE if kind == "Repairing" and box.width > 2 else "none")
