"""Compiles or loads every kernel ahead of time, so that none of that counts as searching."""

import math
from functools import cache

import numpy as np

from solver.engine.auto import AutoSearch
from solver.engine.bounds.lagrangian.bound import LagrangianBound
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.instance import Instance
from solver.engine.limits import SearchLimits
from solver.engine.methods import SolveRequest, auto
from solver.engine.search.dispatch import dispatch
from solver.model.graph import Graph
from solver.model.members import Crew, Demand, Depot, Site
from solver.model.network import Network
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario


@cache
def load_kernels() -> None:
    """Solves three tiny scenarios, which between them call every kernel of the engine."""
    request = SolveRequest(SearchLimits(math.inf, 1, lambda: False), 0, 1, None, lambda _: None)
    auto(tiny_fork(crews=1, blocks=True), request)
    auto(tiny_fork(crews=2, blocks=False), request)
    large = Instance(tiny_fork(crews=1, blocks=True), tabled=False)
    AutoSearch(large, request.limits, request.seed, request.workers).run(lambda *_: None)
    problem = Instance(tiny_fork(crews=2, blocks=True)).problem
    prices = LagrangianBound(problem, dispatch(problem, new_timeline(problem), None))
    for _ in range(2):
        while prices.advance(1) and prices.take_candidate() is None:
            pass


def tiny_fork(crews: int, blocks: bool) -> SnappedScenario:
    """Three sites round one depot: too much for the first bound to prove, so every kernel runs."""
    ends = {"a": 1, "b": 2, "c": 3}
    scenario = Scenario(
        network=Network(file="unused"),
        depots=(Depot(id="base", node="base"),),
        crews=tuple(Crew(id=str(crew), depot="base") for crew in range(crews)),
        sites=tuple(Site(id=end, node=end, repair_hours=1, blocks=blocks) for end in ends),
        demands=tuple(Demand(id=end, node=end) for end in ends),
        objective={"isolation": 1, "makespan": 1, "crew_travel": 1},
    )
    nowhere = np.full(4, np.nan)
    lengths = np.array([1.0, 2.0, 3.0])
    graph = Graph(
        node_ids=["base", *ends],
        lon=nowhere,
        lat=nowhere,
        tail=np.zeros(3, np.int64),
        head=np.arange(1, 4),
        km=lengths,
        hours=lengths,
        oneway=np.zeros(3, bool),
        banned_turns=np.empty((0, 3), np.int64),
    )
    return SnappedScenario(scenario, graph, {"base": 0}, {crew.id: 0 for crew in scenario.crews}, ends, ends)
