"""Plotly figures. They set no background or font colour, and so suit the light and the dark theme."""

import html
import textwrap
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import plotly.graph_objects as go

from dashboard.views import wording
from dashboard.views.clock import ScenarioClock
from dashboard.views.colours import CUT_OFF, NEUTRAL, NIGHT, NIGHT_OPACITY, PAST_OPACITY, REACHED
from dashboard.views.news import crew_names
from dashboard.views.plan_view import BAR_WIDTHS, PlanView, Span, axis_end, curve_steps, waiting_people
from dashboard.views.reasons import reasons
from dashboard.workspace.store import SearchSample
from solver import Plan
from solver.model.past import Activity

HOURS_AXIS = {"ticksuffix": " h", "showgrid": True, "zeroline": False, "fixedrange": False}
_LEFT_MARGIN = 132  # the same for the Gantt chart and the curve, so that their hours line up


def gantt(plan_view: PlanView, baseline: Plan | None = None, *, named: bool = True, until: float = 0) -> go.Figure:
    """A row of activities for each crew, labelled with its letter and, if `named`, its name.

    `baseline` and `until` only stretch the time axis to that of a curve.
    """
    labels = crew_names(plan_view.scenario)
    why = reasons(plan_view)
    crews = [crew for crew in labels if crew in plan_view.activities or plan_view.past.get(crew)]
    bars = []
    layers: list[Mapping[str, Sequence[Activity]]] = [plan_view.activities, plan_view.past]
    for days, (kind, width) in product(layers, BAR_WIDTHS.items()):
        activities = [
            (row, crew, activity)
            for row, crew in enumerate(crews)
            for activity in days.get(crew, ())
            if activity.kind == kind
        ]
        planned = days is plan_view.activities
        if not activities and (not planned or kind == "Resting"):
            continue
        styles = [plan_view.styles[crew] for _, crew, _ in activities]
        numbered = planned and kind == "Repairing"
        bars.append(
            go.Bar(
                name=kind,
                orientation="h",
                y=[row for row, _, _ in activities],
                base=[activity.begin for _, _, activity in activities],
                x=[activity.end - activity.begin for _, _, activity in activities],
                width=width,
                marker=_marker(kind, [style.colour for style in styles]),
                opacity=1 if planned else PAST_OPACITY,
                text=[plan_view.stop_label(crew, activity.site or "") for _, crew, activity in activities]
                if numbered
                else None,
                textfont={"color": [style.ink for style in styles], "size": 11},
                textposition="inside",
                textangle=0,
                insidetextanchor="middle",
                hovertext=[_describe(plan_view, activity, why if planned else {}) for _, _, activity in activities],
                hoverinfo="text",
                showlegend=False,
            )
        )
    keys = [
        go.Bar(name=name, x=[None], y=[None], orientation="h", marker=_marker(name, NEUTRAL))
        for name in ("Repairing", "Waiting")
    ]
    keys.insert(1, go.Scatter(name="Driving", x=[None], y=[None], mode="lines", line={"color": NEUTRAL, "width": 5}))
    end = max(axis_end(plan_view, baseline), until)
    off_duty = [
        (span, row - 0.5, row + 0.5) for row, crew in enumerate(crews) for span in plan_view.off_duty([crew], end)
    ]
    edge = 1.2 if len(crews) == 1 else 0.5  # or a lone bar would fill the chart
    names = [plan_view.styles[crew].letter + f"  {escaped(clipped(labels[crew]))}" * named for crew in crews]
    return framed(
        [*bars, *keys],
        barmode="overlay",
        shapes=[*_off_duty_shape(off_duty, "y", "Off duty"), *now_line(plan_view)],
        uniformtext={"minsize": 9, "mode": "hide"},
        xaxis=time_axis(plan_view.clock, end),
        yaxis={"tickvals": list(range(len(crews))), "ticktext": names, "range": [len(crews) - 1 + edge, -edge]}
        | {"showgrid": False, "zeroline": False, "fixedrange": True, "automargin": False},
    )


def accessibility(plan_view: PlanView, baseline: Plan | None) -> go.Figure:
    """People reconnected over time, beside the nearest-first rule's."""
    total = waiting_people(plan_view.scenario, plan_view.plan)
    end = axis_end(plan_view, baseline)

    def curve(plan: Plan, name: str, **look: Any) -> go.Scatter:
        steps = curve_steps(plan_view, plan, end)
        words = [f"{name}: {wording.people(people)} {plan_view.clock.at(hours)}" for hours, people in steps]
        hours, people = zip(*steps, strict=True)
        return go.Scatter(name=name, x=hours, y=people, mode="lines", hovertext=words, hoverinfo="text", **look)

    ours = {"color": REACHED, "width": 2.5, "shape": "hv"}
    curves = [curve(plan_view.plan, "This plan", line=ours, fill="tozeroy", fillcolor="rgba(20,147,159,0.12)")]
    if baseline is not None and plan_view.plan.method != "nearest":
        curves.append(curve(baseline, "Nearest site first", line=ours | {"color": NEUTRAL, "width": 2, "dash": "dot"}))
    people_axis: dict[str, Any] = {
        "range": [0, 1.05 * total or 1],
        "tickformat": ",~r",
        "fixedrange": True,
        "automargin": False,
    }
    people_axis |= {"dtick": 1} if total < 5 else {}
    people_axis["title"] = {"text": "People"}
    shapes = [*night_bands(plan_view.nights(end)), *now_line(plan_view)]
    return framed(curves, shapes=shapes, xaxis=time_axis(plan_view.clock, end), yaxis=people_axis)


