"""Scenarios small enough to work out by hand."""

from solver import Scenario


def fork(**changes):
    """Three cut roads from one base. Each takes an hour to drive, and ends at its site and its community.

    One crew does best to take the town (open at 3 h), the village (9 h) and the hamlet (12 h).
    """
    places = {"town": (1000, 2), "village": (100, 4), "hamlet": (1, 1)}
    fields = {
        "network": network([("base", place, 1) for place in places]),
        "depots": [{"id": "base", "node": "base"}],
        "crews": [{"id": "dozer", "depot": "base"}],
        "sites": [{"id": place, "node": place, "repair_hours": hours} for place, (_, hours) in places.items()],
        "demands": [{"id": place, "node": place, "weight": people} for place, (people, _) in places.items()],
    }
    return Scenario.from_dict(fields | changes)


def by_day(scenario, start):
    """Its crews work from 07:00 to 19:00, and hour 0 is this time of a Monday."""
    crews = [crew.replace(shifts=["07:00-19:00"]) for crew in scenario.crews]
    return scenario.replace(start=f"2027-03-01T{start}", time_zone="UTC", crews=crews)


def network(roads):
    """Each road is its two ends, and its length in both km and hours."""
    nodes = dict.fromkeys(end for road in roads for end in road[:2])
    return {
        "nodes": [{"id": node} for node in nodes],
        "roads": [{"from": a, "to": b, "km": length, "hours": length} for a, b, length in roads],
    }


def changed(members, **changes):
    """The members, with new fields for those whose id is a keyword."""
    return [member.replace(**changes.get(member.id, {})) for member in members]
