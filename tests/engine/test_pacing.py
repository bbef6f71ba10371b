"""Kernels cannot be interrupted, so no call into one may be given more steps than have been seen to fit."""

from solver import flatten
from solver.engine.exact.prover import Prover
from solver.engine.instance import Instance
from solver.engine.limits import Pacer
from solver.engine.search.incumbent import Incumbent
from solver.engine.search.worker import Candidate, SearchWorker
from tests.engine.scenarios import random_scenario

AMPLE_SECONDS = 1e6


def test_short_runs_of_a_lane_do_not_inflate_its_pace():
    instance = Instance(flatten(random_scenario(2)))
    incumbent = Incumbent(instance)
    evaluation = incumbent.offer(None)
    worker = SearchWorker(Candidate(instance.problem, incumbent.solution, evaluation.cost), 0, 0)
    pacer = Pacer(20)
    for _ in range(40):
        pacer.run(lambda moves: worker.advance(moves, 0), AMPLE_SECONDS)
    assert 20 < pacer.steps <= worker.moves


def test_a_proof_that_ends_early_does_not_inflate_its_pace():
    for crews in (1, 2):
        prover = Prover(Instance(flatten(random_scenario(2, crews=crews, plain=True))).relaxation)
        pacer = Pacer(10**6)
        for _ in range(10):
            pacer.run(lambda steps, prover=prover: prover.advance(steps, float("inf")), AMPLE_SECONDS)
        assert prover.is_over
        assert pacer.steps == 10**6
