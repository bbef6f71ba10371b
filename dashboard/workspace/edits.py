"""Edits, as functions from the latest scenario to the next.

Each says only what the user changed, so that edits from several browsers combine. Where two change the same
value, the second is refused.
"""

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any, Literal, NamedTuple

from dashboard.workspace.shifts import shifts_of_a_new_crew
from solver.errors import InputError
from solver.model.communities import communities_of, community_by_demand, people_of
from solver.model.counting import counted
from solver.model.members import KINDS, NOUNS, Depot, Kind, Located
from solver.model.needs import with_demands, with_needs_following, with_people, with_shared_needs
from solver.model.network import CLASS_KMH, SURFACE_KMH
from solver.model.repair_times import REPAIR_TIMES
from solver.model.scenario import Scenario, bases_of, members_of

SpeedTable = Literal["by_class", "by_surface"]
DEFAULT_SPEEDS: dict[SpeedTable, Mapping[str, float]] = {"by_class": CLASS_KMH, "by_surface": SURFACE_KMH}

# What a new point gets until the user says otherwise.
STARTING_VALUES: dict[Kind, dict[str, Any]] = {
    "sites": {},
    "demands": {"weight": 100},
    "crews": {},
    "depots": {},
}


class FieldChange(NamedTuple):
    """A user's change to one value. It is refused if the stored value is by now neither `seen` nor `new`."""

    seen: Any  # the value that the user was looking at
    new: Any


def find(scenario: Scenario, kind: Kind, member_id: str) -> Located | None:
    """The member of this kind and id, or None."""
    return next((member for member in members_of(scenario, kind) if member.id == member_id), None)


def add(scenario: Scenario, kind: Kind, fields: Mapping[str, Any]) -> Scenario:
    """Appends a member under a fresh id. The first depot comes with a crew, so that it can be planned for.

    A community comes with the needs that all the others have.
    """
    taken = {member.id for member in members_of(scenario, kind)}
    communities = {community.id for community in communities_of(scenario)} if kind == "demands" else set()
    first = len(communities or taken) + 1
    taken |= communities
    number = next(n for n in count(first) if f"{NOUNS[kind]}-{n}" not in taken)
    row = {"id": f"{NOUNS[kind]}-{number}", "name": f"{NOUNS[kind].capitalize()} {number}"} | STARTING_VALUES[kind]
    if kind == "sites":
        row["repair_hours"] = scenario.assumed("site")
    if kind == "crews":
        if not scenario.depots:
            raise InputError("A crew needs a depot. Put one on the map first.")
        row["depot"] = (bases_of(scenario) or scenario.depots)[0].id
        row["shifts"] = shifts_of_a_new_crew(scenario)
    document = _document(scenario)
    document[kind].append(row | dict(fields))
    added = Scenario(**document)  # unlike `from_dict`, this holds the limits
    if kind == "demands" and not fields.get("service") and not fields.get("community"):
        return with_shared_needs(added, added.demands[-1].id)
    return add(added, "crews", {}) if kind == "depots" and bases_of(added) and not bases_of(scenario) else added


def update(scenario: Scenario, kind: Kind, member_id: str, changes: Mapping[str, FieldChange]) -> Scenario:
    """Changes some fields of one member. A value of None restores the field's default.

    A community's other needs follow its main one's name, position and people.
    """
    member = find(scenario, kind, member_id)
    if member is None:
        raise InputError(f"The {NOUNS[kind]} {member_id!r} has been deleted meanwhile. Undo brings it back.")
    values = _agreed(member.model_dump(mode="json"), changes)
    if values.get("node") is not None:
        values = {"lon": None, "lat": None} | values
    elif values.get("lon") is not None or values.get("lat") is not None:
        values = {"node": None} | values
    if values.get("crew", True) is None:  # a turn is among the sites of a crew
        values = {"turn": None} | values
    if isinstance(member, Depot) and "offers" in values:
        _require_other_providers(scenario, member, set(member.offers) - set(values["offers"] or ()))
    document = _document(scenario)
    document[kind] = [_merged(row, values) if row["id"] == member_id else row for row in document[kind]]
    if values.get("id"):
        _redirect(document, kind, member_id, values["id"])
    changed = Scenario.from_dict(document)
    return with_needs_following(scenario, changed) if kind == "demands" else changed


def move(scenario: Scenario, kind: Kind, seen: Located, lon: float, lat: float) -> Scenario:
    """Puts a member at new coordinates, unless somebody else has moved it meanwhile."""
    changes = {
        "lon": FieldChange(seen.lon, lon),
        "lat": FieldChange(seen.lat, lat),
        "node": FieldChange(seen.node, None),
    }
    return update(scenario, kind, seen.id, changes)


def remove(scenario: Scenario, kind: Kind, member_id: str) -> Scenario:
    """Deletes a member and the links to it. A depot's crews are never dropped or moved unasked."""
    if kind == "depots" and (based := [crew.label for crew in scenario.crews if crew.depot == member_id]):
        raise InputError(f"This depot is the base of {', '.join(based)}. Give them another depot or delete them first.")
    if isinstance(depot := find(scenario, kind, member_id), Depot):
        _require_other_providers(scenario, depot, depot.offers)
    document = _document(scenario)
    document[kind] = [row for row in document[kind] if row["id"] != member_id]
    _redirect(document, kind, member_id, None)
    return Scenario.from_dict(document)


