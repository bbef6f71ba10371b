"""Turns a solution into a Plan on the full network. Its figures come from the plain replay."""

from functools import cached_property

import numpy as np

from solver.engine.arrays import NONE
from solver.engine.evaluate.solution import Solution
from solver.engine.evaluate.trace import TracedLeg, trace
from solver.engine.instance import Instance
from solver.model.graph import Floats
from solver.model.plan import OPTIMALITY_TOLERANCE, Plan, Relief, Route, Stop, Unrepaired
from solver.schedule.replay import Replay
from solver.schedule.road_lookup import RoadLookup
from solver.schedule.stints import overwork_warning


class PlanBuilder:
    """Turns a method's solutions into plans with full paths, and figures from the replay."""

    def __init__(self, instance: Instance, method: str, seed: int) -> None:
        self._instance = instance
        self._scenario = instance.scenario
        self._method = method
        self._seed = seed
        self._names = instance.snapped.graph.node_ids

    @cached_property
    def _lookup(self) -> RoadLookup:
        return RoadLookup(self._instance.snapped)

    def plan(self, solution: Solution, bound: float | None, seconds: float) -> Plan:
        legs, gate_opens = trace(self._instance.problem, solution)
        demands = self._relief(gate_opens)
        left = np.flatnonzero(np.isinf(solution.rank)).tolist()
        warnings = list(self._instance.snapped.warnings)
        complete = not self._instance.problem.sites["required"][left].any() and all(
            relief.path or not self._instance.can_reach(index) for index, relief in enumerate(demands)
        )
        if not complete:
            warnings.append(
                "No plan was found that does all that is asked: pins, areas, one-way roads or `after` get in "
                "each other's way. This plan leaves something out; see the reasons."
            )
        decisions = Plan(
            method=self._method,
            seed=self._seed,
            seconds=round(seconds, 3),
            crews=tuple(self._route(crew, legs) for crew in range(len(self._scenario.crews))),
            demands=tuple(demands),
            unrepaired=tuple(
                Unrepaired(id=self._scenario.sites[site].id, reason=self._why_left(site)) for site in left
            ),
            incomplete=not complete,
            warnings=tuple(warnings),
        )
        run = Replay(self._lookup, decisions)
        plan = run.plan
        if overwork := overwork_warning(self._scenario, run.activities):
            plan = plan.replace(warnings=(*plan.warnings, overwork))
        cost = plan.cost or 0.0
        if bound is None or not complete:
            return plan
        if bound > cost * (1 + OPTIMALITY_TOLERANCE) + OPTIMALITY_TOLERANCE:
            raise AssertionError(f"the bound {bound} is above the cost {cost} of a valid plan")
        return plan.with_bound(bound)

    def _route(self, crew: int, legs: list[TracedLeg]) -> Route:
        stops = []
        way_home = None
        for leg in (leg for leg in legs if leg.crew == crew):
            nodes = self._instance.reduction.crews.nodes_along(leg.places)
            path = tuple(self._names[node] for node in nodes)
            if leg.site == NONE:
                way_home = path
            else:
                stops.append(Stop(site=self._scenario.sites[leg.site].id, path=path))
        return Route(id=self._scenario.crews[crew].id, stops=tuple(stops), return_path=way_home)

    def _relief(self, gate_opens: Floats) -> list[Relief]:
        reliefs = []
        for index, nodes in enumerate(self._instance.relief_paths(gate_opens)):
            demand = self._scenario.demands[index].id
            if nodes is None:
                reliefs.append(Relief(id=demand, reason=self._why_cut_off(index)))
            else:
                reliefs.append(Relief(id=demand, path=tuple(self._names[node] for node in nodes)))
        return reliefs

    def _why_cut_off(self, demand: int) -> str:
        relief = self._instance.reduction.relief.measures
        if not self._instance.snapped.supply_nodes:
            return "No depot holds supplies."
        if self._instance.can_reach(demand):
            return "The repairs that it needs could not be fitted into the plan."
        if np.isinf(relief.intact_length(demand)):
            return "No road leads to it from a supply depot, even with no damage."
        if relief.intact_length(demand) > relief.limits[demand]:
            return f"Its shortest road is {relief.intact_length(demand):.1f} km, which is over its limit."
        return "Every acceptable road to it crosses damage that no crew can repair."

    def _why_left(self, index: int) -> str:
        site = self._scenario.sites[index]
        sites = self._instance.problem.sites
        if sites["required"][index]:
            return "It could not be fitted in with the pins, the crews' areas, one-way roads and `after`."
        if sites["plannable"][index]:
            return "Every community is reached without it."
        if site.leave_out:
            return "The planner left it out."
        if not self._scenario.crews:
            return "There is no crew."
        if not any(crew.has_skills_for(site) for crew in self._scenario.crews):
            return f"No crew has all the skills that it needs: {', '.join(site.needs)}."
        if not any(crew.can_repair(site) for crew in self._scenario.crews):
            return "Every crew with the skills for it is forbidden."
        for other in self._instance.problem.after[sites["after_first"][index] : sites["after_end"][index]]:
            if not sites["plannable"][other] and np.isinf(sites["open_at"][other]):
                return f"It must wait for {self._scenario.sites[other].label}, which cannot be repaired."
        if site.crew is not None:
            return "The crew that it is pinned to cannot get there."
        return "No crew with the skills for it can get there."
