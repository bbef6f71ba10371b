"""The subproblem: given who repairs what in which order, the engine finds the ways and the times."""

from collections.abc import Iterator
from typing import NamedTuple

from solver.engine.arrays import INF, NONE
from solver.engine.evaluate.path_finder import SAME_TIME
from solver.engine.evaluate.pricing import evaluate
from solver.engine.evaluate.solution import Solution, new_solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.problem import Problem
from solver.methods.exact.master import Routes
from solver.methods.exact.model_data import has_areas, least_stays

Teams = dict[int, list[int]]  # by site: its crews, in order


class TimedRoutes(NamedTuple):
    """The subproblem's answer: the true finishes and cost of the master's routes."""

    routes: Routes
    finish: list[float]  # by site, in the worst case; INF where its crew never gets that far
    cost: float  # INF unless the schedule can be carried out and leaves nothing out
    solution: Solution  # as much as can be carried out


def routes_of(solution: Solution, crews: int) -> Routes:
    """Each crew's sites, in order."""
    routes: list[list[int]] = [[] for _ in range(crews)]
    for site in solution.sites.tolist():
        for crew in solution.team(site):
            routes[crew].append(site)
    return tuple(map(tuple, routes))


def depends_on_order(problem: Problem) -> bool:
    """Whether the evaluator's verdict on some routes can depend on how their sites are interleaved.

    It may drop a helper, or close an area, on times that it has not yet settled; and ties decide how far a crew drives.
    """
    return bool(problem.objective.teamwork < INF or problem.objective.driving or has_areas(problem))


class Subproblem:
    """Times routes with the engine's evaluator, where the thesis solves shortest paths or a program (4.2, 7.3)."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._timeline = new_timeline(problem)
        self._depends_on_order = depends_on_order(problem)
        self._stay = least_stays(problem, problem.usual)

    def solve(self, routes: Routes) -> TimedRoutes:
        """Times the routes. A site that stands in several is shared by their crews."""
        teams: Teams = {}
        for crew, route in enumerate(routes):
            for site in route:
                teams.setdefault(site, []).append(crew)
        orders = self._by_finish(routes, teams, []) if self._depends_on_order else [self._crew_by_crew(routes, teams)]
        return min((self._timed(routes, teams, order) for order in orders), key=lambda timing: timing.cost)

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

    def _timed(self, routes: Routes, teams: Teams, order: list[int]) -> TimedRoutes:
        solution, cost = self._price(order, teams)
        is_feasible = self.problem.objective.is_feasible(cost) and len(order) == len(teams)
        return TimedRoutes(routes, self._timeline.finish.tolist(), cost if is_feasible else INF, solution)

    def _crew_by_crew(self, routes: Routes, teams: Teams) -> list[int]:
        """Each crew in turn goes as far as it can; an opened gate never hinders, so any turns do."""
        order: list[int] = []
        left = [list(route) for route in routes]
        moved = True
        while moved:
            moved = False
            for route in filter(None, left):
                self._price(order + route, teams)
                reached = [site for site in route if self._timeline.finish[site] < INF]
                order = order + reached
                moved = moved or bool(reached)
                del route[: len(reached)]
        return order

    def _by_finish(self, routes: Routes, teams: Teams, order: list[int]) -> Iterator[list[int]]:
        """Goes on from `order`, always with the site that is finished first: no later one can have helped it.

        Only a site that ties with it could have, and where that may be so, each of the tied is tried first.
        """
        while finishes := self._next_finishes(routes, teams, order):
            first = min(finishes.values())
            tied = [site for site, finish in finishes.items() if finish <= first * (1 + SAME_TIME)]
            left = teams.keys() - order
            unaided = [site for site in tied if not self._may_gain_from_tie(site, left)]
            if len(tied) > 1 and not unaided:
                for site in tied:
                    yield from self._by_finish(routes, teams, [*order, site])
                return
            order = [*order, (unaided or tied)[0]]
        yield order

    def _next_finishes(self, routes: Routes, teams: Teams, order: list[int]) -> dict[int, float]:
        """The sites that could follow the order with their whole teams, and their finishes."""
        areas = self.problem.sites["area"]
        left = teams.keys() - order
        unfinished_areas = {areas[site] for site in left} - {NONE}
        heads: dict[int, list[int]] = {}
        for crew, route in enumerate(routes):
            site = next((site for site in route if site in left), NONE)
            own_area = self.problem.crews["area"][crew]
            if site != NONE and (own_area not in unfinished_areas or areas[site] == own_area):
                heads.setdefault(site, []).append(crew)
        finishes = {}
        for site in (site for site, crews in heads.items() if crews == teams[site]):
            solution, cost = self._price([*order, site], teams)
            if cost < INF and sorted(solution.team(site)) == teams[site]:
                finishes[site] = float(self._timeline.finish[site])
        return finishes

    def _may_gain_from_tie(self, site: int, left: set[int]) -> bool:
        """A gate that opens just as the site is finished can shorten the way to it, if what remains takes no time."""
        if not self.problem.objective.driving or self._stay[:, site].min() > 0:
            return False
        sites = self.problem.sites
        place = sites["place"][site]
        gates = [sites["place"][other] for other in left if sites["blocks"][other] and sites["place"][other] != place]
        return bool((self.problem.roads.intact[place, gates] == 0).any())

    def _price(self, order: list[int], teams: Teams) -> tuple[Solution, float]:
        solution = new_solution(self.problem, order)
        for site in order:
            solution.lead[site], *helpers = teams[site]
            solution.helpers[site] = sum(1 << crew for crew in helpers)
        return solution, evaluate(self.problem, solution, self._timeline).cost
