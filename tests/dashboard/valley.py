"""A valley small enough to check by hand. Each road takes one hour.

base -- bridge -- slide -- upper        The bridge takes 2 h to repair, and the slide 3 h.
  |        |
 near     mill
"""

from solver import Plan, Scenario, check, flatten

NODES = {"base": (0, 0), "bridge": (1, 0), "slide": (2, 0), "upper": (3, 0), "near": (0, -1), "mill": (1, -1)}
ROADS = [("base", "bridge"), ("bridge", "slide"), ("slide", "upper"), ("base", "near"), ("bridge", "mill")]
HOSTILE = "</script><img src=//evil.invalid/x onerror=alert(1)> ![x](http://evil.invalid/y) `${a}` {{b}} $c$ _0 \\"


def valley(**changes):
    fields = {
        "name": "Valley",
        "network": {
            "nodes": [{"id": node, "lon": 10 + x / 100, "lat": y / 100} for node, (x, y) in NODES.items()],
            "roads": [{"from": a, "to": b, "km": 1.1, "hours": 1} for a, b in ROADS],
        },
        "depots": [{"id": "base", "node": "base"}],
        "crews": [{"id": "dozer", "name": "Dozer", "depot": "base"}, {"id": "digger", "depot": "base"}],
        "sites": [
            {"id": "bridge", "name": "Bridge", "node": "bridge", "repair_hours": 2},
            {"id": "slide", "name": "Slide", "node": "slide", "repair_hours": 3},
        ],
        "demands": [
            {"id": "upper", "name": "Upper", "node": "upper", "weight": 1200},
            {"id": "mill", "name": "Mill", "node": "mill", "weight": 30},
            {"id": "near", "name": "Near", "node": "near", "weight": 500},
        ],
    }
    return Scenario.from_dict(fields | changes)


def valley_plan(scenario):
    """The dozer opens the bridge at 3 h. The digger waits there for it, and clears the slide by 7 h."""
    paths = {
        "upper": ["base", "bridge", "slide", "upper"],
        "mill": ["base", "bridge", "mill"],
        "near": ["base", "near"],
        "upper/hospital": ["near", "base", "bridge", "slide", "upper"],
        "near/fuel": ["near"],
    }
    crews = [
        {"id": "dozer", "stops": [{"site": "bridge", "path": ["base", "bridge"]}]},
        {"id": "digger", "stops": [{"site": "slide", "path": ["base", "bridge", "slide"]}]},
    ]
    if scenario.crews[0].returns:
        crews[0]["return_path"] = ["bridge", "base"]
    demands = [{"id": demand.id, "path": paths.get(demand.id)} for demand in scenario.demands]
    return check(flatten(scenario), Plan.from_dict({"crews": crews, "demands": demands}))
