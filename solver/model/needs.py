"""Changes to what communities need. Each function returns a changed copy."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import count
from typing import Any

from solver.errors import InputError
from solver.model.communities import HOSPITAL, POWER, WATER, Community, ServiceId, communities_of, people_of
from solver.model.counting import counted
from solver.model.members import Demand
from solver.model.scenario import Scenario

HOSPITAL_HOURS = 1.0  # the longest drive to a hospital, until the user says otherwise
UTILITIES = (POWER, WATER)  # these come by a line or a pipe, unless a depot offers them
_DIGITS = 12  # a product of typed numbers is rounded to these, so that 0.1 × 30 is 3


def importance_of(need: Demand) -> float | None:
    """How many times each of its people counts. None if it has no people."""
    return _tidy(need.weight / people_of(need)) if people_of(need) else None


def with_importance(need: Demand, importance: float | None) -> Demand:
    """The need with each of its people counting so many times, after its golden time too. None is once."""
    importance = 1 if importance is None else importance
    factor = importance / (importance_of(need) or importance)
    later = None if need.weight_after is None else _tidy(need.weight_after * factor)
    penalty = _tidy(need.golden_penalty * factor)
    return need.replace(**_weighing(people_of(need), importance), weight_after=later, golden_penalty=penalty)


def with_people(need: Demand, people: float) -> Demand:
    """The need with so many people, who count as much as before."""
    importance = importance_of(need)
    return need.replace(**_weighing(people, 1 if importance is None else importance))


def with_minutes(need: Demand, minutes: float | None) -> Demand:
    """The need with this longest drive, in place of any limit in km. None leaves it to the detour rule."""
    return need.replace(max_km=None, max_hours=None if minutes is None else minutes / 60)


def with_each_need(
    scenario: Scenario, service: ServiceId, among: Collection[str] | None, change: Callable[[Demand], Demand]
) -> Scenario:
    """Changes the need of this service in the communities with these ids, or in all."""
    return with_demands(scenario, [change(need) for one in _chosen(scenario, among) if (need := one.need(service))])


def with_need(scenario: Scenario, service: ServiceId, among: Collection[str] | None = None) -> Scenario:
    """Gives the need to the communities with these ids, or to all. It is set as for most of those that have it."""
    others = [demand for demand in scenario.demands if demand.service == service]
    is_offered = any(depot.serves(service) for depot in scenario.depots)
    by_road = _usual((one.by_road for one in others), is_offered or service not in UTILITIES)
    if by_road and service is not None and not is_offered:
        raise InputError(f"No place offers {service!r} yet. Add one first: under Needs, or in a depot's Offers.")
    max_hours = _usual((one.max_hours for one in others), HOSPITAL_HOURS if service == HOSPITAL else None)
    importance = _usual(filter(None, map(importance_of, others)), 1.0)
    taken = {demand.id for demand in scenario.demands}
    added = []
    for community in _chosen(scenario, among):
        if community.need(service) is None:
            need_id = _free_id(community, service, taken)
            taken.add(need_id)
            added.append(
                Demand(
                    id=need_id,
                    **community.main.model_dump(include={"name", "node", "lon", "lat"}),
                    **_weighing(community.people, importance),
                    service=service,
                    by_road=by_road,
                    max_hours=max_hours,
                    community=None if need_id == community.id else community.id,
                )
            )
    return scenario.replace(demands=[*scenario.demands, *added])


def without_need(scenario: Scenario, service: ServiceId, among: Collection[str] | None = None) -> Scenario:
    """Takes the need from the communities with these ids, or from all. Refuses to leave one with none."""
    losing = [community for community in _chosen(scenario, among) if community.need(service)]
    if bare := [community for community in losing if len(community.needs) == 1]:
        who = (
            repr(bare[0].label) if len(bare) == 1 else f"{counted(len(bare), 'community')}, such as {bare[0].label!r},"
        )
        raise InputError(f"{who} would be left with no need. Tick another need first, or delete the community.")
    gone = {need.id for community in losing for need in community.needs if need.service == service}
    return scenario.replace(demands=[demand for demand in scenario.demands if demand.id not in gone])


def with_shared_needs(scenario: Scenario, newcomer: str) -> Scenario:
    """Gives the community with this id every need that all the others have."""
    others = [{need.service for need in one.needs} for one in communities_of(scenario) if one.id != newcomer]
    for service in sorted(filter(None, set.intersection(*others) if others else ())):
        scenario = with_need(scenario, service, [newcomer])
    return scenario


def with_needs_following(before: Scenario, after: Scenario, stated: Collection[str] = ()) -> Scenario:
    """`after`, in which a community's other needs follow its main one's new name, position and people.

    The needs whose ids are in `stated` stay as they are.
    """
    present = {demand.id: demand for demand in after.demands}
    followers = {}
    for community in communities_of(before):
        old, *others = community.needs
        new = present.get(old.id, old)
        for need in others if new != old else ():
            if need.id in present and need.id not in stated:
                followers[need.id] = _following(present[need.id], old, new)
    return with_demands(after, followers.values())


def with_demands(scenario: Scenario, changed: Iterable[Demand]) -> Scenario:
    """The scenario with these demands in place of those of the same ids."""
    by_id = {demand.id: demand for demand in changed}
    return scenario.replace(demands=[by_id.get(one.id, one) for one in scenario.demands]) if by_id else scenario


def waiting_instead(demands: Sequence[Demand], sites: Mapping[str, Sequence[str]]) -> list[Demand]:
    """The demands, where each that waits for one of these sites waits for those that it maps to, if any."""

    def redirected(demand: Demand) -> Demand:
        awaited = tuple(dict.fromkeys(new for old in demand.waits_for for new in sites.get(old, [old])))
        return demand if awaited == demand.waits_for else demand.replace(waits_for=awaited)

    return [redirected(demand) for demand in demands]


def _following(need: Demand, old: Demand, new: Demand) -> Demand:
    if need.name == old.name:
        need = need.replace(name=new.name)
    if (need.node, need.lon, need.lat) == (old.node, old.lon, old.lat):
        need = need.replace(node=new.node, lon=new.lon, lat=new.lat)
    if people_of(new) == people_of(old):
        return need
    share = people_of(need) / people_of(old) if people_of(old) else 1
    return with_people(need, people_of(new) if share == 1 else _tidy(share * people_of(new)))


def _weighing(people: float, importance: float) -> dict[str, Any]:
    if importance == 1:
        return {"weight": people, "headcount": None}
    return {"weight": _tidy(people * importance), "headcount": people}


def _chosen(scenario: Scenario, among: Collection[str] | None) -> list[Community]:
    return [community for community in communities_of(scenario) if among is None or community.id in among]


def _usual(values: Iterable[Any], default: Any) -> Any:
    return next((value for value, _ in Counter(values).most_common(1)), default)


def _free_id(community: Community, service: ServiceId, taken: Collection[str]) -> str:
    if service is None and community.id not in taken:
        return community.id
    stem = f"{community.id}/{service or 'relief'}"
    return next(name for n in count(1) if (name := stem if n == 1 else f"{stem}-{n}") not in taken)


def _tidy(number: float) -> float:
    return float(f"{number:.{_DIGITS}g}")
