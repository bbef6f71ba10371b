"""The What if page's Plotly figures."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import plotly.graph_objects as go

from dashboard.views import wording
from dashboard.views.charts import HOURS_AXIS, clipped, escaped, framed, night_bands, time_axis
from dashboard.views.clock import ScenarioClock
from dashboard.views.colours import CUT_OFF, NEUTRAL, REACHED
from dashboard.views.goals import cost_unit
from dashboard.views.plan_view import nights_of, reconnected, waiting_people
from dashboard.what_if.answers import caution_name
from dashboard.what_if.sentences import percent
from dashboard.what_if.studies import RobustPlan, SweptPlan
from solver import Plan, Scenario
from solver.analysis.comparison import opening_times, score_of, wait_change
from solver.analysis.fairness import community_waits
from solver.analysis.simulation import Risk
from solver.model.communities import communities_of

# Colour and dash, so that either alone tells the lines apart.
LINES = ((NEUTRAL, "solid"), (REACHED, "solid"), ("#e07b39", "dash"), ("#8b6fd6", "dot"))

_MARGIN = {"l": 10, "r": 14, "t": 30, "b": 24}
_PALE = "rgba(20,147,159,0.3)"
_NAME_LENGTH = 40


class RankingBar(NamedTuple):
    """One bar of a `ranking`."""

    name: str
    size: float
    words: str  # beside the bar
    colour: str = REACHED


def ranking(bars: Sequence[RankingBar], unit: str, *, end: float | None = None) -> go.Figure:
    """Horizontal bars, the first on top."""
    rows = list(range(len(bars)))
    longest = end or 1.08 * max((bar.size for bar in bars), default=0) or 1
    trace = go.Bar(
        orientation="h",
        y=rows,
        x=[max(bar.size, longest / 300) for bar in bars],  # a bar of no length would lose its words
        width=min(0.66, 0.15 * len(bars)),
        marker={"color": [bar.colour for bar in bars]},
        text=[escaped(bar.words) for bar in bars],
        textposition="auto",
        textangle=0,
        constraintext="none",
        cliponaxis=False,
        insidetextfont={"color": "#ffffff"},
        hovertext=[f"{escaped(bar.name)}<br>{escaped(bar.words)}" for bar in bars],
        hoverinfo="text",
    )
    names = [escaped(clipped(bar.name, _NAME_LENGTH)) for bar in bars]
    return _plot(
        [trace],
        xaxis=_amounts(unit) | {"showgrid": True, "range": [0, longest]},
        yaxis={"tickvals": rows, "ticktext": names, "range": [len(bars) - 0.5, -0.5], "showgrid": False},
        showlegend=False,
        margin=_MARGIN | {"t": 4},
    )


def still_cut_off(plans: Sequence[tuple[str, Scenario, Plan]]) -> go.Figure:
    """Counts down, so that plans with different numbers to reconnect share a scale and the unreached stay in view.

    It shows clock times, and the nights, only where all the scenarios have the same.
    """
    end = 1.04 * max(reconnected(scenario, plan)[-1][0] for _, scenario, plan in plans) or 1
    first, *others = (scenario for _, scenario, _ in plans)
    is_one_clock = all((one.start, one.time_zone) == (first.start, first.time_zone) for one in others)
    clock = ScenarioClock(first, end) if is_one_clock else None
    nights = nights_of(first, end)
    shapes = night_bands(nights) if all(nights_of(one, end) == nights for one in others) else []
    when = clock.at if clock else lambda hours: f"after {wording.duration(hours)}"
    curves = []
    for (name, scenario, plan), (colour, dash) in zip(plans, LINES, strict=False):
        total = waiting_people(scenario, plan)
        steps = [(hours, max(0, round(total - people, 6))) for hours, people in reconnected(scenario, plan)]
        steps.append((end, steps[-1][1]))
        words = [f"{escaped(name)}: {wording.people(left)} {when(hours)}" for hours, left in steps]
        line = {"color": colour, "dash": dash, "width": 2.5, "shape": "hv"}
        curves.append(_line(escaped(clipped(name, 24)), steps, words, line=line))
    x_axis = time_axis(clock, end) if clock else HOURS_AXIS | {"range": (0, end)}
    return _plot(curves, shapes=shapes, xaxis=x_axis, yaxis=_amounts("People"))


def cost_by_crews(scenario: Scenario, options: Sequence[SweptPlan]) -> go.Figure:
    """A column for each number of crews, marked with its lower bound."""
    costs = [one.plan.cost or 0 for one in options]
    unit = cost_unit(scenario)
    left = [score_of(scenario, one.plan).shortfall for one in options]
    words = [
        f"{wording.people(shortfall[0])}<br>unreached" if shortfall > min(left) else wording.number(cost)
        for cost, shortfall in zip(costs, left, strict=True)
    ]
    colours = [
        CUT_OFF if shortfall > min(left) else REACHED if one.value == len(scenario.crews) else NEUTRAL
        for one, shortfall in zip(options, left, strict=True)
    ]
    labels = [f"{one.value:g}{' (now)' * (one.value == len(scenario.crews))}" for one in options]
    bounds = [(label, one.plan.bound) for label, one in zip(labels, options, strict=True) if one.plan.bound]
    traces = [_columns(labels, costs, words, colours)]
    if bounds:
        marker = {"symbol": "line-ew", "size": 22, "line": {"width": 2, "color": "#ffffff"}}
        hover = [f"No plan can beat {wording.number(bound)} {unit}" for _, bound in bounds]
        traces.append(_line("No plan can beat", bounds, hover, mode="markers", marker=marker))
    return _plot(traces, xaxis=_named("Crews"), yaxis=_amounts(unit), showlegend=False)


def value_of_crews(scenario: Scenario, options: Sequence[SweptPlan]) -> go.Figure:
    """A column for what each added crew saves."""
    labels = []
    savings = []
    words = []
    for fewer, more in pairwise(options):
        old = score_of(scenario, fewer.plan)
        new = score_of(scenario, more.plan)
        labels.append(f"{fewer.value:g} → {more.value:g}")
        if new.shortfall < old.shortfall:  # the two costs count different people
            change = wait_change(communities_of(scenario), opening_times(fewer.plan), opening_times(more.plan))
            savings.append(0.0)
            words.append(f"reaches<br>{wording.people(change.newly_reached)}")
        else:
            savings.append(max(0.0, old.cost - new.cost))
            words.append(percent(savings[-1] / old.cost if old.cost else 0))
    colours = [REACHED if one.value > len(scenario.crews) else NEUTRAL for one in options[1:]]
    y_axis = _amounts(f"{cost_unit(scenario)} saved")
    return _plot([_columns(labels, savings, words, colours)], xaxis=_named("Crews"), yaxis=y_axis, showlegend=False)


def trade_off(points: Sequence[SweptPlan], own: Plan) -> go.Figure:
    """Time cut off against time to finish, for the plans found and for one's own."""

    def trace(name: str, plans: Sequence[Plan], **look: Any) -> go.Scatter:
        places = [(plan.terms["makespan"], plan.terms["isolation"]) for plan in plans]
        words = [f"Done in {wording.duration(end)}, {wording.number(wait)} person-hours" for end, wait in places]
        return _line(name, places, words, **look)

    ring = {"symbol": "diamond-open", "size": 20, "color": NEUTRAL, "line": {"width": 2}}
    found = {"mode": "lines+markers", "line": {"color": REACHED, "dash": "dot"}, "marker": {"size": 11}}
    return _plot(
        [
            trace("Best plans found", [point.plan for point in points], **found),
            trace("Your plan", [own], mode="markers", marker=ring),
        ],
        xaxis=HOURS_AXIS | {"title": {"text": "Repairs finished in"}},
        yaxis=_amounts("Time cut off (person-hours)") | {"rangemode": "normal"},
    )


