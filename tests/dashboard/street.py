"""A flooded street small enough to check by hand. Nodes are 100 m and 3 minutes apart, and each repair takes 1 h.

          First Street                Last Street
               |                           |
depot -- n1 -- n2 -- n3* -- n4* -- n5* -- n6 -- n7     Avenida Mar; n3 to n5 are flooded
                                           |
                                          l1* -- l2*        a lane with no name, flooded too
"""

from itertools import pairwise

from dashboard.exports.report import PlanReport
from solver import Plan, Scenario, check, flatten

NODES = {f"n{x}": (x, 0) for x in range(8)} | {"first": (2, 1), "last": (6, 1), "l1": (6, -2), "l2": (6, -3)}
PATHS = {
    "n3": ["n0", "n1", "n2", "n3"],
    "n4": ["n3", "n4"],
    "n5": ["n4", "n5"],
    "l1": ["n5", "n6", "l1"],
    "l2": ["l1", "l2"],
}
DEGREES_A_STEP = 0.1 / 111.195


def street(**changes):
    names = dict.fromkeys(pairwise(f"n{x}" for x in range(8)), "Avenida Mar")
    names |= {("n0", "n1"): "Mar", ("n2", "first"): "First Street", ("n6", "last"): "Last Street"}
    names |= {("n6", "l1"): "", ("l1", "l2"): ""}
    fields = {
        "name": "Street",
        "network": {
            "nodes": [
                {"id": node, "lon": x * DEGREES_A_STEP, "lat": y * DEGREES_A_STEP} for node, (x, y) in NODES.items()
            ],
            "roads": [
                {"from": a, "to": b, "km": 0.1, "hours": 0.05} | ({"name": name} if name else {})
                for (a, b), name in names.items()
            ],
        },
        "depots": [{"id": "yard", "name": "Yard", "node": "n0"}],
        "crews": [{"id": "dozer", "name": "Dozer", "depot": "yard"}],
        "sites": [{"id": node, "name": "Flood, 40 m of road", "node": node, "repair_hours": 1} for node in PATHS],
        "demands": [{"id": "end", "name": "End", "node": "n7", "weight": 300}],
    }
    return Scenario.from_dict(fields | changes)


def street_plan(scenario):
    """The dozer works its way from the depot to the end of the lane, over whatever is left to do."""
    left = [site.id for site in scenario.sites if site.open_at is None]
    stops = [{"site": site, "path": PATHS[site]} for site in left]
    relief = [{"id": "end", "path": [f"n{x}" for x in range(8)]}]
    return check(flatten(scenario), Plan.from_dict({"crews": [{"id": "dozer", "stops": stops}], "demands": relief}))


def street_report(scenario=None):
    scenario = scenario or street()
    return PlanReport(flatten(scenario), street_plan(scenario))
