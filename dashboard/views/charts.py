"""Plotly figures. They set no background or font colour, and so suit the light and the dark theme."""

import html
import textwrap
from collections.abc import Sequence
from itertools import product
from typing import Any

import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from dashboard.languages import _
from dashboard.views import wording
from dashboard.views.clock import ScenarioClock
from dashboard.views.colours import CUT_OFF, LATER_OPACITY, NEUTRAL, NIGHT, NIGHT_OPACITY, PAST_OPACITY, REACHED
from dashboard.views.news import crew_names
from dashboard.views.next_orders import GanttBar, bar_words, coming_work_end, gantt_bars, has_later_work, is_long
from dashboard.views.plan_view import BAR_WIDTHS, PlanView, Span, axis_end, curve_steps, reconnected, waiting_people
from dashboard.workspace.store import SearchSample
from solver import Plan
from solver.model.past import ActivityKind

HOURS_AXIS = {"ticksuffix": " h", "showgrid": True, "zeroline": False, "fixedrange": False}
_LEFT_MARGIN = 132  # the same for the Gantt chart and the curve, so that their hours line up
_BEYOND_THE_SHIFT = 1.12  # so that the faint start of later work shows
_MOST_STEPS = 400  # of a curve: more are finer than its pixels

Steps = Sequence[tuple[float, float]]


def gantt(
    plan_view: PlanView, baseline: Plan | None = None, *, named: bool = True, until: float = 0, whole: bool = True
) -> go.Figure:
    """A row of work orders for each crew, labelled with its letter and, if `named`, its name.

    Unless it is `whole`, later work is faint, and the chart ends soon after the next shift's. A whole long plan
    has a bar for each shift. `baseline` and `until` only stretch the time axis to that of a curve.
    """
    labels = crew_names(plan_view.scenario)
    crews = [crew for crew in labels if crew in plan_view.activities or plan_view.past.get(crew)]
    begin = 0.0
    end = max(axis_end(plan_view, baseline), until)
    if not whole and has_later_work(plan_view):
        begin = plan_view.scenario.now
        end = min(end, begin + _BEYOND_THE_SHIFT * (coming_work_end(plan_view) - begin))
    by_shift = whole and is_long(plan_view)
    planned = {crew: list(gantt_bars(plan_view, crew, by_shift=by_shift)) for crew in plan_view.activities}
    past = {crew: list(map(GanttBar, day)) for crew, day in plan_view.past.items()}
    traces = []
    for days, kind in product([planned, past], BAR_WIDTHS):
        bars = [
            (row, crew, bar)
            for row, crew in enumerate(crews)
            for bar in days.get(crew, ())
            if bar.activity.kind == kind and bar.activity.end >= begin and bar.activity.begin <= end
        ]
        if bars or (days is planned and kind != "Resting"):
            traces.append(_bars(plan_view, kind, bars, whole=whole, opacity=1 if days is planned else PAST_OPACITY))
    keys = [
        go.Bar(name=name, x=[None], y=[None], orientation="h", marker=_marker(kind, NEUTRAL))
        for kind, name in (("Repairing", _("Repairing")), ("Waiting", _("Waiting")))
    ]
    drive = {"color": NEUTRAL, "width": 5}
    keys.insert(1, go.Scatter(name=_("Driving"), x=[None], y=[None], mode="lines", line=drive))
    off_duty = [
        (span, row - 0.5, row + 0.5) for row, crew in enumerate(crews) for span in plan_view.off_duty([crew], end)
    ]
    edge = 1.2 if len(crews) == 1 else 0.5  # or a lone bar would fill the chart
    letters = {crew: plan_view.styles[crew].letter for crew in crews}
    names = [
        f"{letter}  {escaped(clipped(labels[crew]))}" if named and labels[crew] != letter else letter
        for crew, letter in letters.items()
    ]
    return framed(
        [*traces, *keys],
        barmode="overlay",
        shapes=[*_off_duty_shape(off_duty, "y", _("Off duty")), *now_line(plan_view)],
        uniformtext={"minsize": 9, "mode": "hide"},
        xaxis=time_axis(plan_view.clock, end, begin),
        yaxis={"tickvals": list(range(len(crews))), "ticktext": names, "range": [len(crews) - 1 + edge, -edge]}
        | {"showgrid": False, "zeroline": False, "fixedrange": True, "automargin": False},
    )


