"""The Live page's figures, map and chart."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from dashboard.live.logbook import record_of
from dashboard.maps.scene import Marker, Scene, plan_scene, service_views, situation_scene
from dashboard.views import charts, wording
from dashboard.views.clock import ScenarioClock
from dashboard.views.colours import CUT_OFF, NEUTRAL
from dashboard.views.figures import KeyFigure
from dashboard.views.goals import cost_unit
from dashboard.views.news import site_names
from dashboard.views.plan_view import MOMENT, PlanView, axis_end
from dashboard.views.services import is_relief_alone, people_lacking
from solver import Scenario
from solver.live.response import ResponseSchedule
from solver.model.communities import people_in
from solver.model.snapped import SnappedScenario

PROMISES_DRAWN = 12
Steps = Sequence[tuple[float, float]]


def headlines(
    scenario: Scenario, clock: ScenarioClock, cut_off: frozenset[str], response: ResponseSchedule | None
) -> list[KeyFigure]:
    """The figures above the map: the time, who is cut off, the sites, and what the plan now promises."""
    now = scenario.now
    record = record_of(scenario)
    sites = scenario.sites
    reports = wording.counted(sum(len(entry.events) for entry in record), "report")
    done = sum(site.is_open(now) for site in sites)
    left = sum(site.open_at is None for site in sites)
    figures = [
        KeyFigure("Now", clock.time(now) if now or clock.start else "The start", f"{reports} so far"),
        _waiting_now(scenario, cut_off),
        KeyFigure(
            "Sites open again",
            f"{done:,} of {len(sites):,}",
            f"{len(sites) - done - left:,} under way, {left:,} to begin",
        ),
    ]
    figures = figures if scenario.demands else figures[::2]
    if response is None:
        return figures
    first = record[0] if record else None
    last, never = response.cut_off(0)[-1]
    last = clock.rounded_up(last) if last else last
    promised = "as planned"
    if first and first.cut_off:
        promised = f"first promised: {clock.time(clock.rounded_up(first.cut_off[-1][0]))}"
    reached = "reached" if is_relief_alone(scenario) else "served"
    reach = KeyFigure(f"Everyone {reached} {'by' if clock.start else 'at'}", clock.time(last), promised)
    if never:
        rest = f"the rest {clock.by(last, 'at')}" if last else "Nobody else waits"
        reach = KeyFigure(f"People never {reached}", wording.number(never), rest, "bad")
    was = f"; first promised: {wording.number(first.cost)}" if first and first.cost is not None else ""
    cost = KeyFigure("The whole response", wording.number(response.cost), f"{cost_unit(scenario)}{was}")
    return [*figures, reach, cost] if last or never else [*figures, cost]


def _waiting_now(scenario: Scenario, cut_off: frozenset[str]) -> KeyFigure:
    people = people_in(scenario, cut_off)
    if is_relief_alone(scenario):
        label = "People cut off now"
        detail = f"in {wording.communities(len(cut_off))}" if cut_off else "Everyone can be reached"
    else:
        label = "People waiting now"
        lacking = people_lacking(scenario, cut_off).items()
        parts = [f"{wording.number(count)} {service.lacking}" for service, count in lacking if count]
        detail = "; ".join(parts) or "Everyone has what they need"
    return KeyFigure(label, wording.number(people), detail, "bad" if people else "good")


def live_scene(
    snapped: SnappedScenario, cut_off: frozenset[str], schedule: PlanView | None, spot: tuple[float, float] | None
) -> Scene:
    """Things as they are now, with the routes ahead. `spot` is the lon and lat of the news being written."""
    scene = situation_scene(snapped, cut_off)
    if schedule is not None:
        planned = plan_scene(schedule)
        stops = {marker.id: marker for marker in planned.markers if marker.kind == "sites" and marker.badges}
        scene.markers = [stops.get(one.id, one) if one.kind == "sites" else one for one in scene.markers]
        scene.crews = planned.crews
        # A crew with a route is drawn at the start of it.
        driving = {crew.id for crew, track in zip(snapped.scenario.crews, scene.crews, strict=True) if track.line}
        scene.markers = [one for one in scene.markers if one.kind != "crews" or one.id not in driving]
    if spot is not None:
        scene.markers.append(Marker("sites", "", spot[::-1], "fault", 19, "The place of the news", [], selected=True))
    scene.services = service_views(snapped.scenario)
    scene.tool = "select"
    scene.hint = "Click a marker or a road to report on it"
    return scene


def promised_against_actual(schedule: PlanView, response: ResponseSchedule) -> go.Figure:
    """People cut off: what each plan promised, what happened, and what the present plan promises."""
    now = schedule.scenario.now
    record = [entry for entry in record_of(schedule.scenario) if entry.cut_off]
    actual = response.cut_off(0)
    end = max([axis_end(schedule, None), *(1.02 * entry.cut_off[-1][0] for entry in record)])

    def curve(name: str, steps: Steps, until: float, line: dict[str, Any], **look: Any) -> go.Scatter:
        points = [*(step for step in steps if step[0] <= until), (until, 0.0)]
        points[-1] = (until, points[-2][1])
        words = [f"{name}: {wording.people(people)} {schedule.clock.at(hours)}" for hours, people in points]
        hours, people = zip(*points, strict=True)
        look |= {"mode": "lines", "hovertext": words, "hoverinfo": "text", "line": line | {"shape": "hv"}}
        return go.Scatter(name=name, x=hours, y=people, **look)

    faint = {"color": NEUTRAL, "width": 1}
    curves = [
        curve("Promised since", entry.cut_off, end, faint, opacity=0.6, showlegend=not row)
        for row, entry in enumerate(record[1:][-PROMISES_DRAWN:])
    ]
    curves += [curve("First promised", one.cut_off, end, faint | {"width": 2.5, "dash": "dot"}) for one in record[:1]]
    bold = {"color": CUT_OFF, "width": 2.5}
    if now:
        curves.append(curve("Actual", actual, now, bold, fill="tozeroy", fillcolor="rgba(215,48,31,0.12)"))
    curves.append(curve("This plan", response.cut_off(now), end, bold | {"dash": "dash"}))
    people_axis = {"rangemode": "tozero", "tickformat": ",~r", "fixedrange": True, "automargin": False}
    return charts.framed(
        curves,
        shapes=[*charts.night_bands(schedule.nights(end)), *charts.now_line(schedule)],
        xaxis=charts.time_axis(schedule.clock, end),
        yaxis=people_axis | {"title": {"text": "People"}},
    )


def finishes(schedule: PlanView) -> list[tuple[str, ...]]:
    """For each site: its name, its state, the finish first promised, the true or expected one, and the slip."""
    promised: dict[str, float] = {}
    for order in (order for entry in record_of(schedule.scenario) for order in entry.orders):
        promised.setdefault(order.site, order.finish)
    names = site_names(schedule.scenario)
    rows = []
    for site in sorted(schedule.scenario.sites, key=lambda site: schedule.finish.get(site.id, float("inf"))):
        was = promised.get(site.id)
        finish = schedule.finish.get(site.id)
        state = "Open" if site.is_open(schedule.scenario.now) else "Under way" if site.open_at else "Planned"
        slip = 0 if was is None or finish is None else round((finish - was) * 60 + MOMENT) / 60
        times = ("" if hours is None else schedule.clock.time(hours) for hours in (was, finish))
        words = f"{wording.duration(abs(slip))} {'later' if slip > 0 else 'sooner'}" if slip else ""
        rows.append((names[site.id], "Not planned" if finish is None else state, *times, words))
    return rows
