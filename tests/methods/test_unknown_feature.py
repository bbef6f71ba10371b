"""A field that nothing has heard of is declined by every method, fast path and bound, as soon as it is set."""

import math

import pytest

from solver import Crew, Demand, InputError, Rules, Site, flatten, solve
from solver.engine.auto import AutoSearch
from solver.engine.instance import Instance
from solver.engine.limits import SearchLimits
from solver.engine.problem import FastPaths
from solver.methods.exact.writing import write_model
from solver.planning import METHODS
from tests.methods.exact_cases import network


class FloodingSite(Site):
    floods_again: int = 0


class TiringCrew(Crew):
    tires: int = 0


class MovingDemand(Demand):
    moves: int = 0


class CurfewRules(Rules):
    curfew: int = 0


NEW_FIELDS = {
    "sites": (FloodingSite, "floods_again"),
    "crews": (TiringCrew, "tires"),
    "demands": (MovingDemand, "moves"),
    "rules": (CurfewRules, "curfew"),
}
UTILITY = {"repair_hours": 1, "blocks": False}
# Every method covers the first. Between them, the two take every fast path.
PLAIN = network(["base a 1", "base b 2"], {"a": UTILITY, "b": UTILITY}, {"a": 1})
ROUTING = PLAIN.replace(objective={"makespan": 1})

each_part = pytest.mark.parametrize("part", NEW_FIELDS)


def extended(scenario, part, value):
    """The scenario with one record of a subclass, whose new field has this value."""
    subclass, field = NEW_FIELDS[part]
    if part == "rules":
        return scenario.replace(rules=subclass(**{field: value}))
    *others, last = getattr(scenario, part)
    return scenario.replace(**{part: [*others, subclass(**last.model_dump(exclude_unset=True), **{field: value})]})


@each_part
@pytest.mark.parametrize("method", METHODS)
def test_every_method_refuses_it_by_name(method, part):
    field = NEW_FIELDS[part][1]
    with pytest.raises(InputError, match=f"^method: {method} does not cover the field `{part}.{field}`. No method"):
        solve(extended(PLAIN, part, 1), method=method)
    assert solve(extended(PLAIN, part, 0), method=method, iterations=10).cost == 0


@each_part
def test_the_model_is_not_written(part, tmp_path):
    with pytest.raises(InputError, match=f"does not cover the field `{part}"):
        write_model(flatten(extended(PLAIN, part, 1)), tmp_path / "model.lp")


@each_part
@pytest.mark.parametrize("flag", FastPaths._fields)
def test_every_fast_path_declines_it(flag, part):
    def is_taken(value):
        problems = [Instance(flatten(extended(scenario, part, value))).problem for scenario in (PLAIN, ROUTING)]
        return any(getattr(problem.fast_paths, flag) for problem in problems)

    assert (is_taken(0), is_taken(1)) == (True, False)


@each_part
def test_the_bounds_decline_it(part):
    def bound(value):
        instance = Instance(flatten(extended(ROUTING, part, value)))
        search = AutoSearch(instance, SearchLimits(math.inf, 500, lambda: False), seed=0, workers=1)
        search.run(lambda *_: None)
        return search.prover.bound

    assert (bound(0), bound(1)) == (6, 0)