def _bars(
    plan_view: PlanView, kind: ActivityKind, placed: Sequence[tuple[int, str, GanttBar]], *, whole: bool, opacity: float
) -> go.Bar:
    """One trace. A bar's `customdata` is the label of its stops or its crew, by which a click shows it alone."""
    bars = [bar for _row, _crew, bar in placed]
    styles = [plan_view.styles[crew] for _row, crew, _bar in placed]
    faint = [not whole and (not bar.orders or bar.orders[0].period > 0) for bar in bars]
    return go.Bar(
        name=kind,
        orientation="h",
        y=[row for row, _crew, _bar in placed],
        base=[bar.activity.begin for bar in bars],
        x=[bar.activity.end - bar.activity.begin for bar in bars],
        width=BAR_WIDTHS[kind],
        marker=_marker(kind, [style.colour for style in styles])
        | {"opacity": [LATER_OPACITY if is_faint else 1 for is_faint in faint]},
        opacity=opacity,
        text=[bar.label for bar in bars] if kind == "Repairing" else None,
        textfont={
            "color": [NEUTRAL if dim else style.ink for style, dim in zip(styles, faint, strict=True)],
            "size": 11,
        },
        textposition="inside",
        textangle=0,
        insidetextanchor="middle",
        meta="gantt",
        customdata=[bar.label or style.letter for style, bar in zip(styles, bars, strict=True)],
        selected={"marker": {"opacity": 1}},
        unselected={"marker": {"opacity": 0.12}},
        hovertext=[_describe(plan_view, bar) for bar in bars],
        hoverinfo="text",
        showlegend=False,
    )


def accessibility(plan_view: PlanView, baseline: Plan | None) -> go.Figure:
    """People reconnected over time, beside the nearest-first rule's."""
    end = axis_end(plan_view, baseline)
    rival = curve_steps(plan_view, baseline, end)[:-1] if baseline and plan_view.plan.method != "nearest" else None
    ours = reconnected(plan_view.scenario, plan_view.plan)
    return people_curves(plan_view, ours, rival, waiting_people(plan_view.scenario, plan_view.plan), end, REACHED)