def risk_band(scenario: Scenario, plan: Plan, risk: Risk) -> go.Figure:
    """People reconnected over time: the promise, the median run, and the band that holds 9 runs in 10."""
    hours = risk.curve["hours"]
    promise = reconnected(scenario, plan)
    end = 1.02 * max(hours[-1], promise[-1][0]) or 1
    clock = ScenarioClock(scenario, end)

    def curve(name: str, steps: Sequence[tuple[float, float]], **look: Any) -> go.Scatter:
        steps = [*steps, (end, steps[-1][1])]
        words = [f"{name}: {wording.people(people)} {clock.at(time)}" for time, people in steps]
        return _line(name, steps, words, **look)

    low, middle, high = (list(zip(hours, risk.curve[level], strict=True)) for level in ("p5", "p50", "p95"))
    edge = {"width": 0, "shape": "hv"}
    traces = [
        curve("A bad run", low, line=edge, showlegend=False),
        curve("9 runs in 10", high, line=edge, fill="tonexty", fillcolor=_PALE),
        curve("A typical run", middle, line={"color": REACHED, "width": 2.5, "shape": "hv"}),
        curve("The promise", promise, line={"color": NEUTRAL, "width": 2, "dash": "dot", "shape": "hv"}),
    ]
    shapes = night_bands(nights_of(scenario, end))
    return _plot(traces, shapes=shapes, xaxis=time_axis(clock, end), yaxis=_amounts("People reconnected"))


