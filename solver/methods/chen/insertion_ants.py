"""Cheapest insertion and then an ant colony system, on a rolling horizon (Chen et al. 2011, section 5)."""

from functools import cache, partial

import numpy as np
from pydantic import Field

from solver.engine.arrays import INF
from solver.engine.methods import SolveRequest
from solver.methods.chen.horizon import RollingHorizon
from solver.methods.chen.stage import (
    AntColony,
    InsertionCosts,
    RoutingStage,
    StageRoutes,
    insert_cheapest,
    new_insertion_costs,
    new_routes,
    price_routes,
    send_ants,
)
from solver.methods.shared.heuristic_run import HeuristicRun, Steps, compile_kernels, plan_by
from solver.methods.shared.parameters import Count, Exponent, RestartParameters, Share, Size
from solver.model.graph import Flags, Ints
from solver.model.plan import Plan
from solver.model.snapped import SnappedScenario

SHORTEST_LINK = 1e-3  # of the mean link; added to each, so that one of no length is not all that an ant sees


class InsertionAntsParameters(RestartParameters):
    """The parameters of `insertion-ants`. The paper's symbols are in brackets."""

    ants: Size = Field(default=10, description="Ants in each generation (m).")
    patience: Count = Field(default=30, description="A colony ends after this many generations without a gain (Iter).")
    exploitation: Share = Field(default=0.9, description="The chance that an ant takes the likeliest link (q0).")
    beta: Exponent = Field(default=5, description="How strongly ants prefer short links.")
    local_evaporation: Share = Field(default=0.1, description="On a link that an ant takes (rho).")
    global_evaporation: Share = Field(default=0.9, description="On the best routes, after each generation (alpha).")


PARAMETERS = InsertionAntsParameters


def run(snapped: SnappedScenario, request: SolveRequest, parameters: InsertionAntsParameters) -> Plan:
    """Plans the scenario by `insertion-ants`."""
    return plan_by(partial(procedure, parameters), "insertion-ants", snapped, request)


@cache
def load_kernels() -> None:
    """Compiles or loads the kernels, once."""
    compile_kernels(partial(procedure, InsertionAntsParameters(runs=1, patience=1)))


def procedure(parameters: InsertionAntsParameters, search: HeuristicRun) -> Steps:
    """Each run rolls the horizon to its end. A first pass without ants only inserts, so that there soon is a plan."""
    horizon = RollingHorizon(search.problem)
    try:
        yield from roll_out(horizon, search, None)
    finally:  # if it was cut short, the nearest-site rule does the rest
        search.incumbent.offer(horizon.solution)
    yield 1
    for _ in parameters.each_run():
        horizon = RollingHorizon(search.problem)
        rng_before = search.rng[0]
        yield from roll_out(horizon, search, parameters)
        search.incumbent.offer(horizon.solution)
        yield 1
        if search.rng[0] == rng_before:  # no ant had a choice, so every run would be the same
            return


def roll_out(horizon: RollingHorizon, search: HeuristicRun, parameters: InsertionAntsParameters | None) -> Steps:
    """Each free crew sets out for its next site. Routes are made anew once a road opens or a site comes in reach."""
    queues: list[list[int]] = []
    known_sites: set[int] = set()
    known_gates = -1
    while True:
        horizon.keep_turns()
        free_crews = np.flatnonzero(horizon.free <= horizon.now).tolist()
        sites = horizon.within_reach()
        if free_crews and len(sites):
            if horizon.gates_opened != known_gates or not known_sites.issuperset(sites.tolist()):
                stage = horizon.stage(sites)
                routes, insertions = _standing_routes(stage, sites, [] if parameters else queues)
                while not insert_cheapest(stage, routes, insertions):
                    yield 0
                yield len(sites)
                if parameters and len(sites) > 1:
                    yield from _improve(stage, routes, insertions.routed, search, parameters)
                queues = [sites[route[:length]].tolist() for route, length in zip(*routes, strict=True)]
                known_gates = horizon.gates_opened
                known_sites = set(sites[insertions.routed].tolist())
            for crew in (crew for crew in free_crews if queues[crew]):
                horizon.send(crew, queues[crew].pop(0))
        if not horizon.roll():
            return
        yield 0


def _standing_routes(stage: RoutingStage, sites: Ints, queues: list[list[int]]) -> tuple[StageRoutes, InsertionCosts]:
    """Routes that hold the queues, if those can still be driven; else empty ones."""
    routes = new_routes(stage)
    insertions = new_insertion_costs(stage)
    for crew, queue in enumerate(queues):
        kept = np.searchsorted(sites, np.array(queue, np.int64)[np.isin(queue, sites)])
        routes.sites[crew, : len(kept)] = kept
        routes.lengths[crew] = len(kept)
        insertions.routed[kept] = True
    return (
        (routes, insertions)
        if price_routes(stage, routes)[0] < INF
        else (new_routes(stage), new_insertion_costs(stage))
    )


def new_colony(stage: RoutingStage, routes: StageRoutes, parameters: InsertionAntsParameters) -> AntColony:
    """A colony that sets out to improve these routes.

    The paper's first pheromone is 1 ÷ (links × first cost), and its deposit 1 ÷ best cost. Both are scaled here so
    that the first is 1.
    """
    crews, sites = stage.work.shape
    cost = price_routes(stage, routes)[0]
    lengths = stage.hours[np.isfinite(stage.hours)]
    shortest = SHORTEST_LINK * lengths.mean() or 1.0
    return AntColony(
        pheromone=np.ones(stage.hours.shape),
        visibility=np.where(stage.hours < INF, (shortest / (shortest + stage.hours)) ** parameters.beta, 0),
        exploitation=float(parameters.exploitation),
        local_evaporation=float(parameters.local_evaporation),
        global_evaporation=float(parameters.global_evaporation),
        deposit=sites * cost,
        ants=parameters.ants,
        trial=new_routes(stage),
        best_cost=np.array([cost]),
        since_gain=np.zeros(1, np.int64),
        clock=np.zeros(crews),
        odds=np.zeros(sites),
        left=np.zeros(sites, bool),
    )


def _improve(
    stage: RoutingStage, routes: StageRoutes, routed: Flags, search: HeuristicRun, parameters: InsertionAntsParameters
) -> Steps:
    colony = new_colony(stage, routes, parameters)
    sent = 0
    while (ants := min(search.steps, parameters.patience * parameters.ants - int(colony.since_gain[0]))) > 0:
        send_ants(stage, routes, routed, colony, search.rng, (sent, sent + ants))
        sent += ants
        yield ants
