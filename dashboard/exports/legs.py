"""A crew's orders, one drive and one repair at a time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dashboard.views import wording
from dashboard.views.plan_view import MOMENT, PlanView
from solver import Crew, Site
from solver.model.graph import Graph
from solver.model.plan import Stop


class OrderLeg(NamedTuple):
    """The way home has no site, start or finish."""

    label: str  # such as B3
    site: Site | None
    goal: str  # the name of the site or depot
    node: int  # where it ends
    depart: float
    arrive: float
    start: float | None
    finish: float | None
    km: float
    roads: list[str]
    line: list[tuple[float, float]]
    waits: list[str]  # sentences on whom it waits for, counts on or works with


def legs_of(schedule: PlanView, crew: Crew) -> list[OrderLeg]:
    graph = schedule.snapped.graph
    route = schedule.routes[crew.id]
    legs = []
    now = crew.available

    def leg(label: str, stop: Stop | None, goal: str, path: Sequence[str], arrive: float) -> OrderLeg:
        site, start, finish = (schedule.sites[stop.site], stop.start, stop.finish) if stop else (None, None, None)
        waits = [*_on_the_way(schedule, crew, path, now, arrive), *(_at_the_site(schedule, crew, stop) if stop else ())]
        way = km_of(graph, path), graph.names_along(path), graph.line_along(path)
        return OrderLeg(label, site, goal, graph.node_index[path[-1]], now, arrive, start, finish, *way, waits)

    for stop in route.stops:
        label = schedule.stop_label(crew.id, stop.site)
        legs.append(leg(label, stop, schedule.sites[stop.site].label, stop.path, stop.arrive or 0.0))
        now = stop.finish or 0.0
    if route.return_path:
        home = next(depot for depot in schedule.scenario.depots if depot.id == crew.depot)
        label = f"{schedule.styles[crew.id].letter} home"
        legs.append(leg(label, None, home.label, route.return_path, schedule.activities[crew.id][-1].end))
    return legs


def km_of(graph: Graph, path: Sequence[str]) -> float:
    return float(graph.km[graph.roads_along(path)].sum())


def _on_the_way(schedule: PlanView, crew: Crew, path: Sequence[str], depart: float, arrive: float) -> Iterator[str]:
    waited = {
        activity.site
        for activity in schedule.activities[crew.id]
        if activity.kind == "Waiting" and depart - MOMENT <= activity.begin < arrive - MOMENT
    }
    passed = []
    for site in dict.fromkeys(schedule.sites_on(path[:-1])):
        team = _team(schedule, site)
        if site in waited:
            yield f"On the way, waits {_until(schedule, site)}."
        elif team and crew not in team:
            passed.append(schedule.stop_label(team[0].id, site))
    if passed:
        yield f"Drives through {wording.listing(passed, len(passed))}, which should be open by then."


def _at_the_site(schedule: PlanView, crew: Crew, stop: Stop) -> Iterator[str]:
    site = schedule.sites[stop.site]
    first = list(site.after)
    if crew.area not in (None, site.area):
        first += [
            other.id for other in schedule.scenario.sites if other.area == crew.area and _team(schedule, other.id)
        ]
    for other in dict.fromkeys(first):
        if schedule.finish[other] > (stop.arrive or 0) + MOMENT:
            yield f"Before starting, waits {_until(schedule, other)}."
    if mates := [mate.label for mate in _team(schedule, site.id) if mate != crew]:
        yield f"Works with {wording.listing(mates, len(mates))}."


def _until(schedule: PlanView, site_id: str) -> str:
    team = _team(schedule, site_id)
    name = schedule.sites[site_id].label
    when = schedule.clock.at(schedule.finish[site_id])
    if not team and schedule.repairs_for(site_id):
        return f"for the work under way at {name} to end, {when}"
    if not team:
        return f"for {name} to open by itself, {when}"
    crews = wording.listing([crew.label for crew in team], len(team))
    return f"for {crews} to finish {name} ({schedule.stop_label(team[0].id, site_id)}), {when}"


def _team(schedule: PlanView, site_id: str) -> list[Crew]:
    return [crew for crew, _ in schedule.visits.get(site_id, ())]
