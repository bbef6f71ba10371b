"""The subproblem: given who repairs what in which order, the engine finds the ways and the times."""

from typing import NamedTuple

from solver.engine.arrays import INF
from solver.engine.evaluate.pricing import evaluate
from solver.engine.evaluate.solution import Solution, new_solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.problem import Problem
from solver.methods.exact.master import Routes


class TimedRoutes(NamedTuple):
    """The subproblem's answer: the true finishes and cost of the master's routes."""

    routes: Routes
    finish: list[float]  # by site, in the worst case; INF where its crew never gets that far
    cost: float  # INF unless the schedule can be carried out and leaves nothing out
    solution: Solution  # as much as can be carried out


def routes_of(solution: Solution, crews: int) -> Routes:
    """Each crew's sites, in order."""
    sites = solution.sites
    return tuple(tuple(sites[solution.lead[sites] == crew].tolist()) for crew in range(crews))


class Subproblem:
    """Times routes with the engine's evaluator, where the thesis solves shortest paths or a program (4.2, 7.3)."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._timeline = new_timeline(problem)

    def solve(self, routes: Routes) -> TimedRoutes:
        """Times the routes. Each crew in turn goes as far as it can; an opened gate never hinders, so any turns do."""
        lead = {site: crew for crew, route in enumerate(routes) for site in route}
        order: list[int] = []
        left = [list(route) for route in routes]
        moved = True
        while moved:
            moved = False
            for route in filter(None, left):
                self._price(order + route, lead)
                reached = [site for site in route if self._timeline.finish[site] < INF]
                order = order + reached
                moved = moved or bool(reached)
                del route[: len(reached)]
        solution, cost = self._price(order, lead)
        is_feasible = self.problem.objective.is_feasible(cost) and not any(left)
        return TimedRoutes(routes, self._timeline.finish.tolist(), cost if is_feasible else INF, solution)

    def trimmed(self, routes: Routes) -> TimedRoutes:
        """As `solve`, without the repairs at the ends of the routes that lower no cost."""
        timing = self.solve(routes)
        shortened = True
        while shortened and timing.cost < INF:
            shortened = False
            for crew in range(len(routes)):
                routes = timing.routes
                if routes[crew]:
                    shorter = self.solve((*routes[:crew], routes[crew][:-1], *routes[crew + 1 :]))
                    if shorter.cost <= timing.cost:
                        timing = shorter
                        shortened = True
        return timing

    def _price(self, order: list[int], lead: dict[int, int]) -> tuple[Solution, float]:
        solution = new_solution(self.problem, order)
        solution.lead[order] = [lead[site] for site in order]
        return solution, evaluate(self.problem, solution, self._timeline).cost
