"""The figures that a model is built from: what can be done at all, how soon, and by when."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.problem import Problem
from solver.model.graph import Flags, Floats
from solver.model.members import ROUNDING

ROOM = 1e-6  # relative; keeps a plan that ends exactly at the horizon inside it
MOST_COMPARED = 200


class RepairSetChoice(NamedTuple):
    """A repair set that no other dominates, as the models see it."""

    sites: tuple[int, ...]  # that crews must repair
    not_before: float  # when the rest of it opens by itself
    extra: float  # the cost of its driving beyond the quickest


class ModelData:
    """Earliest times, the horizon, and the sites and repair sets that fit within it.

    Times are hours. With a finite `ceiling`, it may leave out whatever only dearer plans do.
    """

    def __init__(self, problem: Problem, ceiling: float = INF) -> None:
        self.problem = problem
        self.place: list[int] = problem.sites["place"].tolist()
        self.pace: list[float] = problem.crews["pace"].tolist()
        self.weights: list[float] = problem.demands["weight"].tolist()
        self.worst = problem.objective.overruns  # the last of a crew's clocks
        self.shareable = shareable_sites(problem)
        self.stay = least_stays(problem, problem.usual)  # [crew, site]
        self.arrival, self.earliest = soonest_times(problem, problem.sites["plannable"])
        worst_finishes = self.arrival[:, self.place] + _least_spans(problem, problem.long)
        self.earliest_worst = np.minimum(
            problem.sites["open_at"], np.maximum(self.earliest, worst_finishes.min(axis=0, initial=INF))
        )
        repair_sets = [_undominated(list(self._repair_sets(root))) for root in problem.demands["root"].tolist()]
        self.least_costs = [
            min((self._harm(demand, self.opens_no_sooner(choice)) + choice.extra for choice in choices), default=INF)
            for demand, choices in enumerate(repair_sets)
        ]
        self.least_cost = problem.objective.fixed + sum(self.least_costs)
        unaided = max((choice.not_before for choices in repair_sets for choice in choices), default=0.0)
        self.horizon = min(self._longest_day(), self._last_affordable(ceiling, unaided)) * (1 + ROOM) + ROOM
        self.repair_sets = [[o for o in choices if self.opens_no_sooner(o) <= self.horizon] for choices in repair_sets]
        able = self.arrival[:, self.place] + least_stays(problem, problem.long) <= self.horizon
        self.able: Flags = able & (self.earliest_worst <= self.horizon)  # [crew, site]
        self.sites: list[int] = np.flatnonzero(self.able.any(axis=0)).tolist()
        self.work = {site: self._least_work(site) for site in self.sites}

    def crews_of(self, site: int) -> list[int]:
        """The crews that could finish the site within the horizon."""
        crews: list[int] = np.flatnonzero(self.able[:, site]).tolist()
        return crews

    def blockers(self, place: int) -> Iterator[int]:
        """The sites that close a place."""
        site = int(self.problem.first_blocker[place])
        while site != NONE:
            yield site
            site = int(self.problem.sites["next_blocker"][site])

    def prerequisites(self, site: int) -> list[int]:
        """The sites that must be finished before work starts at this one."""
        row = self.problem.sites[site]
        sites: list[int] = self.problem.after[row["after_first"] : row["after_end"]].tolist()
        return sites

    def leaves_from(self, crew: int, previous: int) -> int:
        """The place of a crew's previous site; NONE stands for its start."""
        return int(self.problem.crews["origin"][crew]) if previous == NONE else self.place[previous]

    def least_drive(self, crew: int, previous: int, site: int) -> float:
        """The crew's hours from one site to the next with every road open. As the next, NONE stands for its home."""
        target = self.problem.crews["home"][crew] if site == NONE else self.place[site]
        return self.pace[crew] * float(self.problem.roads.intact[target, self.leaves_from(crew, previous)])

    def opens_no_sooner(self, repair_set: RepairSetChoice) -> float:
        """A lower bound on when the repair set is finished, in the worst case."""
        return max([repair_set.not_before, *(float(self.earliest_worst[site]) for site in repair_set.sites)])

    def _harm(self, demand: int, opens: float) -> float:
        row = self.problem.demands[demand]
        if opens <= row["golden"] + ROUNDING:
            return float(row["weight"] * opens)
        return float(row["weight"] * row["golden"] + row["weight_after"] * (opens - row["golden"]) + row["penalty"])

    def _repair_sets(self, root: int) -> Iterator[RepairSetChoice]:
        open_at = [*self.problem.sites["open_at"].tolist(), 0.0]
        branch = [RepairSetChoice((), 0.0, INF)]
        for site, depth, _, _, extra in self.problem.repair_sets[root : self.problem.repair_sets["end"][root]].tolist():
            sites, not_before, _ = branch[depth]
            if open_at[site] < INF:
                repair_set = RepairSetChoice(sites, max(not_before, open_at[site]), extra)
            else:
                repair_set = RepairSetChoice((*sites, site), not_before, extra)
            branch[depth + 1 :] = [repair_set]
            if extra < INF and self.opens_no_sooner(repair_set) < INF:
                yield repair_set

    def _least_work(self, site: int) -> float:
        """Its repair and the shortest leg into it."""
        problem = self.problem
        others = [self.place[other] for other in self.sites if other != site]
        into = problem.roads.intact[self.place[site]]
        legs = np.minimum(into[others].min(initial=INF), into[problem.crews["origin"]])
        return float((problem.usual[:, site] + problem.crews["pace"] * legs).min())

    def _longest_day(self) -> float:
        """Each finish comes at most one leg and one repair after the finish before it, whoever made that.

        Each way home is one leg more.
        """
        problem = self.problem
        direct = self.problem.roads.direct
        sites = np.flatnonzero(problem.sites["plannable"])
        starts = np.union1d(problem.crews["origin"], problem.sites["place"][sites])
        furthest = direct.max(axis=0, where=np.isfinite(direct), initial=0)
        winding = furthest[problem.roads.is_gate].sum() + furthest[starts].max(initial=0)
        homes = np.setdiff1d(problem.crews["home"], [NONE])
        targets = np.concatenate([problem.sites["place"][sites], homes])
        legs = np.minimum(direct[np.ix_(targets, starts)].max(axis=1, initial=0), winding)
        repairs = problem.long.max(axis=0, where=np.isfinite(problem.long), initial=0)[sites]
        ready = np.concatenate([problem.crews["available"], problem.sites["open_at"]])
        return float(ready[np.isfinite(ready)].max(initial=0) + legs.sum() * max(self.pace, default=0) + repairs.sum())

    def _last_affordable(self, ceiling: float, unaided: float) -> float:
        """A moment by which any plan within the ceiling has done all that counts.

        `unaided` is when the last site that a demand may wait for opens by itself. The makespan does not bound that.
        """
        if ceiling == INF:
            return INF
        spare = max(0.0, ceiling * (1 + ROOM) - self.least_cost)
        weight = self.problem.objective.makespan
        return min(max(spare / weight, unaided) if weight else INF, self._last_opening(spare))

    def _last_opening(self, spare: float) -> float:
        """Where nothing is required and nobody drives home, a plan may end at its last opening."""
        problem = self.problem
        rates = np.minimum(problem.demands["weight"], problem.demands["weight_after"])
        if problem.sites["required"].any() or (problem.crews["home"] != NONE).any() or not rates.all():
            return INF
        return float(((spare + np.array(self.least_costs)) / rates).max(initial=0))


