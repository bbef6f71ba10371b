"""The planner's word: pins, a crew's stops in an order of the planner's own, and why one cannot be followed."""

import math
from collections.abc import Sequence
from typing import Any

from solver.errors import InputError
from solver.live.orders import Orders, still_due
from solver.live.ways import soonest_way
from solver.model.members import Crew, Site
from solver.model.past import RepairOrder
from solver.model.plan import Plan
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.planning import solve
from solver.schedule.road_lookup import RoadLookup
from solver.schedule.schedule import Schedule

NO_PINS: dict[str, Any] = {"crew": None, "turn": None, "not_crews": (), "leave_out": False}
SECOND_OPINION = 4000  # iterations of search before a pin is refused


class BlockedError(InputError):
    """A pin cannot be followed. It could if the crew first repaired the sites in `way`, where there are any."""

    def __init__(self, reason: str, site: str, way: Sequence[str] = ()) -> None:
        super().__init__(reason)
        self.site = site
        self.way = tuple(way)


def pinned_sites(scenario: Scenario) -> list[Site]:
    """The sites that still need a crew and carry any pin."""
    return [site for site in scenario.sites if site.open_at is None and site != site.model_copy(update=NO_PINS)]


def without_pins(scenario: Scenario) -> Scenario:
    """The scenario with every pin lifted."""
    return scenario.replace(sites=[site.replace(**NO_PINS) for site in scenario.sites])


def free(scenario: Scenario, site: str) -> Scenario:
    """Lifts every pin of one site."""
    return _with(scenario, {site: NO_PINS})


def leave_out(scenario: Scenario, site: str) -> Scenario:
    """Bars every crew from a site, in place of its other pins."""
    return _with(scenario, {site: NO_PINS | {"leave_out": True}})


def forbid(scenario: Scenario, site: str, crew: str) -> Scenario:
    """Bars one crew from a site, and lifts a pin to that crew."""
    old = _due(scenario, site)
    unpinned = {"crew": None, "turn": None} if old.crew == crew else {}
    return _with(scenario, {site: unpinned | {"not_crews": tuple(dict.fromkeys((*old.not_crews, crew)))}})


def pin(scenario: Scenario, site: str, crew: str) -> Scenario:
    """Gives a site to one crew, at whatever point of its route suits the plan."""
    return _with(scenario, {site: _given_to(scenario, site, crew, None)})


def put_first(scenario: Scenario, site: str, crew: str, way: Sequence[str] = ()) -> Scenario:
    """Gives a site to a crew before its other turns. Only the sites in `way` come sooner."""
    turns = [*way, site, *(one.id for one in scenario.turns(crew))]
    return in_order(scenario, crew, list(dict.fromkeys(turns)))


def in_order(scenario: Scenario, crew: str, sites: Sequence[str]) -> Scenario:
    """The crew does these sites first, in this order, and alone."""
    released = {site.id: {"turn": None} for site in scenario.turns(crew)}
    return _with(scenario, released | {one: _given_to(scenario, one, crew, turn) for turn, one in enumerate(sites, 1)})


def obeying(snapped: SnappedScenario, orders: Orders) -> Plan:
    """The orders, changed only as the pins demand. Raises BlockedError if a pinned site is then not repaired."""
    from solver.live.dispatcher import carry_on  # Numba is slow to import

    plan = carry_on(snapped, _with_turns(snapped.scenario, orders))
    if _disobeyed(snapped.scenario, plan):
        plan = solve(snapped, start=plan, iterations=SECOND_OPINION)
    for site in _disobeyed(snapped.scenario, plan)[:1]:
        raise _blocked(snapped, plan, site)
    return plan


def _due(scenario: Scenario, site_id: str) -> Site:
    site = next((site for site in scenario.sites if site.id == site_id), None)
    if site is None or site.open_at is not None:
        raise InputError(f"{site.label if site else site_id!r} needs no crew any more. Choose another site.")
    return site


