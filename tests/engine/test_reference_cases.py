"""Reference cases and an independent referee, where they lie beside the project."""

import csv
import json
import runpy

import pytest

from solver import Scenario, flatten, solve
from solver.roads.flatten import inline

PROVABLE_GROUPS = ("rules/", "pins/", "shifts/", "services/", "one-crew/")


@pytest.fixture(scope="module")
def judge(shared):
    referee = runpy.run_path(str(shared / "tools" / "referee.py"))
    return lambda scenario, plan: referee["judge"](json.loads(scenario.to_json()), json.loads(plan.to_json()))["cost"]


def test_every_known_optimum_is_met_and_proven(shared, judge):
    with (shared / "cases" / "values.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] == "optimal"]
    rows = [row for row in rows if row["case"].startswith(PROVABLE_GROUPS)]
    assert rows
    for row in rows:
        scenario = Scenario.read(shared / "cases" / row["case"])
        plan = solve(scenario, iterations=200_000)
        assert (judge(scenario, plan), plan.status) == (pytest.approx(float(row["cost"])), "optimal"), row["case"]


@pytest.mark.parametrize("region", ["andorra", "mopti"])
@pytest.mark.thorough
def test_on_real_roads_auto_beats_nearest(shared, judge, region):
    snapped = flatten(Scenario.read(shared / "cases" / "real" / f"{region}.json"))
    scenario = inline(snapped)
    assert judge(scenario, solve(snapped, iterations=5000)) < judge(scenario, solve(snapped, method="nearest"))