def first_opening(repair_sets: list[RepairSetChoice], finish: list[float]) -> float:
    """When the first of the repair sets is finished, given each site's finish."""
    return min(
        (max([repair_set.not_before, *(finish[site] for site in repair_set.sites)]) for repair_set in repair_sets),
        default=INF,
    )


def _undominated(repair_sets: list[RepairSetChoice]) -> list[RepairSetChoice]:
    """The engine lists none that are dominated, but sites that are open from the start can make them so."""
    if len(repair_sets) > MOST_COMPARED:
        return repair_sets
    kept: list[tuple[RepairSetChoice, frozenset[int]]] = []
    for repair_set in sorted(
        repair_sets, key=lambda repair_set: (len(repair_set.sites), repair_set.extra, repair_set.not_before)
    ):
        sites = frozenset(repair_set.sites)
        if not any(
            s <= sites and o.extra <= repair_set.extra and o.not_before <= repair_set.not_before for o, s in kept
        ):
            kept.append((repair_set, sites))
    return [repair_set for repair_set, _ in kept]


def has_areas(problem: Problem) -> bool:
    """Whether some crew has an area with sites in it."""
    return bool((problem.sites["area"] != NONE).any())


def shareable_sites(problem: Problem) -> Flags:
    """By site: whether several crews may repair it together. A crew that needs no time shares with nobody."""
    takes_time = np.isfinite(problem.long) & (problem.long > 0)
    shareable: Flags = (takes_time.sum(axis=0) > 1) & (problem.objective.teamwork < INF)
    return shareable


