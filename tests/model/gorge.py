"""A scenario small enough to work out by hand.

base --1h-- slide --1h-- village --1h-- bridge --1h-- farm
  \\________________5h________________/ (a 60 km track to the village)
"""

from itertools import pairwise

from solver import Plan, Scenario


def gorge_fields():
    line = ["base", "slide", "village", "bridge", "farm"]
    roads = [{"from": a, "to": b, "km": 10, "hours": 1} for a, b in pairwise(line)]
    roads.append({"from": "base", "to": "village", "km": 60, "hours": 5})
    return {
        "format": 1,
        "network": {"nodes": [{"id": node} for node in line], "roads": roads},
        "depots": [{"id": "depot", "node": "base"}],
        "crews": [{"id": "a", "depot": "depot"}, {"id": "b", "depot": "depot"}],
        "sites": [
            {"id": "slide", "node": "slide", "repair_hours": 4},
            {"id": "bridge", "node": "bridge", "repair_hours": 2},
        ],
        "demands": [{"id": "village", "node": "village", "weight": 10}, {"id": "farm", "node": "farm", "weight": 1}],
        "rules": {"max_detour": 0.5},
    }


def gorge(**changes):
    """A change named after an id updates that object; `rules` is merged; any other replaces the field."""
    fields = gorge_fields()
    for name, change in changes.items():
        named = [row for kind in ("crews", "sites", "demands") for row in fields[kind] if row["id"] == name]
        if named or name in ("rules", "network"):
            (named[0] if named else fields[name]).update(change)
        else:
            fields[name] = change
    return Scenario.from_dict(fields)


def plan_of(**routes):
    """Each crew's legs as words: "base slide" drives from base to the site slide."""
    crews = [
        {"id": crew, "stops": [{"site": leg.split()[-1], "path": leg.split()} for leg in legs]}
        for crew, legs in routes.items()
    ]
    road = ["base", "slide", "village", "bridge", "farm"]
    return Plan(crews=crews, demands=[{"id": "village", "path": road[:3]}, {"id": "farm", "path": road}])
