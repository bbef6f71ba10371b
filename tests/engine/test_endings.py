import itertools
import math

import pytest

from benchmarks.generate import generate
from solver import flatten
from solver.engine.evaluate.draft import new_draft
from solver.engine.evaluate.pricing import evaluate
from solver.engine.instance import Instance, core_of
from solver.engine.prove.best_first import BestFirst
from solver.engine.prove.endings import Endings


def finished(search):
    while not search.is_over:
        search.advance(10_000, math.inf)
    return search


@pytest.mark.parametrize("seed", range(8))
def test_the_ending_of_an_opening_is_the_best_of_all_endings(seed):
    scenario = generate(7, damage=0.6, seed=seed)
    sites = [site.replace(blocks=False) for site in scenario.sites]
    problem = core_of(Instance(flatten(scenario.replace(sites=sites, objective={"makespan": 1}))).problem)
    opening = [seed % 7, (seed + 3) % 7]
    rest = [site for site in range(7) if site not in opening]
    costs = [evaluate(problem, new_draft(problem, [*opening, *ending])).cost for ending in itertools.permutations(rest)]
    search = finished(BestFirst(problem, 0, opening=opening))
    assert search.best.sites[:2].tolist() == opening
    assert search.bound == pytest.approx(min(costs))


def test_a_tour_with_a_spoilt_ending_is_mended():
    problem = core_of(Instance(flatten(generate(30, seed=0))).problem)
    proof = finished(BestFirst(problem, 0))
    endings = Endings(problem)
    endings.follow(new_draft(problem, [*proof.best.sites[:-7], *proof.best.sites[-7:][::-1]]))
    while not endings.is_idle:
        endings.advance(10_000, math.inf)
    assert evaluate(problem, endings.take_find()).cost == pytest.approx(proof.bound)
    assert endings.take_find() is None