def remove_community(scenario: Scenario, demand_id: str) -> Scenario:
    """Deletes the community that has this need, with all its needs."""
    community = community_by_demand(scenario).get(demand_id)
    gone = {need.id for need in community.needs} if community else set()
    return scenario.replace(demands=[demand for demand in scenario.demands if demand.id not in gone])


def set_people(scenario: Scenario, demand_id: str, change: FieldChange) -> Scenario:
    """Changes the people of the community that has this need. Each of its needs counts as much as before."""
    community = community_by_demand(scenario).get(demand_id)
    if community is None:
        raise InputError(f"The community {demand_id!r} has been deleted meanwhile. Undo brings it back.")
    people = _agreed({"people": community.people}, {"people": change})["people"]
    people = community.main.replace(weight=1 if people is None else people).weight  # refuses a bad number
    shares = [people_of(need) / community.people if community.people else 1 for need in community.needs]
    return with_demands(scenario, map(with_people, community.needs, (share * people for share in shares)))


def set_rules(scenario: Scenario, changes: Mapping[str, FieldChange]) -> Scenario:
    """Changes some of the rules. A value of None restores the default."""
    rules = _merged(scenario.rules.to_dict(), _agreed(dict(scenario.rules), changes))
    return Scenario.from_dict(_document(scenario) | {"rules": rules})


def set_fields(scenario: Scenario, changes: Mapping[str, FieldChange]) -> Scenario:
    """Changes the scenario's own fields, such as its name and its objective."""
    return Scenario.from_dict(_document(scenario) | _agreed(dict(scenario), changes))


def set_weight(scenario: Scenario, term: str, change: FieldChange) -> Scenario:
    """Changes one weight of the objective. Refuses to leave them all 0."""
    weights: dict[str, Any] = dict(scenario.objective.items())
    weights |= _agreed({term: weights.get(term, 0)}, {term: change})
    if not any(weights.values()):
        raise InputError("objective: every weight would be 0, so any plan would do. Raise another weight first.")
    return scenario.replace(objective={name: weight for name, weight in weights.items() if weight})


def set_speed(scenario: Scenario, table: SpeedTable, row: str, change: FieldChange) -> Scenario:
    """Changes one row of a speed table. Only speeds that differ from the defaults are stored."""
    network = scenario.network.to_dict()
    defaults = DEFAULT_SPEEDS[table]
    own = getattr(scenario.network.speeds, table)
    speeds = _merged(own, _agreed({**defaults, **own}, {row: change}))
    network.setdefault("speeds", {})[table] = {name: kmh for name, kmh in speeds.items() if kmh != defaults[name]}
    return Scenario.from_dict(_document(scenario) | {"network": network})


def set_repair_time(scenario: Scenario, row: str, change: FieldChange) -> Scenario:
    """Changes one assumed repair time. Only times that differ from the assumed ones are stored."""
    times = _merged(scenario.repair_times, _agreed({row: scenario.assumed(row)}, {row: change}))
    own = {name: value for name, value in times.items() if value != REPAIR_TIMES[name].value}
    return scenario.replace(repair_times=own)


def _require_other_providers(scenario: Scenario, depot: Depot, services: Iterable[str]) -> None:
    for service in services:
        needy = sum(demand.by_road and demand.service == service for demand in scenario.demands)
        if needy and not any(other.serves(service) for other in scenario.depots if other is not depot):
            raise InputError(
                f"Only {depot.label!r} offers {service!r}, which is a need of {counted(needy, 'community')}. "
                "Add another place that offers it, or untick that need first."
            )


def _agreed(stored: Mapping[str, Any], changes: Mapping[str, FieldChange]) -> dict[str, Any]:
    for field, change in changes.items():
        if stored[field] not in change:
            raise InputError(
                f"{field} was changed to {stored[field]!r} in another window, so your change was not saved. "
                "Enter it again to replace that."
            )
    return {field: change.new for field, change in changes.items()}


def _document(scenario: Scenario) -> dict[str, Any]:
    """Members go through the reader of scenario files, so that a fault is told in the same words."""
    return dict(scenario) | {kind: [member.to_dict() for member in members_of(scenario, kind)] for kind in KINDS}


def _merged(row: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    return {field: value for field, value in {**row, **values}.items() if value is not None}


def _redirect(document: dict[str, Any], kind: Kind, old: str, new: str | None) -> None:
    """Points every link to `old` at `new`, or drops it."""
    for crew in document["crews"]:
        if kind == "depots" and crew["depot"] == old:
            crew["depot"] = new
    for demand in document["demands"]:
        if kind == "sites":
            demand["waits_for"] = _renamed(demand.get("waits_for", ()), old, new)
        elif kind == "demands" and new and demand.get("community") == old:
            demand["community"] = new
    for site in document["sites"]:
        if kind == "sites":
            site["after"] = _renamed(site.get("after", ()), old, new)
        elif kind == "crews":
            site["not_crews"] = _renamed(site.get("not_crews", ()), old, new)
            if site.get("crew") == old:
                site["crew"] = new
                site["turn"] = site.get("turn") if new else None
            if (hours := site.get("crew_hours", {}).pop(old, None)) is not None and new is not None:
                site["crew_hours"][new] = hours


def _renamed(names: Iterable[str], old: str, new: str | None) -> list[str]:
    return list(filter(None, (new if name == old else name for name in names)))
