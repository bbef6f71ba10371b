"""A rank-based ant colony, with a group of ants for several crews (Kim, Shin, Lee and Moon 2018, section 3)."""

from functools import cache, partial
from typing import Annotated

import numpy as np
from pydantic import Field

from solver.engine.methods import SolveRequest
from solver.methods.shared.construction import BY_TRAIL, TourConstructor
from solver.methods.shared.giant_tour import Population, new_population
from solver.methods.shared.heuristic_run import HeuristicRun, Steps, compile_kernels, plan_by
from solver.methods.shared.parameters import Count, Exponent, RestartParameters, Share, Size
from solver.model.graph import Floats
from solver.model.plan import Plan
from solver.model.record import Number
from solver.model.snapped import SnappedScenario

FAINTEST = 1e-200  # a site within reach keeps some chance


class AntsParameters(RestartParameters):
    """The parameters of `ants`. The paper's symbols are in brackets."""

    ants: Size = Field(default=20, description="Ants, or groups of ants, in each generation.")
    generations: Count = Field(default=20, description="Generations in a run.")
    ranked: Size = Field(default=3, description="The best ants of a generation, which alone lay pheromone (q0).")
    alpha: Exponent = Field(default=1, description="How strongly ants follow pheromone.")
    evaporation: Share = Field(default=0.3, description="The share of pheromone that each generation loses (rho).")
    deposit: Annotated[Number, Field(gt=0, le=1e6)] = Field(
        default=0.3, description="Pheromone from an ant as good as the first generation's best (Q). Links begin at 1."
    )


PARAMETERS = AntsParameters


def run(snapped: SnappedScenario, request: SolveRequest, parameters: AntsParameters) -> Plan:
    """Plans the scenario by `ants`."""
    return plan_by(partial(procedure, parameters), "ants", snapped, request)


@cache
def load_kernels() -> None:
    """Compiles or loads the kernels, once."""
    compile_kernels(partial(procedure, AntsParameters(runs=1, generations=1)))


def procedure(parameters: AntsParameters, search: HeuristicRun) -> Steps:
    """In each generation the ants build giant tours by the pheromone, and the best-ranked then add to it."""
    constructor = TourConstructor(search)
    population = new_population(search.problem, parameters.ants)
    sites = len(search.problem.sites)
    crews = len(search.problem.crews)
    for _ in parameters.each_run():
        pheromone = np.ones((sites + crews, sites))
        usual_cost = 0.0
        for _ in range(parameters.generations):
            trail = (pheromone / max(pheromone.max(), FAINTEST)) ** parameters.alpha + FAINTEST
            yield from constructor.fill(population, BY_TRAIL, trail)
            usual_cost = usual_cost or population.costs.min()
            update_pheromone(pheromone, population, parameters, usual_cost)


def update_pheromone(pheromone: Floats, population: Population, parameters: AntsParameters, usual_cost: float) -> None:
    """All pheromone evaporates a little. Each ranked ant then adds Q ÷ its cost to the links that it took."""
    sites = pheromone.shape[1]
    pheromone *= 1 - parameters.evaporation
    for ant in np.argsort(population.costs, kind="stable")[: parameters.ranked]:
        if 0 < population.costs[ant] < np.inf:
            vector = population.vectors[ant]
            targets = vector[: np.flatnonzero(vector >= sites)[-1]]
            origins = np.append(sites, targets + (targets >= sites))[:-1]  # after a divider, the next crew starts
            taken = targets < sites
            pheromone[origins[taken], targets[taken]] += parameters.deposit * usual_cost / population.costs[ant]
