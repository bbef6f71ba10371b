"""Turns an earlier plan into priority lists."""

from solver.engine.arrays import NONE
from solver.engine.evaluate.solution import MOST_HELPERS, Solution, new_solution
from solver.engine.problem import Problem
from solver.model.plan import Plan
from solver.model.scenario import Scenario


def from_plan(problem: Problem, scenario: Scenario, plan: Plan) -> tuple[Solution, Solution]:
    """What still applies of an earlier plan: with its crews, and with crews dealt afresh in case those changed."""
    crews = {crew.id: index for index, crew in enumerate(scenario.crews)}
    sites = {site.id: index for index, site in enumerate(scenario.sites) if problem.sites["plannable"][index]}
    stops = [
        (stop.finish or 0, position, sites[stop.site], crews.get(route.id, NONE))
        for route in plan.crews
        for position, stop in enumerate(route.stops)
        if stop.site in sites
    ]
    teams: dict[int, list[int]] = {}
    for _, _, site, crew in sorted(stops):
        teams.setdefault(site, []).append(crew)
    solution = new_solution(problem, list(teams))
    for site, team in teams.items():
        solution.lead[site], *helpers = sorted(set(team), reverse=True)
        if scenario.rules.teamwork_hours is not None:
            solution.helpers[site] = sum(1 << crew for crew in helpers if 0 <= crew < MOST_HELPERS)
    return solution, new_solution(problem, list(teams))
