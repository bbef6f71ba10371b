"""Nearest-neighbour construction, then descents by 2-opt and swap (Moreno 2020, 4.2.8)."""

import math
from functools import cache, partial
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from solver.engine.arrays import INF, copy
from solver.engine.compiled import kernel
from solver.engine.evaluate.pricing import SAME_COST
from solver.engine.methods import SolveRequest
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.methods.construction import AT_RANDOM, Builder
from solver.methods.operators import SWAP, TWO_OPT, next_pair, swap, two_opt
from solver.methods.running import Repeated, Search, Steps, plan_by, rehearse, sharing_or_areas
from solver.methods.schedules import Bench, Pool, length_in_play, new_pool, price
from solver.model.graph import Ints
from solver.model.plan import Plan
from solver.model.snapped import SnappedScenario

_OPERATORS = {"both": [TWO_OPT, SWAP], "2-opt": [TWO_OPT], "swap": [SWAP], "none": []}

uncovered = sharing_or_areas


class Parameters(Repeated):
    operators: Literal["both", "2-opt", "swap", "none"] = Field(default="both", description="The changes to try.")


class _Descent(NamedTuple):
    operators: Ints
    trial: Ints
    pairs: int  # of positions
    pair: Ints  # the positions last tried
    untried: Ints  # one cell: the pairs left before the vector is known to be a local optimum


def run(snapped: SnappedScenario, request: SolveRequest, parameters: Parameters) -> Plan:
    return plan_by(partial(procedure, parameters), "local-search", snapped, request)


@cache
def load_kernels() -> None:
    rehearse(partial(procedure, Parameters(runs=1)))


def procedure(parameters: Parameters, search: Search) -> Steps:
    """A run descends from one start after another, until one gives nothing better. Only the first is not random."""
    builder = Builder(search)
    pool = new_pool(search.problem, 1)
    operators = np.array(_OPERATORS[parameters.operators], np.int64)
    pairs = math.comb(pool.vectors.shape[1], 2)
    for number in parameters.each_run():
        yield from builder.begin(pool, number)
        best = INF
        while len(operators):
            descent = _Descent(operators, pool.vectors[0].copy(), pairs, np.zeros(2, np.int64), np.array([pairs]))
            while descent.untried[0]:
                yield builder.priced(_descend(search.problem, builder.bench, pool, descent, search.steps))
            if pool.costs[0] >= best * (1 - SAME_COST):
                break
            best = pool.costs[0]
            yield from builder.fill(pool, AT_RANDOM)


@kernel
def _descend(problem: Problem, bench: Bench, pool: Pool, descent: _Descent, steps: int) -> int:
    """Takes the first change that helps, and goes on from the next pair. Returns how many it priced."""
    problem = refer(problem)
    bench = refer(bench)
    vector = pool.vectors[0]
    trial = descent.trial
    priced = 0
    while descent.untried[0] and priced < steps:
        first, last = next_pair(descent.pair, len(vector))
        descent.untried[0] -= 1
        if last >= length_in_play(bench.layout, vector):
            continue
        for operator in descent.operators:
            copy(vector, trial)
            if operator == SWAP:
                swap(trial, first, last)
            else:
                two_opt(trial, first, last)
            cost = price(problem, bench, trial, pool.costs[0])
            priced = priced + 1
            if cost < pool.costs[0] * (1 - SAME_COST):
                copy(trial, vector)
                pool.costs[0] = cost
                descent.untried[0] = descent.pairs
    return priced
