"""The worked example of Moreno's thesis: section 2.3, tables 2.1 and 2.2.

Crew 1 drives 0-1-8, repairs 8, drives 8-1-0-6 and repairs 6. Node 3 is then reached by p2 over site 6, or by p4
over site 8. The thesis gives the arcs two sets of hours, one for the crew and one for relief, and a scenario has
one. So the crew has its own copy of arcs 1 and 2, too long in km for relief.
"""

import pytest

from solver import Plan, Scenario, check, solve

ARCS = ["0 1", "1 8", "8 2", "2 5", "5 4", "6 4", "0 6", "0 9", "9 3", "7 3", "5 7", "4 3"]  # by their numbers
SLOW_ARCS = (2, 3)  # 3 hours for relief; the rest take 1
CREW_ROADS = {"0 crew-1": 0.5, "crew-1 8": 1.5}  # arcs 1 and 2; arc 7 takes 1 hour for both
P2 = ("0", "6", "4", "3")
P4 = ("0", "1", "8", "2", "5", "4", "3")

TABLE = [  # hours to repair 8 and 6; their finishes; the latency of node 3 by p2 and by p4
    ((3, 2), (5, 10), (13, 15)),
    ((7, 6), (9, 18), (21, 19)),
    ((5, 4), (7, 14), (17, 17)),
]


def example(hours, *, overrun=0, gamma=0, pinned=True):
    roads = [(ends, 1, 3 if number in SLOW_ARCS else 1) for number, ends in enumerate(ARCS, 1)]
    roads += [(ends, 100, time) for ends, time in CREW_ROADS.items()]
    sites = [
        {"id": node, "node": node, "repair_hours": time, "overrun_hours": overrun}
        | ({"crew": "1", "turn": turn} if pinned else {})
        for turn, (node, time) in enumerate(zip("86", hours, strict=True), 1)
    ]
    return Scenario(
        network={
            "nodes": [{"id": node} for node in (*"0123456789", "crew-1")],
            "roads": [dict(zip(("from", "to"), e.split(), strict=True), km=km, hours=h) for e, km, h in roads],
        },
        depots=[{"id": "depot", "node": "0"}],
        crews=[{"id": "1", "depot": "depot"}],
        sites=[*sites, *({"id": node, "node": node, "repair_hours": 1, "leave_out": True} for node in "79")],
        demands=[{"id": "3", "node": "3", "max_km": 10}],
        rules={"gamma": gamma},
        objective={"isolation": 1, "relief_travel": 1},
    )


def finishes(plan):
    return [(stop.site, stop.finish) for stop in plan.crews[0].stops]


@pytest.mark.parametrize("method", ["benders", "mip", "auto"])
@pytest.mark.parametrize(("hours", "finished", "latencies"), TABLE)
def test_each_case_of_the_table(method, hours, finished, latencies):
    scenario = example(hours)
    plan = solve(scenario, method=method, iterations=100)
    assert finishes(plan) == list(zip("86", finished, strict=True))
    assert (plan.cost, plan.status) == (min(latencies), "optimal")
    by_path = {P2: latencies[0], P4: latencies[1]}
    assert by_path[plan.demands[0].path] == min(latencies)
    for path, latency in by_path.items():
        assert check(scenario, Plan(crews=plan.crews, demands=[{"id": "3", "path": path}])).cost == latency


@pytest.mark.parametrize("method", ["benders", "mip"])
def test_with_both_repairs_overrunning_the_worst_case_is_the_second(method):
    """The thesis's ranges are 5 ± 2 and 4 ± 2 hours."""
    plan = solve(example((5, 4), overrun=2, gamma=2), method=method, iterations=100)
    assert (finishes(plan), plan.demands[0].path) == ([("8", 9), ("6", 18)], P4)
    assert (plan.cost, plan.status) == (19, "optimal")


@pytest.mark.parametrize("method", ["benders", "mip"])
def test_free_to_choose_the_crew_does_site_6_first(method):
    plan = solve(example((5, 4), pinned=False), method=method, iterations=100)
    assert (finishes(plan)[0], plan.cost, plan.status) == (("6", 5), 5 + 3, "optimal")
