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
        legs, gate_opens, finish = trace(self._instance.problem, solution)
        demands = self._relief(gate_opens, finish)
        left = np.flatnonzero(np.isinf(solution.rank)).tolist()
        warnings = list(self._instance.snapped.warnings)
        complete = not self._instance.problem.sites["required"][left].any() and all(
            relief.reason is None or not self._instance.can_reach(index) for index, relief in enumerate(demands)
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
                Unrepaired(id=self._scenario.sites[site].id, reason=self._why_left(site, complete)) for site in left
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

    def _relief(self, gate_opens: Floats, finish: Floats) -> list[Relief]:
        not_before = [max(finish[list(sites)].tolist(), default=0.0) for sites in self._instance.awaited]
        paths = self._instance.relief_paths(gate_opens, not_before)
        reliefs = []
        for index, demand in enumerate(self._scenario.demands):
            if np.isinf(not_before[index]) or (demand.by_road and index not in paths):
                reliefs.append(Relief(id=demand.id, reason=self._why_cut_off(index)))
            else:
                path = tuple(map(self._names.__getitem__, paths[index])) if demand.by_road else None
                reliefs.append(Relief(id=demand.id, path=path))
        return reliefs

    def _why_cut_off(self, index: int) -> str:
        instance = self._instance
        demand = self._scenario.demands[index]
        if instance.can_reach(index):
            return "The repairs that it needs could not be fitted into the plan."
        for site in instance.awaited[index]:
            if np.isinf(instance.problem.sites["effort"][site]):
                return f"It waits for {self._scenario.sites[site].label}, which cannot be repaired."
        if not instance.snapped.source_nodes(demand.service):
            return "No depot holds supplies."
        members, roads, _ = next(lifeline for lifeline in instance.reduction.lifelines if index in lifeline.demands)
        shortest = roads.measures.intact_length(members.index(index))
        if np.isinf(shortest):
            source = "a supply depot" if demand.service is None else f"a depot that offers {demand.service}"
            return f"No road leads to it from {source}, even with no damage."
        if shortest > roads.measures.limits[members.index(index)]:
            if demand.max_hours is not None:
                return f"Its quickest road takes {60 * shortest:.0f} minutes, which is over its limit."
            return f"Its shortest road is {shortest:.1f} km, which is over its limit."
        return "Every acceptable road to it crosses damage that no crew can repair."

    def _why_left(self, index: int, complete: bool) -> str:
        site = self._scenario.sites[index]
        sites = self._instance.problem.sites
        if sites["required"][index] or (sites["plannable"][index] and not complete):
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
