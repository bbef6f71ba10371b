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


def legs_of(plan_view: PlanView, crew: Crew) -> list[OrderLeg]:
    """A crew's legs in order: one for each stop, and one for the way home if it returns."""
    graph = plan_view.snapped.graph
    route = plan_view.routes[crew.id]
    legs = []
    now = crew.available

    def leg(label: str, stop: Stop | None, goal: str, path: Sequence[str], arrive: float) -> OrderLeg:
        site, start, finish = (plan_view.sites[stop.site], stop.start, stop.finish) if stop else (None, None, None)
        waits = [
            *_on_the_way(plan_view, crew, path, now, arrive),
            *(_at_the_site(plan_view, crew, stop) if stop else ()),
        ]
        way = km_of(graph, path), graph.names_along(path), graph.line_along(path)
        return OrderLeg(label, site, goal, graph.node_index[path[-1]], now, arrive, start, finish, *way, waits)

    for stop in route.stops:
        label = plan_view.stop_label(crew.id, stop.site)
        legs.append(leg(label, stop, plan_view.sites[stop.site].label, stop.path, stop.arrive or 0.0))
        now = stop.finish or 0.0
    if route.return_path:
        home = next(depot for depot in plan_view.scenario.depots if depot.id == crew.depot)
        label = f"{plan_view.styles[crew.id].letter} home"
        legs.append(leg(label, None, home.label, route.return_path, plan_view.activities[crew.id][-1].end))
    return legs


def km_of(graph: Graph, path: Sequence[str]) -> float:
    """The length of a path of node ids."""
    return float(graph.km[graph.roads_along(path)].sum())


def _on_the_way(plan_view: PlanView, crew: Crew, path: Sequence[str], depart: float, arrive: float) -> Iterator[str]:
    waited = {
        activity.site
        for activity in plan_view.activities[crew.id]
        if activity.kind == "Waiting" and depart - MOMENT <= activity.begin < arrive - MOMENT
    }
    passed = []
    for site in dict.fromkeys(plan_view.sites_on(path[:-1])):
        team = _team(plan_view, site)
        if site in waited:
            yield f"On the way, waits {_until(plan_view, site)}."
        elif team and crew not in team:
            passed.append(plan_view.stop_label(team[0].id, site))
    if passed:
        yield f"Drives through {wording.listing(passed, len(passed))}, which should be open by then."


def _at_the_site(plan_view: PlanView, crew: Crew, stop: Stop) -> Iterator[str]:
    site = plan_view.sites[stop.site]
    first = list(site.after)
    if crew.area not in (None, site.area):
        first += [
            other.id for other in plan_view.scenario.sites if other.area == crew.area and _team(plan_view, other.id)
        ]
    for other in dict.fromkeys(first):
        if plan_view.finish[other] > (stop.arrive or 0) + MOMENT:
            yield f"Before starting, waits {_until(plan_view, other)}."
    if mates := [mate.label for mate in _team(plan_view, site.id) if mate != crew]:
        yield f"Works with {wording.listing(mates, len(mates))}."


def _until(plan_view: PlanView, site_id: str) -> str:
    team = _team(plan_view, site_id)
    name = plan_view.sites[site_id].label
    when = plan_view.clock.at(plan_view.finish[site_id])
    if not team and plan_view.repairs_for(site_id):
        return f"for the work under way at {name} to end, {when}"
    if not team:
        return f"for {name} to open by itself, {when}"
    crews = wording.listing([crew.label for crew in team], len(team))
    return f"for {crews} to finish {name} ({plan_view.stop_label(team[0].id, site_id)}), {when}"


def _team(plan_view: PlanView, site_id: str) -> list[Crew]:
    return [crew for crew, _ in plan_view.visits.get(site_id, ())]
