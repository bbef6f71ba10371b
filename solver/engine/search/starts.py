"""Wish lists from which the search can start."""

from solver.engine.basics import NONE
from solver.engine.compiled import kernel
from solver.engine.evaluate.draft import MOST_HELPERS, SIZE, Draft, new_draft
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.problem import Problem
from solver.engine.prove.outlook import least_cost_of_any_plan, new_outlook
from solver.engine.references import refer
from solver.engine.search.chain_moves import Chains, Taste, bring, cheapest_option, new_chains
from solver.model.graph import Ints
from solver.model.plan import Plan
from solver.model.scenario import Scenario


def chain_by_chain(problem: Problem) -> Draft:
    """Opens the demands by falling weight for their share of the work, each by the chain that adds least."""
    outlook, draft = new_outlook(problem), new_draft(problem)
    least_cost_of_any_plan(problem, new_timeline(problem), outlook)
    urgent_first = outlook.shares.order
    _append_chains(problem, draft, new_chains(problem), urgent_first[urgent_first != NONE])
    return draft


@kernel
def _append_chains(problem: Problem, draft: Draft, chains: Chains, demands: Ints) -> None:
    problem, draft, chains = refer(problem), refer(draft), refer(chains)
    for index in demands:
        end = draft.span[SIZE]
        bring(
            problem,
            draft,
            cheapest_option(problem, draft, chains, problem.demands[index].root, Taste(end, 1.0, 0.0, end)),
            end,
        )


def from_plan(problem: Problem, scenario: Scenario, plan: Plan) -> Draft:
    """What still applies of an earlier plan. The scenario may have changed since."""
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
    draft = new_draft(problem, list(teams))
    for site, team in teams.items():
        draft.lead[site], *helpers = sorted(set(team), reverse=True)
        if scenario.rules.teamwork_hours is not None:
            draft.helpers[site] = sum(1 << crew for crew in helpers if 0 <= crew < MOST_HELPERS)
    return draft
