"""Each site and community as it stands, and when it is expected to open, as GeoJSON."""

from collections.abc import Iterator
from typing import Any

from dashboard.field.shift_orders import shift_orders
from dashboard.views.clock import ScenarioClock
from dashboard.views.plan_view import PlanView
from dashboard.workspace.roads import cut_off_in, snapped_of
from dashboard.workspace.store import PlanResult, Revision
from solver.model.communities import communities_of
from solver.model.site_numbers import site_numbers

Position = tuple[float, float] | None
Properties = dict[str, Any]


def status_layer(revision: Revision, result: PlanResult | None) -> dict[str, Any]:
    """States are those of the scenario's last advance. Expected times are the latest plan's, even if out of date."""
    scenario = revision.scenario
    orders = shift_orders(result)
    view = orders.view if orders else None
    clock = ScenarioClock(scenario, scenario.now)
    plan = "none" if result is None or view is None else "current" if result.fits(scenario) else "out_of_date"

    def stamp(hours: float | None) -> str | None:
        moment = clock.moment(hours)
        return moment.isoformat() if moment else None

    shared = {"as_of_hours": scenario.now, "as_of": stamp(scenario.now), "plan": plan}
    features = [
        {
            "type": "Feature",
            "geometry": position and {"type": "Point", "coordinates": position},
            "properties": own | {"opens_at": stamp(own["opens_hours"])} | shared,
        }
        for position, own in (*_sites(revision, view), *_communities(revision, view))
    ]
    return {"type": "FeatureCollection", "features": features}


def _sites(revision: Revision, view: PlanView | None) -> Iterator[tuple[Position, Properties]]:
    scenario = revision.scenario
    snapped = snapped_of(revision)
    numbers = site_numbers(scenario)
    days = scenario.past.days.values() if scenario.past else ()
    begun = {one.site for day in days for one in day if one.kind == "Repairing" and one.begin <= scenario.now}
    for site in scenario.sites:
        planned = view.finish.get(site.id) if view and site.id in view.visits else None
        opens = planned if site.open_at is None else site.open_at
        state = "not_planned" if opens is None else "planned"
        if site.open_at is not None and site.id in begun:
            state = "under_way"
        properties = {
            "kind": "site",
            "id": site.id,
            "name": site.label,
            "number": numbers[site.id],
            "blocks_road": site.blocks,
            "state": "open" if site.is_open(scenario.now) else state,
            "opens_hours": opens,
        }
        yield snapped.position(snapped.site_nodes[site.id]), properties


def _communities(revision: Revision, view: PlanView | None) -> Iterator[tuple[Position, Properties]]:
    snapped = snapped_of(revision)
    cut_off = cut_off_in(revision)
    now = revision.scenario.now
    for community in communities_of(revision.scenario):
        lacking = [need for need in community.needs if need.id in cut_off]
        times = [view.opens.get(need.id) if view else None for need in lacking]
        # A plan that is out of date may not know that it is cut off.
        expected = [hours for hours in times if hours is not None and hours > now]
        properties = {
            "kind": "community",
            "id": community.id,
            "name": community.label,
            "people": community.people,
            "lacks": "; ".join(need.service or "relief" for need in lacking),
            "state": "cut_off" if lacking else "open",
            "opens_hours": max(expected) if lacking and len(expected) == len(lacking) else None,
        }
        yield snapped.position(snapped.demand_nodes[community.main.id], community.main), properties