def convergence(trace: Sequence[SearchSample], unit: str) -> go.Figure:
    """The cost of the best plan coming down, and the bound that no plan can beat coming up."""
    seconds, costs, bounds = zip(*trace, strict=True)
    line = {"color": REACHED, "width": 2.5, "shape": "hv"}
    curves = [go.Scatter(name="Best plan so far", x=seconds, y=costs, mode="lines", line=line)]
    if any(bound is not None for bound in bounds):
        floor = line | {"color": NEUTRAL, "width": 2, "dash": "dash"}
        curves.append(go.Scatter(name="No plan can beat", x=seconds, y=bounds, mode="lines", line=floor))
    return framed(
        curves,
        hovermode="x unified",
        xaxis={"ticksuffix": " s", "rangemode": "tozero", "hoverformat": ".1f"},
        yaxis={"title": {"text": unit.capitalize()}, "tickformat": ",~r"},
    )


def warm_up() -> None:
    """Plotly imports each part on first use, which the first plan would otherwise wait for."""
    framed([go.Bar(marker=_marker("Waiting", NEUTRAL)), go.Scatter(line={"width": 1})], xaxis=HOURS_AXIS).to_json()


def framed(traces: Sequence[Any], **layout: Any) -> go.Figure:
    """A figure with the margins and legend that all charts share. `layout` adds to them or overrides them."""
    frame = {
        "margin": {"l": _LEFT_MARGIN, "r": 14, "t": 30, "b": 24},
        "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"}
        | {"itemclick": False, "itemdoubleclick": False},
        "showlegend": True,
        "hoverlabel": {"align": "left"},
    }
    return go.Figure(list(traces), frame | layout)


def now_line(plan_view: PlanView) -> list[dict[str, Any]]:
    """The Plotly shape that marks the present, once the clock has been advanced."""
    now = plan_view.scenario.now
    line = {"color": CUT_OFF, "width": 1.5}
    label = {
        "text": "Now",
        "textposition": "start",
        "textangle": 0,
        "xanchor": "center",
        "padding": 0,
        "yanchor": "top",
    }
    label_font = {"font": {"size": 10, "color": CUT_OFF}}
    shape = {"type": "line", "x0": now, "x1": now, "yref": "paper", "y0": 0, "y1": 1, "line": line}
    return [shape | {"label": label | label_font}] if now else []


def night_bands(nights: Sequence[Span]) -> list[dict[str, Any]]:
    """The Plotly shape that shades the times at which no crew is on duty."""
    return _off_duty_shape([(span, 0, 1) for span in nights], "paper", "No crew on duty")


def _off_duty_shape(boxes: Sequence[tuple[Span, float, float]], y_axis: str, name: str) -> list[dict[str, Any]]:
    """One path for all the boxes, since Plotly is slow with hundreds of shapes."""
    path = "".join(f"M{on:.4f},{low}H{off:.4f}V{high}H{on:.4f}Z" for (on, off), low, high in boxes)
    look = {"fillcolor": NIGHT, "opacity": NIGHT_OPACITY, "line": {"width": 0}, "layer": "below"}
    return [{"type": "path", "path": path, "yref": y_axis, "name": name, "showlegend": True} | look] if boxes else []


def time_axis(clock: ScenarioClock, end: float) -> dict[str, Any]:
    """A time axis from 0 to `end`, in clock times if there is a start."""
    axis = HOURS_AXIS | {"range": (0, end)}
    if clock.start is None:
        return axis
    ticks = clock.ticks(end, most=7)
    labels = [label.replace("\n", "<br>") for _, label in ticks]
    return axis | {"tickvals": [hours for hours, _ in ticks], "ticktext": labels, "ticksuffix": "", "automargin": True}


def _marker(kind: str, colour: str | list[str]) -> dict[str, Any]:
    if kind == "Waiting":
        return {"color": NEUTRAL, "pattern": {"shape": "/", "size": 5, "fgcolor": NEUTRAL, "bgcolor": "rgba(0,0,0,0)"}}
    if kind == "Resting":  # the shading shows it; the bar is only there to be pointed at
        return {"color": "rgba(0,0,0,0)", "line": {"width": 0}}
    return {"color": colour, "line": {"width": 1 if kind == "Repairing" else 0, "color": "rgba(255,255,255,0.6)"}}


def _describe(plan_view: PlanView, activity: Activity, why: dict[str, str]) -> str:
    verbs = {"Driving": "Driving to", "Waiting": "Waiting at", "Repairing": "Repairing"}
    lines = [
        "Off duty" if activity.kind == "Resting" else f"{verbs[activity.kind]} {plan_view.label(activity.site)}",
        f"{plan_view.clock.cell(activity.begin)} to {plan_view.clock.cell(activity.end)}",
    ]
    if activity.kind == "Repairing" and activity.left:
        lines.append(f"Ends with {wording.share_left(activity.left)}")
    if activity.kind == "Repairing" and activity.site in why:
        lines += textwrap.wrap(why[activity.site or ""], 50)
    return "<br>".join(map(escaped, lines))


def clipped(name: str, most: int = 19) -> str:
    """A name cut to `most` letters, with dots if it was longer."""
    return name if len(name) <= most else name[: most - 1].rstrip() + "…"


def escaped(text: str) -> str:
    """Text that Plotly shows as it is. It would read some HTML, and TeX between dollar signs."""
    return html.escape(text, quote=False).replace("$", "&#36;")
