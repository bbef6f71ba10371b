"""The whole response: its past, and a plan for the rest.

A plan's own cost has the contract's meaning, and so leaves out what is over. Adding that makes plans of
different hours comparable.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from solver.analysis.comparison import opening_times, score_of
from solver.live.ways import way_home
from solver.model.communities import community_by_demand, people_of
from solver.model.past import Activity, Past
from solver.model.plan import Plan
from solver.model.scenario import Term
from solver.model.snapped import SnappedScenario
from solver.schedule.schedule import Schedule


class ResponseScore(NamedTuple):
    """How good a whole response is, as a tuple that sorts the better first."""

    unreached: float  # people with a need that is never met
    undone: int  # their further unmet needs, sites that must be repaired and are not, and crews with no way home
    cost: float


class ResponseSchedule(Schedule):
    """A plan's schedule, joined to the past. `activities` includes the way home of a crew with no more work."""

    def __init__(self, snapped: SnappedScenario, plan: Plan) -> None:
        super().__init__(_without_unplanned_returns(snapped, plan), plan)
        self.snapped = snapped
        self.scenario = snapped.scenario
        self.past = self.scenario.past or Past(now=0)
        self.stranded = 0
        self._homeward: list[Activity] = []
        for crew in self.scenario.crews:
            day = self.activities[crew.id]
            route = self.routes[crew.id]
            if crew.returns and not (route.stops and route.return_path) and (day or self.past.days.get(crew.id)):
                node = snapped.site_nodes[route.stops[-1].site] if day else snapped.crew_nodes[crew.id]
                free = crew.replace(node=snapped.graph.node_ids[node], lon=None, lat=None)
                free = free.replace(available=day[-1].end) if day else free
                path = way_home(self.lookup, free, self.finish)
                way = self.drive_home(free, path or ())
                self.stranded += path is None
                self._homeward += way
                day += way

    @cached_property
    def terms(self) -> dict[Term, float]:
        """Each term of the cost, from hour 0 to the end of the plan."""
        own = self.plan.terms
        opens = opening_times(self.plan)
        activities = [*self._past_activities(), *self._homeward]
        correction = sum(harm for demand, harm in self.past.isolation.items() if opens.get(demand) is not None)
        return own | {
            "isolation": max(0.0, own["isolation"] + correction),
            "makespan": max([own["makespan"], *(activity.end for activity in activities if _is_work(activity))]),
            "crew_travel": own["crew_travel"] + _driving(activities),
            "lateness": own["lateness"] + self._past_lateness(),
        }

    @property
    def cost(self) -> float:
        """The weighted sum of `terms`."""
        return self._weighed(self.terms)

    @property
    def cost_to_come(self) -> float:
        """The part that orders given now can still change, or at least that has not yet been suffered."""
        now = self.past.now
        opens = opening_times(self.plan)
        waits = [(demand, hours) for demand in self.scenario.demands if (hours := opens.get(demand.id)) is not None]
        terms: dict[Term, float] = {
            **self.plan.terms,
            "isolation": sum(demand.harm(hours) - demand.harm(min(hours, now)) for demand, hours in waits),
            "makespan": max(0.0, self.terms["makespan"] - now),
        }
        return self._weighed(terms)

    @property
    def score(self) -> ResponseScore:
        """The cost, after the people and the work that it leaves out."""
        required = {site.id for site in self.scenario.sites if site.is_required(self.scenario.rules)}
        left = sum(site.id in required for site in self.plan.unrepaired)
        undone = self._further_needs_unmet() + left + self.stranded
        return ResponseScore(score_of(self.scenario, self.plan).unreached, undone, self.cost)

    def cut_off(self, since: float) -> tuple[tuple[float, float], ...]:
        """From this time, and from each later one at which it changes, how many people wait. Each counts once."""
        spans = [(demand, hours, math.inf) for demand, hours in opening_times(self.plan).items() if hours is not None]
        changes: dict[float, list[tuple[str, int]]] = defaultdict(list, {since: []})
        for demand, begin, end in (*spans, *self.past.relieved):
            changes[max(since, begin)].append((demand, 1))
            changes[max(since, end)].append((demand, -1))
        communities = community_by_demand(self.scenario)
        waiting = {community.id: community.people for community in communities.values()}
        serving: Counter[str] = Counter()  # by demand: the spans that it is in
        steps: list[tuple[float, float]] = []
        for time in sorted(changes.keys() - {math.inf}):
            for demand, change in changes[time]:
                serving[demand] += change
                if community := communities.get(demand):
                    unmet = (people_of(need) for need in community.needs if not serving[need.id])
                    waiting[community.id] = max(unmet, default=0)
            people = math.fsum(waiting.values())
            if not steps or people != steps[-1][1]:
                steps.append((time, people))
        return tuple(steps)

    def _further_needs_unmet(self) -> int:
        """Or a plan would gain by giving up on the other needs of a community that must do without one."""
        never = [relief.id for relief in self.plan.demands if relief.opens is None]
        communities = community_by_demand(self.scenario) if never else {}
        return len(never) - len({communities[demand].id for demand in never})

    def _weighed(self, terms: dict[Term, float]) -> float:
        return sum(self.scenario.weight(term) * value for term, value in terms.items())

    def _past_activities(self) -> Iterator[Activity]:
        return (activity for day in self.past.days.values() for activity in day)

    def _past_lateness(self) -> float:
        began: dict[str | None, float] = {}
        for activity in self._past_activities():
            if activity.kind == "Repairing":
                began[activity.site] = min(began.get(activity.site, activity.begin), activity.begin)
        return self.past.lateness + sum(
            site.late_weight * max(0.0, began[site.id] - site.start_by)
            for site in self.scenario.sites
            if site.start_by is not None and site.id in began
        )


def _without_unplanned_returns(snapped: SnappedScenario, plan: Plan) -> SnappedScenario:
    """The replay refuses a crew that must return and has no path for it. A response finds that path itself."""
    pathless = {route.id for route in plan.crews if route.stops and not route.return_path}
    if not any(crew.returns and crew.id in pathless for crew in snapped.scenario.crews):
        return snapped
    crews = [crew.replace(returns=False) if crew.id in pathless else crew for crew in snapped.scenario.crews]
    return replace(snapped, scenario=snapped.scenario.replace(crews=crews))


def _is_work(activity: Activity) -> bool:
    """A rest counts where the crew stays for a repair to be finished."""
    return activity.site is not None if activity.kind == "Resting" else activity.kind != "Waiting"


def _driving(activities: list[Activity]) -> float:
    return sum(activity.end - activity.begin for activity in activities if activity.kind == "Driving")