def price_of_caution(scenario: Scenario, cautions: Sequence[RobustPlan]) -> go.Figure:
    """For each budget of overruns, the rise in promised cost and the chance of a broken promise."""
    labels = [str(one.overruns) if one.overruns < len(scenario.sites) else "All" for one in cautions]
    names = [caution_name(scenario, one) for one in cautions]

    def chance(event: str, shares: Sequence[float], dash: str) -> go.Scatter:
        words = [
            f"{name}: {event.lower()} in {percent(share)} of runs" for name, share in zip(names, shares, strict=True)
        ]
        points = list(zip(labels, shares, strict=True))
        return _line(f"{event} (chance)", points, words, mode="lines+markers", line={"color": CUT_OFF, "dash": dash})

    traces = [chance("Over cost", [one.cost_violation for one in cautions], "dot")]
    if scenario.demands:
        traces.insert(0, chance("Late somewhere", [one.latency_violation for one in cautions], "solid"))
    if not cautions[0].overruns and (least := cautions[0].plan.cost):
        prices = [max(0.0, (one.plan.cost or 0) / least - 1) for one in cautions]
        bars = _columns(labels, prices, [f"+{price:.0%}" * (price > 0) for price in prices], [REACHED] * len(prices))
        traces.insert(0, bars.update(name="Rise in promised cost", showlegend=True))
    y_axis = {"tickformat": ".0%", "rangemode": "tozero"}
    return _plot(traces, xaxis=_named("Long repairs allowed for, each crew"), yaxis=y_axis)


def waits_by_size(scenario: Scenario, plans: Sequence[tuple[str, Plan]]) -> go.Figure:
    """Each community's wait against its population, for one or two plans."""
    traces: list[go.Scatter] = []
    for (name, plan), (colour, _), symbol in zip(plans, LINES, ("circle-open", "diamond"), strict=False):
        waiting = community_waits(scenario, plan)
        words = [f"{escaped(one.label)}: {wording.people(one.people)}, {wording.duration(h)}" for one, h in waiting]
        marker = {"color": colour, "symbol": symbol, "size": 9 if traces else 11, "line": {"width": 0 if traces else 2}}
        traces.append(_line(name, [(one.people, h) for one, h in waiting], words, mode="markers", marker=marker))
    x_axis = {"type": "log", "title": {"text": "People in the community"}, "tickformat": ",~r"}
    sizes = [size for trace in traces for size in trace.x]
    if sizes and max(sizes) > 5 * min(sizes):
        x_axis["dtick"] = "D2"  # 1, 2, 5, 10, and so on
    return _plot(traces, xaxis=x_axis, yaxis=HOURS_AXIS | {"title": {"text": "Wait"}, "rangemode": "tozero"})


def _plot(traces: Sequence[Any], **layout: Any) -> go.Figure:
    return framed(traces, **({"margin": _MARGIN, "dragmode": False} | layout))


def _line(name: str, points: Sequence[tuple[Any, Any]], words: Sequence[str], **look: Any) -> go.Scatter:
    x, y = ([point[axis] for point in points] for axis in (0, 1))
    return go.Scatter(name=name, x=x, y=y, hovertext=words, hoverinfo="text", **({"mode": "lines"} | look))


def _columns(labels: Sequence[str], sizes: Sequence[float], words: Sequence[str], colours: Sequence[str]) -> go.Bar:
    look = {"textposition": "outside", "cliponaxis": False, "hoverinfo": "skip", "width": min(0.66, 0.15 * len(labels))}
    return go.Bar(x=labels, y=sizes, text=words, marker={"color": colours}, **look)


def _amounts(unit: str) -> dict[str, Any]:
    return {"title": {"text": unit[0].upper() + unit[1:]}, "tickformat": ",~r", "rangemode": "tozero"}


def _named(title: str) -> dict[str, Any]:
    return {"type": "category", "title": {"text": title}}