def _least_spans(problem: Problem, hours: Floats) -> Floats:
    """By [crew, site]: the least time from the crew's start to the finish, if no other starts sooner."""
    with np.errstate(divide="ignore"):
        all_together = 1 / (1 / hours).sum(axis=0)
    return np.where(shareable_sites(problem) & np.isfinite(hours), all_together, hours)


def least_stays(problem: Problem, hours: Floats) -> Floats:
    """By [crew, site]: the least time that the crew works there. A helper does what it saves the slowest crew."""
    stays = hours.copy()
    for site in np.flatnonzero(shareable_sites(problem)):
        able = np.isfinite(hours[:, site])
        long = problem.long[able, site]
        stays[able, site] = np.minimum(hours[able, site], problem.objective.teamwork * long / long.max())
    return stays


def soonest_times(problem: Problem, repairable: Flags) -> tuple[Floats, Floats]:
    """Lets every crew go everywhere at once, but through no gate before it could be open.

    Returns the arrivals by [crew, place] and the finishes by site. No plan is sooner, on any of its clocks.
    """
    sites = problem.sites
    crews = problem.crews
    roads = problem.roads
    each = np.arange(len(crews))
    arrival = np.full((len(crews), len(roads.direct)), INF)
    arrival[each, crews["origin"]] = crews["available"]
    leavable = np.isfinite(arrival) | roads.is_gate
    waiting = np.repeat(np.arange(len(sites)), sites["after_end"] - sites["after_first"])
    finish = sites["open_at"].copy()
    spans = _least_spans(problem, problem.usual)
    left = np.full(arrival.shape, INF)
    while True:
        opens = np.zeros(len(roads.direct))
        ready = np.where(repairable, 0, INF)
        np.maximum.at(opens, sites["place"][sites["blocks"]], finish[sites["blocks"]])
        np.maximum.at(ready, waiting, finish[problem.after])
        leave = np.where(leavable, np.maximum(arrival, opens), INF)
        for crew in each:
            sooner = leave[crew] < left[crew]
            onwards = leave[crew, sooner] + crews["pace"][crew] * roads.direct[:, sooner]
            arrival[crew] = np.minimum(arrival[crew], onwards.min(axis=1, initial=INF))
        repaired = (np.maximum(arrival[:, sites["place"]], ready) + spans).min(axis=0, initial=INF)
        if not (leave < left).any() and not (repaired < finish).any():
            return arrival, finish
        finish = np.minimum(finish, repaired)
        left = leave


def within_reach(problem: Problem, crew: int, repaired: list[int]) -> Flags:
    """By site: whether the crew could ever come there if only these sites were repaired."""
    repairable = np.zeros(len(problem.sites), bool)
    repairable[repaired] = True
    reached: Flags = np.isfinite(soonest_times(problem, repairable)[0][crew, problem.sites["place"]])
    return reached
