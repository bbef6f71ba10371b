"""A crew's orders, one drive and one repair at a time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dashboard.languages import _
from dashboard.views import wording
from dashboard.views.plan_view import PlanView
from solver import Crew, Site
from solver.model.graph import Graph
from solver.model.past import Activity

STOPS_NAMED = 6


class OrderLeg(NamedTuple):
    """A drive to a stop and the repair there. The way home has no site, start or finish."""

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
    activities: Sequence[Activity]  # from the end of the crew's last repair, rests included


def legs_of(plan_view: PlanView, crew: Crew) -> list[OrderLeg]:
    """A crew's legs in order: one for each stop, and one for the way home if it returns."""
    route = plan_view.routes[crew.id]
    day = plan_view.activities[crew.id]
    ends = {activity.site: index + 1 for index, activity in enumerate(day) if activity.kind == "Repairing"}
    legs = []
    first = 0
    for stop in route.stops:
        legs.append(_leg(plan_view, crew, plan_view.sites[stop.site], stop.path, day[first : ends[stop.site]]))
        first = ends[stop.site]
    if route.return_path and legs:
        legs.append(_leg(plan_view, crew, None, route.return_path, day[first:]))
    return legs


def km_of(graph: Graph, path: Sequence[str]) -> float:
    """The length of a path of node ids."""
    return float(graph.km[graph.roads_along(path)].sum())


def _leg(
    plan_view: PlanView, crew: Crew, site: Site | None, path: Sequence[str], activities: Sequence[Activity]
) -> OrderLeg:
    graph = plan_view.snapped.graph
    on_duty = [activity for activity in activities if activity.kind != "Resting"]
    arrived = _arrived(on_duty)
    depart = on_duty[0].begin if on_duty else plan_view.activities[crew.id][-1].end
    home = next(depot for depot in plan_view.scenario.depots if depot.id == crew.depot)
    return OrderLeg(
        label=plan_view.stop_label(crew.id, site.id) if site else f"{plan_view.styles[crew.id].letter} home",
        site=site,
        goal=(site or home).label,
        node=graph.node_index[path[-1]],
        depart=depart,
        arrive=on_duty[arrived - 1].end if arrived else depart,
        start=next((activity.begin for activity in on_duty if activity.kind == "Repairing"), None),
        finish=plan_view.finish[site.id] if site else None,
        km=km_of(graph, path),
        roads=graph.names_along(path),
        line=graph.line_along(path),
        waits=waits_of(plan_view, crew, site, path, activities),
        activities=activities,
    )


def waits_of(
    plan_view: PlanView, crew: Crew, site: Site | None, path: Sequence[str], activities: Sequence[Activity]
) -> list[str]:
    """Sentences on whom a crew waits for, counts on or works with, on one leg."""
    arrived = _arrived(activities)
    waits = list(_on_the_way(plan_view, crew, path, activities[:arrived]))
    return [*waits, *_at_the_site(plan_view, crew, site, activities[arrived:])] if site else waits


def _arrived(activities: Sequence[Activity]) -> int:
    """How many of a leg's activities come before its arrival."""
    return max((index + 1 for index, activity in enumerate(activities) if activity.kind == "Driving"), default=0)


def _causes(activities: Sequence[Activity]) -> list[str]:
    """The sites that these activities wait for. A rest may have broken one wait in parts."""
    return list(dict.fromkeys(activity.cause for activity in activities if activity.cause))


def _on_the_way(plan_view: PlanView, crew: Crew, path: Sequence[str], drive: Sequence[Activity]) -> Iterator[str]:
    awaited = _causes(drive)
    yield from (_("On the way, waits {until}.", until=_until(plan_view, site)) for site in awaited)
    if passed := _stops_of_others(plan_view, crew, plan_view.sites_on(path[:-1]), awaited):
        yield _("Drives through {stops}, which should be open by then.", stops=passed)


def _at_the_site(plan_view: PlanView, crew: Crew, site: Site, stay: Sequence[Activity]) -> Iterator[str]:
    awaited = _causes(stay)
    yield from (_("Before starting, waits {until}.", until=_until(plan_view, other)) for other in awaited)
    if earlier := _stops_of_others(plan_view, crew, site.after, awaited):
        yield _("Starts only after {stops}, which should be finished by then.", stops=earlier)
    if mates := [mate.label for mate in _team(plan_view, site.id) if mate != crew]:
        yield _("Works with {crews}.", crews=wording.listing(mates, len(mates)))


def _stops_of_others(plan_view: PlanView, crew: Crew, sites: Sequence[str], told: Sequence[str]) -> str:
    """Those of the sites that other crews repair, as "A1 and C2", less the ones that were `told` of already."""
    teams = {site: _team(plan_view, site) for site in sites if site not in told}
    others = [site for site, team in teams.items() if team and crew not in team]
    if len(others) > STOPS_NAMED:  # the last to open are those that could hold it up
        others.sort(key=lambda site: -plan_view.finish[site])
    return wording.listing([plan_view.stop_label(teams[site][0].id, site) for site in others], STOPS_NAMED)


def _until(plan_view: PlanView, site_id: str) -> str:
    team = _team(plan_view, site_id)
    name = plan_view.sites[site_id].label
    when = plan_view.clock.at(plan_view.finish[site_id])
    if not team and plan_view.repairs_for(site_id):
        return _("for the work under way at {site} to end, {when}", site=name, when=when)
    if not team:
        return _("for {site} to open by itself, {when}", site=name, when=when)
    crews = wording.listing([crew.label for crew in team], len(team))
    site = f"{name} ({plan_view.stop_label(team[0].id, site_id)})"
    return _("for {crews} to finish {site}, {when}", crews=crews, site=site, when=when)


def _team(plan_view: PlanView, site_id: str) -> list[Crew]:
    return [crew for crew, _stop in plan_view.visits.get(site_id, ())]
