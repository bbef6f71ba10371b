"""Works out what given orders come to on the roads as they now are. It does not search."""

from dataclasses import replace

import numpy as np

from solver.engine.arrays import INF
from solver.engine.evaluate.pricing import evaluate, stranding_weight
from solver.engine.evaluate.solution import MOST_HELPERS, SIZE, Solution, new_solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.instance import Instance
from solver.engine.plan_builder import PlanBuilder
from solver.engine.reduce.preparation import Preparation
from solver.engine.search.dispatch import dispatch
from solver.live.orders import Orders, still_due
from solver.machine import cores
from solver.model.fingerprint import fingerprint
from solver.model.past import RepairOrder
from solver.model.plan import Plan
from solver.model.snapped import SnappedScenario
from solver.planning import warm_up

METHOD = "steady"


class Dispatcher:
    """Turns orders into solutions, costs and plans for one scenario, which it reduces only once."""

    def __init__(self, snapped: SnappedScenario) -> None:
        warm_up()
        self.snapped = snapped
        self._instance = Instance(snapped, Preparation(cores()))
        self._timeline = new_timeline(self._instance.problem)
        self._builder = PlanBuilder(self._instance, METHOD, 0)
        self._sites = {site.id: row for row, site in enumerate(snapped.scenario.sites)}
        self._crews = {crew.id: row for row, crew in enumerate(snapped.scenario.crews)}

    def carry_on(self, orders: Orders, *, only_these: bool = False) -> Solution:
        """Each crew keeps to its orders, and skips a site for as long as it cannot get there.

        Then, unless `only_these`, each crew that comes free takes the nearest site that nobody has.
        """
        problem = self._instance.problem
        teams = self._teams(orders)
        priorities = new_solution(problem, list(teams))
        usual = np.full_like(problem.usual, INF) if only_these else problem.usual.copy()
        for site, (lead, *helpers) in teams.items():
            priorities.lead[site] = lead
            priorities.helpers[site] = sum(1 << crew for crew in helpers if crew < MOST_HELPERS)
            usual[:, site] = INF
            usual[teams[site], site] = problem.usual[teams[site], site]
        solution = dispatch(problem._replace(usual=usual), self._timeline, priorities)
        if not only_these and not problem.objective.is_feasible(self.cost(solution)):
            solution = dispatch(problem, self._timeline, solution)
        # No plan may leave a crew without a way home.
        stranded = problem.objective.fixed + problem.objective.penalty * stranding_weight(problem)
        while self.cost(solution) >= stranded and len(solution.sites):
            solution.rank[solution.sites[-1]] = INF
            solution.span[SIZE] -= 1
        return solution

    def cost(self, solution: Solution) -> float:
        """The solution's cost, with a penalty for all that it leaves out."""
        return evaluate(self._instance.problem, solution, self._timeline).cost

    def orders(self, solution: Solution) -> list[RepairOrder]:
        """The solution as orders, each with the finish that it promises."""
        self.cost(solution)
        sites = self.snapped.scenario.sites
        crews = self.snapped.scenario.crews
        return [
            RepairOrder(
                site=sites[site].id,
                crews=tuple(crews[crew].id for crew in solution.team(site)),
                finish=float(self._timeline.finish[site]),
            )
            for site in solution.sites.tolist()
        ]

    def plan(self, solution: Solution) -> Plan:
        """The solution as a plan on the full network, with no bound."""
        return self._builder.plan(solution, None, 0).replace(made_for=fingerprint(self.snapped))

    def _teams(self, orders: Orders) -> dict[int, list[int]]:
        """By site, in order. A pin overrules an order."""
        scenario = self.snapped.scenario
        able = np.isfinite(self._instance.problem.usual)
        most = 1 if scenario.rules.teamwork_hours is None else None
        teams = {}
        for order in still_due(scenario, orders):
            site = self._sites[order.site]
            if team := sorted((row for crew in order.crews if able[row := self._crews[crew], site]), reverse=True):
                teams[site] = team[:most]
        turns = {
            site: [row]
            for crew, row in self._crews.items()
            for pinned in scenario.turns(crew)
            if (site := self._sites[pinned.id]) not in teams and able[row, site]
        }
        return turns | teams


def carry_on(snapped: SnappedScenario, orders: Orders) -> Plan:
    """The plan in which crews keep their orders, and each other site goes to a crew that comes free."""
    dispatcher = Dispatcher(snapped)
    return dispatcher.plan(dispatcher.carry_on(orders))


def follow(snapped: SnappedScenario, orders: Orders) -> Plan:
    """The orders and nothing else, as crews act until they hear otherwise.

    It holds no ways home, so that it exists even for a crew that has none. Time it with a `ResponseSchedule`.
    """
    crews = [crew.replace(returns=False) for crew in snapped.scenario.crews]
    dispatcher = Dispatcher(replace(snapped, scenario=snapped.scenario.replace(crews=crews)))
    return dispatcher.plan(dispatcher.carry_on(orders, only_these=True))
