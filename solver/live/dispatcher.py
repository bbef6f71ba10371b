"""Works out what given orders come to on the roads as they now are. It does not search."""

from dataclasses import replace

import numpy as np

from solver.engine.basics import INF
from solver.engine.evaluate.draft import MOST_HELPERS, SIZE, Draft, new_draft
from solver.engine.evaluate.pricing import evaluate
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.expand import Expander
from solver.engine.instance import Instance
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
    def __init__(self, snapped: SnappedScenario) -> None:
        warm_up()
        self.snapped = snapped
        self._instance = Instance(snapped, cores())
        self._line = new_timeline(self._instance.problem)
        self._expander = Expander(self._instance, METHOD, 0)
        self._sites = {site.id: row for row, site in enumerate(snapped.scenario.sites)}
        self._crews = {crew.id: row for row, crew in enumerate(snapped.scenario.crews)}

    def carry_on(self, orders: Orders, *, only_these: bool = False) -> Draft:
        """Each crew keeps to its orders, and skips a site for as long as it cannot get there.

        Then, unless `only_these`, each crew that comes free takes the nearest site that nobody has.
        """
        problem = self._instance.problem
        teams = self._teams(orders)
        wishes = new_draft(problem, list(teams))
        usual = np.full_like(problem.usual, INF) if only_these else problem.usual.copy()
        for site, (lead, *helpers) in teams.items():
            wishes.lead[site] = lead
            wishes.helpers[site] = sum(1 << crew for crew in helpers if crew < MOST_HELPERS)
            usual[:, site] = INF
            usual[teams[site], site] = problem.usual[teams[site], site]
        draft = dispatch(problem._replace(usual=usual), self._line, wishes)
        if not only_these and not problem.goal.is_whole(self.cost(draft)):
            draft = dispatch(problem, self._line, draft)
        # No plan may leave a crew without a way home.
        stranded = problem.goal.fixed + problem.goal.penalty * (len(problem.sites) + len(problem.demands) + 1)
        while self.cost(draft) >= stranded and len(draft.sites):
            draft.rank[draft.sites[-1]] = INF
            draft.span[SIZE] -= 1
        return draft

    def cost(self, draft: Draft) -> float:
        """With a penalty for all that it leaves out."""
        return evaluate(self._instance.problem, draft, self._line).cost

    def orders(self, draft: Draft) -> list[RepairOrder]:
        self.cost(draft)
        sites = self.snapped.scenario.sites
        crews = self.snapped.scenario.crews
        return [
            RepairOrder(
                site=sites[site].id,
                crews=tuple(crews[crew].id for crew in draft.team(site)),
                finish=float(self._line.finish[site]),
            )
            for site in draft.sites.tolist()
        ]

    def plan(self, draft: Draft) -> Plan:
        return self._expander.plan(draft, None, 0).replace(made_for=fingerprint(self.snapped))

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
    """The orders, with any other site merely appended."""
    dispatcher = Dispatcher(snapped)
    return dispatcher.plan(dispatcher.carry_on(orders))


def follow(snapped: SnappedScenario, orders: Orders) -> Plan:
    """The orders and nothing else, as crews act until they hear otherwise. It holds no ways home."""
    crews = [crew.replace(returns=False) for crew in snapped.scenario.crews]
    dispatcher = Dispatcher(replace(snapped, scenario=snapped.scenario.replace(crews=crews)))
    return dispatcher.plan(dispatcher.carry_on(orders, only_these=True))