def _given_to(scenario: Scenario, site_id: str, crew_id: str, turn: int | None) -> dict[str, Any]:
    site = _due(scenario, site_id)
    crew = next((crew for crew in scenario.crews if crew.id == crew_id), None)
    if crew is None:
        raise InputError(f"The crew {crew_id!r} is not on duty. Choose another.")
    if lacking := [skill for skill in site.needs if skill not in crew.skills]:
        raise InputError(
            f"{crew.label} cannot repair {site.label}, which needs {', '.join(lacking)}. Choose another crew."
        )
    barred = tuple(other for other in site.not_crews if other != crew_id)
    return {"crew": crew_id, "turn": turn, "not_crews": barred, "leave_out": False}


def _with(scenario: Scenario, changes: dict[str, dict[str, Any]]) -> Scenario:
    for site in changes:
        _due(scenario, site)
    return scenario.replace(
        sites=[one.replace(**changes[one.id]) if one.id in changes else one for one in scenario.sites]
    )


def _with_turns(scenario: Scenario, orders: Orders) -> list[RepairOrder]:
    """A crew's turns take the places of its first stops, so that the other crews' sequence is kept."""
    pins = {site.id: site.crew for site in scenario.sites if site.crew}
    merged = [one.replace(crews=(pins[one.site],)) if one.site in pins else one for one in still_due(scenario, orders)]
    for crew in scenario.crews:
        turns = {site.id: site.turn or 0 for site in scenario.turns(crew.id)}
        slots = [slot for slot, order in enumerate(merged) if order.crews == (crew.id,)]
        own = sorted((merged[slot] for slot in slots), key=lambda order: turns.get(order.site, math.inf))
        for slot, order in zip(slots, own, strict=True):
            merged[slot] = order
    return merged


def _disobeyed(scenario: Scenario, plan: Plan) -> list[Site]:
    left = {site.id for site in plan.unrepaired}
    return sorted(
        (site for site in scenario.sites if site.crew and site.id in left), key=lambda one: one.turn or math.inf
    )


def _blocked(snapped: SnappedScenario, plan: Plan, site: Site) -> BlockedError:
    lookup = RoadLookup(snapped)
    finish = Schedule(snapped, plan).finish
    crew = lookup.crews[site.crew or ""]
    refusal = f"{crew.label} cannot repair {site.label}{' at that point' * bool(site.turn)}"
    first = [other for other in site.after if other not in finish or _comes_later(lookup.sites[other], site)]
    if first:
        names = " and ".join(lookup.sites[other].label for other in first)
        own = first if all(crew.can_repair(lookup.sites[other]) for other in first) else ()
        return BlockedError(f"{refusal}: {names} must be finished before work starts there.", site.id, own)
    way = _obstacles(lookup, crew, site, finish)
    if way:
        names = ", ".join(lookup.sites[other].label for other in way)
        return BlockedError(f"{refusal}: the way is blocked by {names}, which no other crew clears.", site.id, way)
    if way is None:
        return BlockedError(f"{refusal}: no road leads there, or it crosses damage that nobody can clear.", site.id)
    if crew.area not in (None, site.area):
        return BlockedError(f"{refusal}: it must first see its own area, {crew.area}, finished.", site.id)
    return BlockedError(f"{refusal}. {next(left.reason for left in plan.unrepaired if left.id == site.id)}", site.id)


def _comes_later(other: Site, site: Site) -> bool:
    return other.open_at is None and other.crew == site.crew and (other.turn or math.inf) > (site.turn or math.inf)


def _obstacles(lookup: RoadLookup, crew: Crew, site: Site, finish: dict[str, float]) -> list[str] | None:
    """The unrepaired sites on the way that takes this crew the least time to clear."""

    def is_closed(other: str) -> bool:
        return other not in finish or _comes_later(lookup.sites[other], site)

    def clearing(other: str, hours: float) -> float:
        if not is_closed(other):
            return hours
        return hours + crew.usual_hours(lookup.sites[other]) if crew.can_repair(lookup.sites[other]) else math.inf

    earlier = [one for one in lookup.scenario.turns(crew.id) if (one.turn or 0) < (site.turn or 0)]
    origin = lookup.site_node[earlier[-1].id] if earlier else lookup.origin[crew.id]
    path = soonest_way(lookup, crew, origin, lookup.site_node[site.id], clearing)
    if path is None:
        return None
    return [other for node in path[:-1] for other in lookup.blockers.get(node, ()) if is_closed(other)]
