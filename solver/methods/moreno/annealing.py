"""Simulated annealing of a population of giant tours (Moreno 2020, 5.3.2 and 7.3.5)."""

import math
from collections.abc import Callable, Iterable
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
from solver.methods.shared.construction import TourConstructor
from solver.methods.shared.giant_tour import GiantTourEvaluator, Population, new_population, price
from solver.methods.shared.heuristic_run import HeuristicRun, Report, Steps, compile_kernels, plan_by
from solver.methods.shared.operators import mutate
from solver.methods.shared.parameters import Count, RestartParameters, Size
from solver.model.graph import Floats, Ints
from solver.model.plan import Plan
from solver.model.record import Factor, Number
from solver.model.snapped import SnappedScenario


class AnnealingParameters(RestartParameters):
    """The parameters of `annealing`, with the thesis's defaults."""

    solutions: Size = Field(default=10, description="Plans that are changed side by side.")
    inner_iterations: Size = Field(default=2, description="Changes to each plan at each temperature.")
    initial_temperature: Factor = Field(default=500, description="In units of cost.")
    minimum_temperature: Factor = Field(default=1e-6, description="A cooling ends here.")
    cooling_rate: Annotated[Number, Field(gt=0, le=0.999999)] = Field(
        default=0.99, description="Each temperature, as a share of the last."
    )
    patience: Count = Field(default=500, description="A run ends after this many temperatures without a gain.")

    @model_validator(mode="after")
    def _cools(self) -> Self:
        if self.minimum_temperature > self.initial_temperature:
            raise ValueError("minimum_temperature: is above initial_temperature. Lower it.")
        return self


class _CoolingSchedule(NamedTuple):
    hot: float
    rate: float
    steps_at_each: int


class _Stagnation(NamedTuple):
    best: Floats  # one cell: the run's lowest cost at the end of any temperature
    patience: int
    patience_left: Ints  # one cell: the run ends after so many more temperatures without a gain


PARAMETERS = AnnealingParameters
Observer = Callable[[Population], None]  # shown the plans at each temperature, before the best replaces the others


def run(snapped: SnappedScenario, request: SolveRequest, parameters: AnnealingParameters) -> Plan:
    """Plans the scenario by `annealing`."""
    return plan_by(partial(procedure, parameters), "annealing", snapped, request)


def best_solution(
    instance: Instance,
    limits: SearchLimits,
    seed: int,
    parameters: AnnealingParameters | None = None,
    starts: Iterable[Solution] = (),
    report: Report = lambda *_: None,
    observe: Observer | None = None,
) -> Solution:
    """Anneals on behalf of an exact method, from the best of `starts` if there are any. The result is settled."""
    load_kernels()
    return HeuristicRun(instance, limits, seed, starts).run(
        partial(procedure, parameters or AnnealingParameters(), observe=observe), report
    )


@cache
def load_kernels() -> None:
    """Compiles or loads the kernels, once."""
    compile_kernels(partial(procedure, AnnealingParameters(runs=1, minimum_temperature=500)))


def procedure(parameters: AnnealingParameters, search: HeuristicRun, observe: Observer | None = None) -> Steps:
    """Each run builds its tours, and cools them again and again, until that does not help or patience runs out."""
    constructor = TourConstructor(search)
    population = new_population(search.problem, parameters.solutions)
    hot = parameters.initial_temperature
    cold = parameters.minimum_temperature
    rate = parameters.cooling_rate
    cooling = _CoolingSchedule(float(hot), float(rate), parameters.solutions * parameters.inner_iterations)
    length = cooling.steps_at_each * (1 + int((math.log(cold) - math.log(hot)) / math.log(rate)))
    trial = population.vectors[0].copy()
    stagnation = _Stagnation(np.zeros(1), parameters.patience, np.zeros(1, np.int64))

    def cool() -> Steps:
        done = 0
        while done < length and stagnation.patience_left[0]:
            # An observed cooling pauses one step short of each temperature's end.
            until_pause = cooling.steps_at_each - (done + 1) % cooling.steps_at_each if observe else length
            last = min(done + search.steps, done + until_pause, length)
            steps = _anneal(search.problem, constructor.evaluator, population, trial, cooling, stagnation, (done, last))
            done += steps
            yield constructor.priced(steps)
            if observe and steps == until_pause:
                observe(population)

    for number in parameters.each_run():
        yield from constructor.begin(population, number)
        stagnation.best[0] = population.costs.min()
        stagnation.patience_left[0] = stagnation.patience
        before = INF
        while population.costs.min() < before * (1 - SAME_COST):
            before = population.costs.min()
            yield from cool()


@inline
def _note_temperature(stagnation: _Stagnation, cost: float) -> None:
    stagnation.patience_left[0] -= 1
    if cost < stagnation.best[0] * (1 - SAME_COST):
        stagnation.best[0] = cost
        stagnation.patience_left[0] = stagnation.patience


@inline
def _copy_best_to_all(population: Population) -> None:
    best = 0
    for member in range(len(population.costs)):
        best = member if population.costs[member] < population.costs[best] else best
    for member in range(len(population.costs)):
        copy(population.vectors[best], population.vectors[member])
        population.costs[member] = population.costs[best]


@kernel
def _anneal(
    problem: Problem,
    evaluator: GiantTourEvaluator,
    population: Population,
    trial: Ints,
    cooling: _CoolingSchedule,
    stagnation: _Stagnation,
    steps: tuple[int, int],
) -> int:
    """Takes the steps from the first to before the last, or fewer if patience runs out. Returns how many."""
    problem = refer(problem)
    evaluator = refer(evaluator)
    for step in range(steps[0], steps[1]):
        member = step % len(population.costs)
        copy(population.vectors[member], trial)
        if mutate(evaluator.layout, evaluator.rng, trial):
            temperature = cooling.hot * cooling.rate ** float(step // cooling.steps_at_each)
            cost = price(
                problem, evaluator, trial, population.costs[member] - temperature * np.log(1 - uniform(evaluator.rng))
            )
            if cost < INF:
                copy(trial, population.vectors[member])
                population.costs[member] = cost
        if (step + 1) % cooling.steps_at_each == 0:
            _copy_best_to_all(population)
            _note_temperature(stagnation, population.costs[0])
            if not stagnation.patience_left[0]:
                return step + 1 - steps[0]
    return steps[1] - steps[0]
