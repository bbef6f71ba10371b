"""A genetic algorithm on vectors of schedules (Moreno 2020, 5.3.1 and 7.3.5)."""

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
from solver.methods.construction import Builder
from solver.methods.crossover import cycle, ordered, partially_mapped
from solver.methods.operators import mutate
from solver.methods.running import Count, Repeated, Search, Share, Size, Steps, plan_by, rehearse, sharing_or_areas
from solver.methods.schedules import Bench, Pool, length_in_play, new_pool, price
from solver.model.graph import Floats, Ints
from solver.model.plan import Plan
from solver.model.snapped import SnappedScenario

PMX, OX, CX = range(3)

uncovered = sharing_or_areas


class Parameters(Repeated):
    population: Annotated[Size, Field(ge=2)] = Field(default=10, description="Plans in each generation.")
    selection_probability: Share = Field(default=0.98, description="The chance that two chosen parents are crossed.")
    mutation_probability: Share = Field(default=0.5, description="The chance that a feasible child is mutated.")
    tournament: Size = Field(default=3, description="Plans that compete to be each parent.")
    patience: Count = Field(default=5000, description="A run ends after this many generations without a gain.")


class _Nursery(NamedTuple):
    selection: float
    mutation: float
    tournament: int
    children: Pool
    born: Ints  # one cell: the children of all generations so far
    where: Ints


def run(snapped: SnappedScenario, request: SolveRequest, parameters: Parameters) -> Plan:
    return plan_by(partial(procedure, parameters), "genetic", snapped, request)


@cache
def load_kernels() -> None:
    rehearse(partial(procedure, Parameters(runs=1, patience=1)))


def procedure(parameters: Parameters, search: Search) -> Steps:
    problem = search.problem
    size = parameters.population
    builder = Builder(search)
    pool = new_pool(problem, size)
    born = np.zeros(1, np.int64)
    chances = float(parameters.selection_probability), float(parameters.mutation_probability)
    where = np.zeros(len(problem.sites) + len(problem.crews), np.int64)
    nursery = _Nursery(*chances, parameters.tournament, new_pool(problem, size), born, where)
    for number in parameters.each_run():
        yield from builder.begin(pool, number)
        best = pool.costs.min()
        born[0] = 0
        last_birth = parameters.patience * size
        while born[0] < last_birth:
            yield builder.priced(_breed(search.problem, builder.bench, pool, nursery, (search.steps, last_birth)))
            if pool.costs.min() < best * (1 - SAME_COST):
                best = pool.costs.min()
                last_birth = int(born[0]) + parameters.patience * size


@inner
def tournament(rng: Rng, costs: Floats, competitors: int) -> int:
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
def _conceive(bench: Bench, pool: Pool, nursery: _Nursery, child: Ints) -> float:
    """Returns the child's cost if it is the image of a parent, and else a negative number."""
    rng = bench.rng
    where = nursery.where
    parents = tournament(rng, pool.costs, nursery.tournament), tournament(rng, pool.costs, nursery.tournament)
    mother = pool.vectors[parents[0]]
    father = pool.vectors[parents[1]]
    copy(mother, child)
    if uniform(rng) < nursery.selection:
        length = max(length_in_play(bench.layout, mother), length_in_play(bench.layout, father))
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
        _number_dividers(child, bench.layout.sites)
    for parent in parents:
        differences = 0
        for position in range(len(child)):
            differences += child[position] != pool.vectors[parent, position]
        if not differences:
            return float(pool.costs[parent])
    return -1.0


@inner
def succeed(pool: Pool, children: Pool) -> None:
    """The children take their parents' place; but the best parent stays, instead of the worst child."""
    best = worst = 0
    for member in range(len(pool.costs)):
        best = member if pool.costs[member] < pool.costs[best] else best
        worst = member if children.costs[member] > children.costs[worst] else worst
    copy(pool.vectors[best], children.vectors[worst])
    children.costs[worst] = pool.costs[best]
    for member in range(len(pool.costs)):
        copy(children.vectors[member], pool.vectors[member])
    copy(children.costs, pool.costs)


@kernel
def _breed(problem: Problem, bench: Bench, pool: Pool, nursery: _Nursery, limits: tuple[int, int]) -> int:
    """`limits` are the plans to price and the last birth. A child counts as priced even if its cost was known."""
    problem = refer(problem)
    bench = refer(bench)
    nursery = refer(nursery)
    pool = refer(pool)
    children = nursery.children
    priced = 0
    while priced < limits[0] and nursery.born[0] < limits[1]:
        member = nursery.born[0] % len(pool.costs)
        child = children.vectors[member]
        cost = _conceive(bench, pool, nursery, child)
        priced = priced + 1
        if cost < 0:
            cost = price(problem, bench, child, INF)
        if (cost == INF or uniform(bench.rng) < nursery.mutation) and mutate(bench.layout, bench.rng, child):
            cost = price(problem, bench, child, INF)
            priced = priced + 1
        children.costs[member] = cost
        nursery.born[0] += 1
        if member + 1 == len(pool.costs):
            succeed(pool, children)
    return priced
