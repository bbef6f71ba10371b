"""How a variant's input differs from another's, in words."""

from collections.abc import Iterator, Sequence
from typing import Any

from dashboard.views import wording
from dashboard.views.fields import FIELDS, POSITION, RULES
from dashboard.views.goals import TERM_NAMES, goal_of
from dashboard.views.needs import importance_words
from dashboard.views.services import is_relief_alone, service_named
from solver import Demand, Scenario
from solver.model.communities import ServiceId, communities_of, people_of, services_needed
from solver.model.members import NOUNS, Kind, Located
from solver.model.needs import importance_of
from solver.model.scenario import members_of

SPELT_OUT = 2  # changes of one field that are told one by one


def differences(before: Scenario, after: Scenario) -> list[str]:
    """A line for each way in which `after` differs from `before`: members, rules, goal and roads."""
    lines = [line for kind in ("crews", "sites") for line in _of_kind(kind, before, after)]
    for service in dict.fromkeys([*services_needed(before), *services_needed(after)]):
        lines += _of_service(service, before, after)
    lines += _of_kind("depots", before, after)
    for rule in RULES:
        old = getattr(before.rules, rule.name)
        new = getattr(after.rules, rule.name)
        if old != new:
            lines.append(f"{rule.label.replace(' (Γ)', '')}: {_spelt(old)} → {_spelt(new)}")
    if goal_of(before).objective != goal_of(after).objective:
        lines.append(f"Goal: {_goal(before)} → {_goal(after)}")
    if before.network != after.network:
        same_roads = before.network.replace(speeds=after.network.speeds) == after.network
        lines.append("Other driving speeds" if same_roads else "Other roads")
    return lines


def _of_kind(kind: Kind, before: Scenario, after: Scenario) -> Iterator[str]:
    return _members(kind, members_of(before, kind), members_of(after, kind))


def _of_service(service: ServiceId, before: Scenario, after: Scenario) -> Iterator[str]:
    """Each service is told apart, so that a community counts once in a line."""
    old, new = (_needs(scenario, service) for scenario in (before, after))
    heading = "" if is_relief_alone(before) and is_relief_alone(after) else f"{service_named(service).name}. "
    lines = list(_members("demands", list(map(_unweighed, old)), list(map(_unweighed, new))))
    earlier = {need.id: importance_of(need) for need in old}
    pairs = {(earlier.get(need.id), importance_of(need)) for need in new}
    for was, now in sorted((was, now) for was, now in pairs if was is not None and now not in (None, was)):
        lines.append(f"An hour without it counts: {importance_words(was)} → {importance_words(now or 0)}".capitalize())
    return (heading + line for line in lines)


def _needs(scenario: Scenario, service: ServiceId) -> list[Demand]:
    """Each under its community's name."""
    communities = communities_of(scenario)
    return [need.model_copy(update={"name": one.main.name}) for one in communities if (need := one.need(service))]


def _unweighed(need: Demand) -> Demand:
    return need.model_copy(update={"weight": people_of(need), "headcount": None})


def _members(kind: Kind, before: Sequence[Located], after: Sequence[Located]) -> Iterator[str]:
    old, new = ({member.id: member for member in members} for members in (before, after))
    for verb, own, other in (("Adds", new, old), ("Drops", old, new)):
        if names := [member.label for member in own.values() if member.id not in other]:
            yield f"{verb} {wording.counted(len(names), NOUNS[kind])}: {wording.listing(names)}"
    pairs = [(old[key], member) for key, member in new.items() if key in old]
    if moved := [b.label for a, b in pairs if (a.node, a.lon, a.lat) != (b.node, b.lon, b.lat)]:
        yield f"Moves {wording.listing(moved)}"
    for field in (field for field in FIELDS[kind] if field not in POSITION):
        changes = [(a.label, getattr(a, field.name), getattr(b, field.name)) for a, b in pairs]
        changes = [change for change in changes if change[1] != change[2]]
        if len(changes) > SPELT_OUT:
            yield f"{field.label}: differs for {wording.counted(len(changes), NOUNS[kind])}"
        else:
            yield from (f"{field.label} of {label}: {_spelt(was)} → {_spelt(now)}" for label, was, now in changes)


def _goal(scenario: Scenario) -> str:
    goal = goal_of(scenario)
    if goal.name != "Custom weights":
        return goal.name
    return " + ".join(f"{weight:,g} × {TERM_NAMES[term].lower()}" for term, weight in goal.objective.items())


def _spelt(value: Any) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case int() | float():
            return f"{value:,g}"
        case dict():
            return _spelt(tuple(f"{key} = {hours:g}" for key, hours in value.items()))
        case tuple():
            return ", ".join(value) or "none"
    return value or "none"
