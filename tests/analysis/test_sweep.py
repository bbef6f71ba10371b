import math
from itertools import pairwise

import pytest

from solver import InputError, check, flatten
from solver.analysis.batch import Effort
from solver.analysis.sweep import sweep, to_csv
from solver.analysis.vary import Axis, varied, with_crews
from tests.analysis.forks import by_day, changed, fork, network
from tests.engine.scenarios import random_scenario

QUICK = Effort(iterations=200)


def rows_of(scenario, *varies, effort=QUICK):
    rows = sweep(flatten(scenario), [Axis.parse(text) for text in varies], effort=effort)
    return {tuple(row.settings.values()): row for row in rows}


def costs_of(scenario, vary):
    return {cell[0]: row.plan.cost for cell, row in rows_of(scenario, vary).items()}


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("crews=1..4", (1, 2, 3, 4)),
        (" crews = 5, 1..2, 5", (5, 1, 2)),
        ("max_detour=0..0.3:0.1,None", (0, 0.1, 0.2, 0.3, math.inf)),
        ("objective.makespan=1e3", (1000,)),
    ],
)
def test_values_are_lists_and_ranges(text, values):
    assert Axis.parse(text).values == values


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("crews", "such as crews=1..6"),
        ("crew=1..3", "Did you mean 'crews'"),
        ("makespan=1,2", "write objective.makespan"),
        ("crews=", "Write 3"),
        ("crews=a..b", "Write 3"),
        ("crews=3:1", "Write 3"),
        ("crews=6..1", "smaller end first"),
        ("crews=1..6:0", "more than 0"),
        ("crews=0..2", "from 1 to"),
        ("crews=1.5", "whole number"),
        ("crews=none", "whole number"),
        ("gamma=-1", "0 or more"),
        ("gamma=0..1e9", "Narrow it"),
        ("gamma=0..1:1e-999999999", "Write 3"),
        ("max_detour=nan", "Write 3"),
        ("max_detour=1e999", "Write 3"),
        ("max_detour=0..0.5", "Add a step"),
        ("repair_factor=0", "above 0"),
    ],
)
def test_a_bad_setting_is_told_with_its_cure(text, cure):
    with pytest.raises(InputError, match=f"^--vary '.*{cure}"):
        Axis.parse(text)


@pytest.mark.parametrize(
    ("scenario", "varies", "cure"),
    [
        (fork(), ("crews=1", "crews=2"), "varied twice"),
        (fork(), ("crews=1..200", "gamma=0..200"), "fewer values"),
        (fork(), (), "nothing is varied"),
        (fork(crews=[]), ("crews=1..2",), "Add one first"),
    ],
)
def test_a_grid_that_cannot_be_run_is_refused(scenario, varies, cure):
    with pytest.raises(InputError, match=cure):
        rows_of(scenario, *varies)


def test_crews_are_the_first_few_and_then_copies_in_turn():
    crews = [{"id": "a", "name": "Ants", "depot": "base", "node": "town"}, {"id": "a-2", "depot": "base"}]
    scenario = fork(crews=crews)
    scenario = scenario.replace(sites=changed(scenario.sites, town={"crew_hours": {"a": 1, "a-2": 7}}))
    assert with_crews(scenario, 1).sites[0].crew_hours == {"a": 1}
    five = varied(flatten(scenario), {"crews": 5})
    assert [crew.label for crew in five.scenario.crews] == ["Ants", "a-2", "Ants (3)", "a-2-2", "Ants (4)"]
    assert five.scenario.sites[0].crew_hours == {"a": 1, "a-2": 7, "a-3": 1, "a-2-2": 7, "a-4": 1}
    assert five.crew_nodes == flatten(five.scenario).crew_nodes


