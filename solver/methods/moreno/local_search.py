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
from solver.methods.shared.construction import AT_RANDOM, TourConstructor
from solver.methods.shared.giant_tour import GiantTourEvaluator, Population, movable_length, new_population, price
from solver.methods.shared.heuristic_run import HeuristicRun, Steps, compile_kernels, plan_by
from solver.methods.shared.operators import SWAP, TWO_OPT, next_pair, swap, two_opt
from solver.methods.shared.parameters import RestartParameters
from solver.model.graph import Ints
from solver.model.plan import Plan
from solver.model.snapped import SnappedScenario

_OPERATORS = {"both": [TWO_OPT, SWAP], "2-opt": [TWO_OPT], "swap": [SWAP], "none": []}


class LocalSearchParameters(RestartParameters):
    """The parameters of `local-search`."""

    operators: Literal["both", "2-opt", "swap", "none"] = Field(default="both", description="The changes to try.")


class _Descent(NamedTuple):
    operators: Ints
    trial: Ints
    pairs: int  # of positions
    pair: Ints  # the positions last tried
    untried: Ints  # one cell: the pairs left before the vector is known to be a local optimum


PARAMETERS = LocalSearchParameters


def run(snapped: SnappedScenario, request: SolveRequest, parameters: LocalSearchParameters) -> Plan:
    """Plans the scenario by `local-search`."""
    return plan_by(partial(procedure, parameters), "local-search", snapped, request)


@cache
def load_kernels() -> None:
    """Compiles or loads the kernels, once."""
    compile_kernels(partial(procedure, LocalSearchParameters(runs=1)))


def procedure(parameters: LocalSearchParameters, search: HeuristicRun) -> Steps:
    """A run descends from one start after another, until one gives nothing better. Only the first is not random."""
    constructor = TourConstructor(search)
    population = new_population(search.problem, 1)
    operators = np.array(_OPERATORS[parameters.operators], np.int64)
    pairs = math.comb(population.vectors.shape[1], 2)
    for number in parameters.each_run():
        yield from constructor.begin(population, number)
        best = INF
        while len(operators):
            descent = _Descent(operators, population.vectors[0].copy(), pairs, np.zeros(2, np.int64), np.array([pairs]))
            while descent.untried[0]:
                yield constructor.priced(
                    _descend(search.problem, constructor.evaluator, population, descent, search.steps)
                )
            if population.costs[0] >= best * (1 - SAME_COST):
                break
            best = population.costs[0]
            yield from constructor.fill(population, AT_RANDOM)


@kernel
def _descend(
    problem: Problem, evaluator: GiantTourEvaluator, population: Population, descent: _Descent, steps: int
) -> int:
    """Takes the first change that helps, and goes on from the next pair. Returns how many it priced."""
    problem = refer(problem)
    evaluator = refer(evaluator)
    vector = population.vectors[0]
    trial = descent.trial
    priced = 0
    while descent.untried[0] and priced < steps:
        first, last = next_pair(descent.pair, len(vector))
        descent.untried[0] -= 1
        if last >= movable_length(evaluator.layout, vector):
            continue
        for operator in descent.operators:
            copy(vector, trial)
            if operator == SWAP:
                swap(trial, first, last)
            else:
                two_opt(trial, first, last)
            cost = price(problem, evaluator, trial, population.costs[0])
            priced = priced + 1
            if cost < population.costs[0] * (1 - SAME_COST):
                copy(trial, vector)
                population.costs[0] = cost
                descent.untried[0] = descent.pairs
    return priced