def people_curves(
    plan_view: PlanView, ours: Steps, rival: Steps | None, total: float, end: float, colour: str, **layout: Any
) -> go.Figure:
    """A plan's accessibility curve up to `total` people, and the nearest-first rule's if there is a `rival`."""

    def curve(steps: Steps, name: str, **look: Any) -> go.Scatter:
        stride = -(-len(steps) // _MOST_STEPS)
        steps = [*steps[:-1:stride], steps[-1], (end, steps[-1][1])]
        words = [escaped(f"{name}: {wording.people(people)} {plan_view.clock.at(hours)}") for hours, people in steps]
        hours, people = zip(*steps, strict=True)
        return go.Scatter(name=name, x=hours, y=people, mode="lines", hovertext=words, hoverinfo="text", **look)

    line = {"color": colour, "width": 2.5, "shape": "hv"}
    fill = "rgba({},{},{},0.12)".format(*hex_to_rgb(colour))
    curves = [curve(ours, _("This plan"), line=line, fill="tozeroy", fillcolor=fill)]
    if rival is not None:
        curves.append(curve(rival, _("Nearest site first"), line=line | {"color": NEUTRAL, "width": 2, "dash": "dot"}))
    people_axis: dict[str, Any] = {
        "range": [0, 1.05 * total or 1],
        "tickformat": ",~r",
        "fixedrange": True,
        "automargin": "margin" in layout,
    }
    people_axis |= {"dtick": 1} if total < 5 else {}
    people_axis["title"] = {"text": _("People")}
    shapes = [*night_bands(plan_view.nights(end)), *now_line(plan_view)]
    return framed(curves, shapes=shapes, xaxis=time_axis(plan_view.clock, end), yaxis=people_axis, **layout)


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
        "text": _("Now"),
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
    return _off_duty_shape([(span, 0, 1) for span in nights], "paper", _("No crew on duty"))


def _off_duty_shape(boxes: Sequence[tuple[Span, float, float]], y_axis: str, name: str) -> list[dict[str, Any]]:
    """One path for all the boxes, since Plotly is slow with hundreds of shapes."""
    path = "".join(f"M{on:.4f},{low}H{off:.4f}V{high}H{on:.4f}Z" for (on, off), low, high in boxes)
    look = {"fillcolor": NIGHT, "opacity": NIGHT_OPACITY, "line": {"width": 0}, "layer": "below"}
    return [{"type": "path", "path": path, "yref": y_axis, "name": name, "showlegend": True} | look] if boxes else []


def time_axis(clock: ScenarioClock, end: float, begin: float = 0, *, most_ticks: int = 7) -> dict[str, Any]:
    """A time axis from `begin` to `end`, in clock times if there is a start."""
    axis = HOURS_AXIS | {"range": (begin, end)}
    if clock.start is None:
        return axis
    ticks = clock.ticks(end, most=min(500, round(most_ticks * end / (end - begin))) if end > begin else most_ticks)
    labels = [label.replace("\n", "<br>") for _hours, label in ticks]
    return axis | {
        "tickvals": [hours for hours, _label in ticks],
        "ticktext": labels,
        "ticksuffix": "",
        "automargin": True,
    }


def _marker(kind: str, colour: str | list[str]) -> dict[str, Any]:
    if kind == "Waiting":
        return {"color": NEUTRAL, "pattern": {"shape": "/", "size": 5, "fgcolor": NEUTRAL, "bgcolor": "rgba(0,0,0,0)"}}
    if kind == "Resting":  # the shading shows it; the bar is only there to be pointed at
        return {"color": "rgba(0,0,0,0)", "line": {"width": 0}}
    return {"color": colour, "line": {"width": 1 if kind == "Repairing" else 0, "color": "rgba(255,255,255,0.6)"}}


def _describe(plan_view: PlanView, bar: GanttBar) -> str:
    activity = bar.activity
    site = plan_view.label(activity.site)
    why = ""
    if activity.kind == "Resting":
        what = _("Off duty")
    elif activity.kind == "Driving":
        what = _("Driving to {site}", site=site)
    elif activity.kind == "Waiting":
        what = _("Waiting at {site}", site=site)
    elif bar.orders:
        what, why = bar_words(plan_view, bar.orders)
        what = f"{bar.label}: {what}"
    else:
        what = _("Repairing {site}", site=site)
    times = _("{begin} to {end}", begin=plan_view.clock.cell(activity.begin), end=plan_view.clock.cell(activity.end))
    lines = [*textwrap.wrap(what, 60), times]
    if activity.kind == "Repairing" and activity.left:
        lines.append(_("Ends with {share}", share=wording.share_left(activity.left)))
    return "<br>".join(map(escaped, [*lines, *textwrap.wrap(why, 50)]))


def clipped(name: str, most: int = 19) -> str:
    """A name cut to `most` letters, with dots if it was longer."""
    return name if len(name) <= most else name[: most - 1].rstrip() + "…"


def escaped(text: str) -> str:
    """Text that Plotly shows as it is. It would read some HTML, and TeX between dollar signs."""
    return html.escape(text, quote=False).replace("$", "&#36;")