def test_each_setting_changes_the_cost_as_worked_out_by_hand():
    assert costs_of(fork(), "crews=1..4") == {1: 3912, 2: 3506, 3: 3502, 4: 3502}
    assert costs_of(fork(), "repair_factor=1,2") == {1: 3912, 2: 5000 + 1500 + 19}
    assert costs_of(fork(), "travel_factor=2") == {2: 4000 + 1200 + 17}
    assert costs_of(fork(), "objective.makespan=0,10") == {0: 3912, 10: 3912 + 120}
    assert costs_of(fork(objective={"relief_travel": 1}), "travel_factor=2") == {2: 2 * 1101}
    slow = fork(sites=changed(fork().sites, town={"overrun_hours": 1}))
    assert costs_of(slow, "gamma=0,1") == {0: 3912, 1: 3912 + 1101}
    ring = fork(
        network=network([("base", "cut", 1), ("cut", "town", 1), ("base", "town", 3)]),
        sites=[{"id": "cut", "node": "cut", "repair_hours": 2}],
        demands=[{"id": "town", "node": "town", "weight": 10}],
    )
    assert costs_of(ring, "max_detour=0.4,0.5,none") == {0.4: 30, 0.5: 0, math.inf: 0}


@pytest.mark.parametrize("seed", range(12))
def test_an_easier_setting_never_costs_more_however_poor_the_search(seed):
    scenario = random_scenario(seed, sites=14, junctions=12, plain=True)
    # Where a crew can drive into a dead end, a plan may leave out repairs that more crews would do and pay for.
    two_way = [road.replace(oneway=False) for road in scenario.network.roads]
    scenario = scenario.replace(network=scenario.network.replace(roads=two_way, banned_turns=()))
    rows = rows_of(scenario, "crews=1..4", "repair_factor=1,1.02,1.04", effort=Effort(iterations=4))
    steps = [((a, factor), (b, factor)) for a, b in pairwise(range(1, 5)) for factor in (1, 1.02, 1.04)]
    steps += [((crews, a), (crews, b)) for a, b in pairwise((1.04, 1.02, 1)) for crews in range(1, 5)]
    for harder, easier in ((rows[a], rows[b]) for a, b in steps):
        assert (easier.unreached, easier.plan.cost) <= (harder.unreached, harder.plan.cost * (1 + 1e-9))
    assert check(varied(flatten(scenario), rows[4, 1].settings), rows[4, 1].plan).cost == rows[4, 1].plan.cost


def test_the_table_has_the_settings_in_the_order_given_and_counts_the_unreached():
    scenario = fork(crews=[{"id": "dozer", "depot": "base"}, {"id": "ferry", "depot": "base", "skills": ["boat"]}])
    scenario = scenario.replace(sites=changed(scenario.sites, village={"needs": ["boat"]}))
    axes = [Axis.parse("crews=2,1"), Axis.parse("max_detour=none")]
    assert to_csv(axes, sweep(flatten(scenario), axes, effort=QUICK)).splitlines() == [
        "crews,max_detour,cost,bound,isolation,relief_travel,makespan,crew_travel,lateness,unreached",
        "2,none,3506,3506,3506,1101,6,4,0,0",
        "1,none,3006,3006,3006,1001,6,3,0,100",
    ]


def test_counted_rows_do_not_depend_on_the_threads():
    snapped = flatten(random_scenario(2, sites=14, junctions=12))
    axes = [Axis.parse("crews=1..3"), Axis.parse("repair_factor=1,2")]
    one, three = (to_csv(axes, sweep(snapped, axes, effort=QUICK.replace(workers=count))) for count in (1, 3))
    assert one == three


def test_a_stop_keeps_the_rows_that_were_finished():
    rows = []
    for row in sweep(flatten(fork()), [Axis.parse("crews=1..6")], effort=QUICK, stop=lambda: len(rows) == 2):
        rows.append(row)  # noqa: PERF402 (`stop` looks at it meanwhile)
    assert [row.plan.cost for row in rows] == [3912, 3506]


def test_copied_crews_and_longer_repairs_keep_the_nights():
    """The shift ends at 3 h, just as the town opens, and the next begins at 15 h."""
    scenario = by_day(fork(), "16:00")
    assert costs_of(scenario, "crews=3") == {3: 1000 * 3 + 100 * 17 + 1 * 2}
    slower = rows_of(scenario, "crews=3", "repair_factor=1.5")
    assert slower[3, 1.5].plan.cost == 1000 * 16 + 100 * 19 + 1 * 2.5
