"""Simulated annealing of a set of schedules (Moreno 2020, 5.3.2 and 7.3.5)."""

import math
from collections.abc import Iterable
from functools import cache, partial
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from solver.engine.arrays import INF, copy
from solver.engine.compiled import inline, kernel
from solver.engine.evaluate.pricing import SAME_COST
from solver.engine.evaluate.solution import Solution
from solver.engine.instance import Instance
from solver.engine.limits import SearchLimits
from solver.engine.methods import SolveRequest
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.engine.rng import uniform
from solver.methods.construction import Builder
from solver.methods.operators import mutate
from solver.methods.running import Repeated, Report, Search, Size, Steps, plan_by, rehearse, sharing_or_areas
from solver.methods.schedules import Bench, Pool, new_pool, price
from solver.model.graph import Ints
from solver.model.plan import Plan
from solver.model.record import Factor, Number
from solver.model.snapped import SnappedScenario

uncovered = sharing_or_areas


class Parameters(Repeated):
    solutions: Size = Field(default=10, description="Plans that are changed side by side.")
    inner_iterations: Size = Field(default=2, description="Changes to each plan at each temperature.")
    initial_temperature: Factor = Field(default=500, description="In units of cost.")
    minimum_temperature: Factor = Field(default=1e-6, description="A cooling ends here.")
    cooling_rate: Annotated[Number, Field(gt=0, le=0.999999)] = Field(
        default=0.99, description="Each temperature, as a share of the last."
    )

    @model_validator(mode="after")
    def _cools(self) -> Self:
        if self.minimum_temperature > self.initial_temperature:
            raise ValueError("minimum_temperature: is above initial_temperature. Lower it.")
        return self


class _Cooling(NamedTuple):
    hot: float
    rate: float
    steps_at_each: int


def run(snapped: SnappedScenario, request: SolveRequest, parameters: Parameters) -> Plan:
    return plan_by(partial(procedure, parameters), "annealing", snapped, request)


def best_draft(
    instance: Instance,
    limits: SearchLimits,
    seed: int,
    parameters: Parameters | None = None,
    starts: Iterable[Solution] = (),
    report: Report = lambda *_: None,
) -> Solution:
    """The best that it finds, settled. It begins from the best of `starts`, if there are any."""
    load_kernels()
    return Search(instance, limits, seed, starts).run(partial(procedure, parameters or Parameters()), report)


@cache
def load_kernels() -> None:
    rehearse(partial(procedure, Parameters(runs=1, minimum_temperature=500)))


def procedure(parameters: Parameters, search: Search) -> Steps:
    """A run builds its plans, and cools them again and again for as long as that helps."""
    builder = Builder(search)
    pool = new_pool(search.problem, parameters.solutions)
    hot = parameters.initial_temperature
    cold = parameters.minimum_temperature
    rate = parameters.cooling_rate
    cooling = _Cooling(float(hot), float(rate), parameters.solutions * parameters.inner_iterations)
    length = cooling.steps_at_each * (1 + int((math.log(cold) - math.log(hot)) / math.log(rate)))
    trial = pool.vectors[0].copy()
    for number in parameters.each_run():
        yield from builder.begin(pool, number)
        before = INF
        while pool.costs.min() < before * (1 - SAME_COST):
            before = pool.costs.min()
            done = 0
            while done < length:
                steps = min(search.steps, length - done)
                _anneal(search.problem, builder.bench, pool, trial, cooling, (done, done + steps))
                done += steps
                yield builder.priced(steps)


@inline
def _follow_the_best(pool: Pool) -> None:
    best = 0
    for member in range(len(pool.costs)):
        best = member if pool.costs[member] < pool.costs[best] else best
    for member in range(len(pool.costs)):
        copy(pool.vectors[best], pool.vectors[member])
        pool.costs[member] = pool.costs[best]


@kernel
def _anneal(problem: Problem, bench: Bench, pool: Pool, trial: Ints, cooling: _Cooling, steps: tuple[int, int]) -> None:
    problem = refer(problem)
    bench = refer(bench)
    for step in range(steps[0], steps[1]):
        member = step % len(pool.costs)
        copy(pool.vectors[member], trial)
        if mutate(bench.layout, bench.rng, trial):
            temperature = cooling.hot * cooling.rate ** float(step // cooling.steps_at_each)
            cost = price(problem, bench, trial, pool.costs[member] - temperature * np.log(1 - uniform(bench.rng)))
            if cost < INF:
                copy(trial, pool.vectors[member])
                pool.costs[member] = cost
        if (step + 1) % cooling.steps_at_each == 0:
            _follow_the_best(pool)
