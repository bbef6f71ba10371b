import itertools
import math

import pytest

from benchmarks.generate import generate
from solver import flatten
from solver.engine.evaluate.pricing import evaluate
from solver.engine.evaluate.solution import new_solution
from solver.engine.exact.suffix_search import SuffixSearch
from solver.engine.exact.tour_a_star import TourAStar
from solver.engine.instance import Instance, core_of


def finished(search):
    while not search.is_over:
        search.advance(10_000, math.inf)
    return search


@pytest.mark.parametrize("seed", range(8))
def test_the_ending_of_an_opening_is_the_best_of_all_endings(seed):
    scenario = generate(7, damage=0.6, seed=seed)
    sites = [site.replace(blocks=False) for site in scenario.sites]
    problem = core_of(Instance(flatten(scenario.replace(sites=sites, objective={"makespan": 1}))).problem)
    prefix = [seed % 7, (seed + 3) % 7]
    rest = [site for site in range(7) if site not in prefix]
    costs = [
        evaluate(problem, new_solution(problem, [*prefix, *ending])).cost for ending in itertools.permutations(rest)
    ]
    search = finished(TourAStar(problem, 0, prefix=prefix))
    assert search.best.sites[:2].tolist() == prefix
    assert search.bound == pytest.approx(min(costs))


def test_a_tour_with_a_spoilt_ending_is_mended():
    problem = core_of(Instance(flatten(generate(30, seed=0))).problem)
    proof = finished(TourAStar(problem, 0))
    suffixes = SuffixSearch(problem)
    suffixes.follow(new_solution(problem, [*proof.best.sites[:-7], *proof.best.sites[-7:][::-1]]))
    while not suffixes.is_idle:
        suffixes.advance(10_000, math.inf)
    assert evaluate(problem, suffixes.take_candidate()).cost == pytest.approx(proof.bound)
    assert suffixes.take_candidate() is None
