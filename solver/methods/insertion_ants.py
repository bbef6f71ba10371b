"""Cheapest insertion and then an ant colony system, on a rolling horizon (Chen et al. 2011, section 5)."""

from functools import cache, partial

import numpy as np
from pydantic import Field

from solver.engine.arrays import INF
from solver.engine.methods import SolveRequest
from solver.methods.horizon import Horizon
from solver.methods.running import (
    Count,
    Exponent,
    Repeated,
    Search,
    Share,
    Size,
    Steps,
    plan_by,
    rehearse,
    sharing_or_areas,
)
from solver.methods.stage import (
    Colony,
    Offers,
    Routes,
    Stage,
    insert_cheapest,
    new_offers,
    new_routes,
    price_routes,
    send_ants,
)
from solver.model.graph import Flags, Ints
from solver.model.plan import Plan
from solver.model.snapped import SnappedScenario

SHORTEST_LINK = 1e-3  # of the mean link; added to each, so that one of no length is not all that an ant sees

uncovered = sharing_or_areas


class Parameters(Repeated):
    ants: Size = Field(default=10, description="Ants in each generation (m).")
    patience: Count = Field(default=30, description="A colony ends after this many generations without a gain (Iter).")
    exploitation: Share = Field(default=0.9, description="The chance that an ant takes the likeliest link (q0).")
    beta: Exponent = Field(default=5, description="How strongly ants prefer short links.")
    local_evaporation: Share = Field(default=0.1, description="On a link that an ant takes (rho).")
    global_evaporation: Share = Field(default=0.9, description="On the best routes, after each generation (alpha).")


def run(snapped: SnappedScenario, request: SolveRequest, parameters: Parameters) -> Plan:
    return plan_by(partial(procedure, parameters), "insertion-ants", snapped, request)


@cache
def load_kernels() -> None:
    rehearse(partial(procedure, Parameters(runs=1, patience=1)))


def procedure(parameters: Parameters, search: Search) -> Steps:
    """The first pass only inserts new sites into the routes that stand, so that there soon is a plan."""
    horizon = Horizon(search.problem)
    try:
        yield from roll_out(horizon, search, None)
    finally:  # if it was cut short, the nearest-site rule does the rest
        search.incumbent.offer(horizon.solution)
    yield 1
    for _ in parameters.each_run():
        horizon = Horizon(search.problem)
        dice_before = search.rng[0]
        yield from roll_out(horizon, search, parameters)
        search.incumbent.offer(horizon.solution)
        yield 1
        if search.rng[0] == dice_before:  # no ant had a choice, so every run would be the same
            return


def roll_out(horizon: Horizon, search: Search, parameters: Parameters | None) -> Steps:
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
                routes, offers = _standing_routes(stage, sites, [] if parameters else queues)
                while not insert_cheapest(stage, routes, offers):
                    yield 0
                yield len(sites)
                if parameters and len(sites) > 1:
                    yield from _improve(stage, routes, offers.routed, search, parameters)
                queues = [sites[route[:length]].tolist() for route, length in zip(*routes, strict=True)]
                known_gates = horizon.gates_opened
                known_sites = set(sites[offers.routed].tolist())
            for crew in (crew for crew in free_crews if queues[crew]):
                horizon.send(crew, queues[crew].pop(0))
        if not horizon.roll():
            return
        yield 0


def _standing_routes(stage: Stage, sites: Ints, queues: list[list[int]]) -> tuple[Routes, Offers]:
    """Routes that hold the queues, if those can still be driven; else empty ones."""
    routes = new_routes(stage)
    offers = new_offers(stage)
    for crew, queue in enumerate(queues):
        kept = np.searchsorted(sites, np.array(queue, np.int64)[np.isin(queue, sites)])
        routes.sites[crew, : len(kept)] = kept
        routes.lengths[crew] = len(kept)
        offers.routed[kept] = True
    return (routes, offers) if price_routes(stage, routes)[0] < INF else (new_routes(stage), new_offers(stage))


def new_colony(stage: Stage, routes: Routes, parameters: Parameters) -> Colony:
    """The paper's first pheromone is 1 ÷ (links × first cost), and its deposit 1 ÷ best cost. Both are scaled."""
    crews, sites = stage.work.shape
    cost = price_routes(stage, routes)[0]
    lengths = stage.hours[np.isfinite(stage.hours)]
    shortest = SHORTEST_LINK * lengths.mean() or 1.0
    return Colony(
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


def _improve(stage: Stage, routes: Routes, routed: Flags, search: Search, parameters: Parameters) -> Steps:
    colony = new_colony(stage, routes, parameters)
    sent = 0
    while (ants := min(search.steps, parameters.patience * parameters.ants - int(colony.since_gain[0]))) > 0:
        send_ants(stage, routes, routed, colony, search.rng, (sent, sent + ants))
        sent += ants
        yield ants
