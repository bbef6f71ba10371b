"""A curve for each service, and the share of people near a hospital."""

from typing import Any

import plotly.graph_objects as go

from dashboard.languages import _
from dashboard.views import charts, wording
from dashboard.views.colours import NEUTRAL
from dashboard.views.plan_view import PlanView, axis_end
from dashboard.views.services import Service, ServiceCurve, service_curve
from dashboard.views.tables import DisplayTable
from solver import Plan
from solver.analysis.drive_times import Coverage

_BAND_COLOURS = ("#882255", "#cc6677", "#c9a3b4")
_MARGIN = {"l": 62, "r": 14, "t": 30, "b": 24}


def service_chart(plan_view: PlanView, baseline: Plan | None, service: Service) -> go.Figure:
    """The people who have one service again, beside the nearest-first rule's."""
    end = axis_end(plan_view, baseline)
    ours = service_curve(plan_view.scenario, plan_view.plan, service.id)
    rival = None
    if baseline is not None and plan_view.plan.method != "nearest":
        theirs = service_curve(plan_view.scenario, baseline, service.id)
        rival = [(hours, people + ours.waiting - theirs.waiting) for hours, people in theirs.steps]
    figure = charts.people_curves(plan_view, ours.steps, rival, ours.waiting, end, service.colour, margin=_MARGIN)
    return figure.update_layout(xaxis=charts.time_axis(plan_view.clock, end, most_ticks=4), overwrite=True)  # narrow


def service_summary(plan_view: PlanView, curve: ServiceCurve) -> str:
    """Who lacks the service now, until when, and the hours that are lost."""
    service = curve.service
    clock = plan_view.clock
    waiting = curve.waiting_at(plan_view.scenario.now)
    parts = [f"{wording.people(waiting)} {service.lacking}."]
    when = clock.by(clock.rounded_up(curve.restored_by))
    if curve.never:
        parts.append(_("No repair helps {people}.", people=wording.people(curve.never)))
    if waiting > curve.never:
        parts.append(_("The rest have it {when}.", when=when) if curve.never else _("All have it {when}.", when=when))
    return " ".join([*parts, f"{service.hours_lost}: {wording.number(curve.hours_lost)}."])


def coverage_chart(plan_view: PlanView, coverage: Coverage, end: float) -> go.Figure:
    """The share of people within each drive of a hospital as repairs go on. Dotted lines are before the disaster."""
    steps = [*coverage.steps, (end, coverage.steps[-1][1])]
    times = [hours for hours, _shares in steps]
    curves = []
    before = []
    for band, (minutes, colour) in enumerate(zip(coverage.minutes, _BAND_COLOURS, strict=True)):
        name = _("{minutes} min", minutes=minutes)
        shares = [shares[band] for _hours, shares in steps]
        words = [f"{name}: {_percent(shares[band])} {plan_view.clock.at(hours)}" for hours, shares in steps]
        # Wider for a longer drive, and drawn first, so that bands with the same share all show.
        line: dict[str, Any] = {"color": colour, "width": 2 + 2 * band, "shape": "hv"}
        look = {"mode": "lines", "line": line, "hovertext": words, "hoverinfo": "text", "zorder": -band}
        curves.append(go.Scatter(name=name, x=times, y=shares, **look))
        before += [(0, coverage.before[band]), (end, coverage.before[band]), (None, None)]
    hours, shares_before = zip(*before, strict=True)
    dotted = {"mode": "lines", "line": {"color": NEUTRAL, "width": 1.5, "dash": "dot"}, "hoverinfo": "skip"}
    return charts.framed(
        [*curves, go.Scatter(name=_("Before"), x=hours, y=shares_before, **dotted)],
        margin=_MARGIN,
        shapes=charts.now_line(plan_view),
        xaxis=charts.time_axis(plan_view.clock, end),
        yaxis={"range": [0, 1.05], "tickformat": ".0%", "fixedrange": True},
    )


def coverage_table(coverage: Coverage, shift_end: float) -> DisplayTable:
    """The same shares before the disaster, now, after the next shift and after all the repairs."""
    moments = (coverage.before, coverage.now, coverage.at(shift_end), coverage.steps[-1][1])
    rows = [
        (_("{minutes} min", minutes=minutes), *(_percent(shares[band]) for shares in moments))
        for band, minutes in enumerate(coverage.minutes)
    ]
    return DisplayTable([_("Within"), _("Before"), _("Now"), _("After the next shift"), _("After all repairs")], rows)


def _percent(share: float) -> str:
    """It never rounds to nobody or to everybody."""
    whole = round(100 * share)
    return _("{percent}%", percent=whole if share < 1e-9 or share > 1 - 1e-9 else min(99, max(1, whole)))
