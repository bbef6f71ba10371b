"""A genetic algorithm on giant tours (Moreno 2020, 5.3.1 and 7.3.5)."""

from functools import cache, partial
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from solver.engine.arrays import INF, copy
from solver.engine.compiled import inline, inner, kernel
from solver.engine.evaluate.pricing import SAME_COST
from solver.engine.methods import SolveRequest
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.engine.rng import Rng, randrange, uniform
from solver.methods.moreno.crossover import cycle, ordered, partially_mapped
from solver.methods.shared.construction import TourConstructor
from solver.methods.shared.giant_tour import GiantTourEvaluator, Population, movable_length, new_population, price
from solver.methods.shared.heuristic_run import HeuristicRun, Steps, compile_kernels, plan_by
from solver.methods.shared.operators import mutate
from solver.methods.shared.parameters import Count, RestartParameters, Share, Size
from solver.model.graph import Floats, Ints
from solver.model.plan import Plan
from solver.model.snapped import SnappedScenario

PMX, OX, CX = range(3)


class GeneticParameters(RestartParameters):
    """The parameters of `genetic`, with the thesis's defaults."""

    population: Annotated[Size, Field(ge=2)] = Field(default=10, description="Plans in each generation.")
    selection_probability: Share = Field(default=0.98, description="The chance that two chosen parents are crossed.")
    mutation_probability: Share = Field(default=0.5, description="The chance that a feasible child is mutated.")
    tournament: Size = Field(default=3, description="Plans that compete to be each parent.")
    patience: Count = Field(default=500, description="A run ends after this many generations without a gain.")


class _BreedingState(NamedTuple):
    selection: float
    mutation: float
    tournament: int
    children: Population
    born: Ints  # one cell: the children of all generations so far
    where: Ints


PARAMETERS = GeneticParameters


def run(snapped: SnappedScenario, request: SolveRequest, parameters: GeneticParameters) -> Plan:
    """Plans the scenario by `genetic`."""
    return plan_by(partial(procedure, parameters), "genetic", snapped, request)


@cache
def load_kernels() -> None:
    """Compiles or loads the kernels, once."""
    compile_kernels(partial(procedure, GeneticParameters(runs=1, patience=1)))


def procedure(parameters: GeneticParameters, search: HeuristicRun) -> Steps:
    """Each run builds a population, and breeds it until `patience` generations bring no gain."""
    problem = search.problem
    size = parameters.population
    constructor = TourConstructor(search)
    population = new_population(problem, size)
    born = np.zeros(1, np.int64)
    chances = float(parameters.selection_probability), float(parameters.mutation_probability)
    where = np.zeros(len(problem.sites) + len(problem.crews), np.int64)
    breeding = _BreedingState(*chances, parameters.tournament, new_population(problem, size), born, where)
    for number in parameters.each_run():
        yield from constructor.begin(population, number)
        best = population.costs.min()
        born[0] = 0
        last_birth = parameters.patience * size
        while born[0] < last_birth:
            yield constructor.priced(
                _breed(search.problem, constructor.evaluator, population, breeding, (search.steps, last_birth))
            )
            if population.costs.min() < best * (1 - SAME_COST):
                best = population.costs.min()
                last_birth = int(born[0]) + parameters.patience * size


@inner
def tournament(rng: Rng, costs: Floats, competitors: int) -> int:
    """Tournament selection: the cheapest of so many members, drawn with replacement."""
    winner = randrange(rng, len(costs))
    for _ in range(competitors - 1):
        rival = randrange(rng, len(costs))
        winner = rival if costs[rival] < costs[winner] else winner
    return winner


@inline
def _number_dividers(vector: Ints, sites: int) -> None:
    """Parents must hold the same entries even without their last divider."""
    divider = sites
    for position in range(len(vector)):
        if vector[position] >= sites:
            vector[position] = divider
            divider = divider + 1


@inner
def _cross_parents(
    evaluator: GiantTourEvaluator, population: Population, breeding: _BreedingState, child: Ints
) -> float:
    """Writes a child. Returns its cost if it equals a parent, and else a negative number."""
    rng = evaluator.rng
    where = breeding.where
    parents = (
        tournament(rng, population.costs, breeding.tournament),
        tournament(rng, population.costs, breeding.tournament),
    )
    mother = population.vectors[parents[0]]
    father = population.vectors[parents[1]]
    copy(mother, child)
    if uniform(rng) < breeding.selection:
        length = max(movable_length(evaluator.layout, mother), movable_length(evaluator.layout, father))
        kind = randrange(rng, 3)
        one = randrange(rng, length)
        other = randrange(rng, length)
        cuts = min(one, other), max(one, other) + 1
        if kind == PMX:
            partially_mapped(mother[:length], father[:length], cuts, child[:length], where)
        elif kind == OX:
            ordered(mother[:length], father[:length], cuts, child[:length], where)
        else:
            cycle(mother[:length], father[:length], child[:length], where)
        _number_dividers(child, evaluator.layout.sites)
    for parent in parents:
        differences = 0
        for position in range(len(child)):
            differences += child[position] != population.vectors[parent, position]
        if not differences:
            return float(population.costs[parent])
    return -1.0


@inner
def replace_generation(population: Population, children: Population) -> None:
    """Elitist replacement: the children take their parents' place, but the best parent ousts the worst child."""
    best = 0
    worst = 0
    for member in range(len(population.costs)):
        best = member if population.costs[member] < population.costs[best] else best
        worst = member if children.costs[member] > children.costs[worst] else worst
    copy(population.vectors[best], children.vectors[worst])
    children.costs[worst] = population.costs[best]
    for member in range(len(population.costs)):
        copy(children.vectors[member], population.vectors[member])
    copy(children.costs, population.costs)


@kernel
def _breed(
    problem: Problem,
    evaluator: GiantTourEvaluator,
    population: Population,
    breeding: _BreedingState,
    limits: tuple[int, int],
) -> int:
    """`limits` are the plans to price and the last birth. A child counts as priced even if its cost was known."""
    problem = refer(problem)
    evaluator = refer(evaluator)
    breeding = refer(breeding)
    population = refer(population)
    children = breeding.children
    priced = 0
    while priced < limits[0] and breeding.born[0] < limits[1]:
        member = breeding.born[0] % len(population.costs)
        child = children.vectors[member]
        cost = _cross_parents(evaluator, population, breeding, child)
        priced = priced + 1
        if cost < 0:
            cost = price(problem, evaluator, child, INF)
        if (cost == INF or uniform(evaluator.rng) < breeding.mutation) and mutate(
            evaluator.layout, evaluator.rng, child
        ):
            cost = price(problem, evaluator, child, INF)
            priced = priced + 1
        children.costs[member] = cost
        breeding.born[0] += 1
        if member + 1 == len(population.costs):
            replace_generation(population, children)
    return priced
