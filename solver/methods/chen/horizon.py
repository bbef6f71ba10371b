"""The rolling horizon (Chen et al. 2011, section 5): what crews have set out for, and what is within reach by now."""

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table, kernel
from solver.engine.evaluate.barriers import barrier_openings
from solver.engine.evaluate.graph_pricing import relief_under
from solver.engine.evaluate.opening import first_repair_set
from solver.engine.evaluate.solution import Solution, new_solution
from solver.engine.problem import Problem
from solver.methods.chen.stage import RoutingStage
from solver.model.graph import Flags, Floats, Ints


class RollingHorizon:
    """The state of the response at `now`. Its times are the method's own: no crew sets out before its way is open."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        sites = problem.sites
        self.now = 0.0
        self.gates_opened = 0
        self.free: Floats = problem.crews["available"].copy()
        self._place: Ints = problem.crews["origin"].copy()
        self._due: Ints = problem.crews["first_turn"].copy()
        self._finish: Floats = sites["open_at"].copy()
        self._lead: dict[int, int] = {}
        self._hours = problem.roads.direct.copy()  # [to, from], through the gates that are open
        self._passable = ~problem.roads.is_gate
        self._waiting = np.repeat(np.arange(len(sites)), sites["after_end"] - sites["after_first"])
        self._unordered = sites["plannable"].copy()
        self._unordered[problem.sites_with_turns()] = False
        self._take_in_finishes()

    @property
    def solution(self) -> Solution:
        """The sites that crews have set out for, in the order of their finishes."""
        sites = sorted(self._lead, key=lambda site: self._finish[site])
        solution = new_solution(self._problem, sites)
        solution.lead[sites] = [self._lead[site] for site in sites]
        return solution

    def within_reach(self) -> Ints:
        """The sites that nobody has set out for, and that a crew could come to and start."""
        problem = self._problem
        reached = np.isfinite(self._from_crews()[:, problem.sites["place"]]) & np.isfinite(problem.long)
        return np.flatnonzero(self._unordered & self._may_start() & reached[self._due == NONE].any(axis=0))

    def stage(self, sites: Ints) -> RoutingStage:
        """The routing problem over these sites, on the roads that are open now."""
        problem = self._problem
        rows = self._problem.sites[sites]
        crews = self._problem.crews
        places = rows["place"]
        way_home = crews["pace"][:, None] * problem.roads.intact[np.ix_(crews["home"], places)]
        way_home[crews["home"] == NONE] = 0
        is_barred = (self._due != NONE)[:, None] | np.isinf(way_home)
        effort = np.where(self._finish < INF, 0, problem.sites["effort"])
        worth = np.zeros(len(self._finish) + 1)
        _share_weights(problem.repair_sets, problem.demands, np.append(effort, 0), np.zeros(len(worth) + 1), worth)
        _share_sinks_weights(problem, effort, worth)
        return RoutingStage(
            hours=np.ascontiguousarray(
                np.vstack([self._hours[np.ix_(places, places)].T, self._from_crews()[:, places]])
            ),
            work=np.ascontiguousarray(np.where(is_barred, INF, problem.long[:, sites])),
            way_home=way_home,
            free=np.maximum(self.free, self.now),
            pace=crews["pace"].copy(),
            start_by=rows["start_by"].copy(),
            late_weight=rows["late_weight"].copy(),
            worth=worth[sites],
            driving=problem.objective.driving,
            makespan=problem.objective.makespan,
        )

    def send(self, crew: int, site: int) -> None:
        """Sends a free crew to a site within its reach, and fixes that site's finish."""
        problem = self._problem
        place = self._problem.sites["place"][site]
        leg = problem.crews["pace"][crew] * self._hours[place, self._place[crew]]
        self._finish[site] = self.now + leg + problem.long[crew, site]
        self.free[crew] = self._finish[site]
        self._place[crew] = place
        self._due[crew] = problem.sites["next_turn"][site]
        self._lead[site] = crew

    def keep_turns(self) -> None:
        """Sends each free crew to the site that it is pinned to do next, if it can go."""
        for crew in np.flatnonzero((self._due != NONE) & (self.free <= self.now)).tolist():
            site = int(self._due[crew])
            if self._may_start()[site] and self._from_crews()[crew, self._problem.sites["place"][site]] < INF:
                self.send(crew, site)

    def roll(self) -> bool:
        """Moves on to the next finish, or the next crew to start its day. False if nothing more will happen."""
        times = np.append(self._finish[~self._is_past], self.free[self.free > self.now])
        if times.min(initial=INF) == INF:
            return False
        self.now = float(times.min())
        self._take_in_finishes()
        return True

    def _may_start(self) -> Flags:
        may_start: Flags = np.isinf(self._finish)
        may_start[self._waiting[~self._is_past[self._problem.after]]] = False
        return may_start

    def _closed(self, is_unfinished: Flags) -> Flags:
        sites = self._problem.sites
        closed = np.zeros(len(self._hours), bool)
        closed[sites["place"][sites["blocks"] & is_unfinished]] = True
        return closed

    def _from_crews(self) -> Floats:
        """[crew, place]. A crew cannot leave a place until somebody has set out to open it."""
        hours: Floats = self._hours[:, self._place].T.copy()
        hours[self._closed(np.isinf(self._finish))[self._place]] = INF
        hours[np.arange(len(hours)), self._place] = 0
        return hours

    def _take_in_finishes(self) -> None:
        self._is_past = self._finish <= self.now
        for gate in np.flatnonzero(~self._passable & ~self._closed(~self._is_past)):
            self._passable[gate] = True
            self.gates_opened += 1
            targets = np.flatnonzero(np.isfinite(self._hours[:, gate]))
            through = self._hours[targets, gate, None] + self._hours[gate]
            self._hours[targets] = np.minimum(self._hours[targets], through)


def _share_sinks_weights(problem: Problem, effort: Floats, worth: Floats) -> None:
    """As `_share_weights`, for demands that are priced on the graph."""
    network = problem.relief
    if not len(network.sinks):
        return
    tree = relief_under(network, barrier_openings(problem, effort)).tree
    passes = tree.passes[: tree.size[0]]
    parents = passes["parent"].tolist()
    lacking = [0] * len(passes)
    for index in range(1, len(passes)):
        lacking[index] = lacking[parents[index]] + 1
    ends = np.maximum(tree.sinks["last_pass"], 0)
    shares = np.bincount(ends, network.sinks["weight"], len(passes)) / np.maximum(lacking, 1)
    for index in range(len(passes) - 1, 0, -1):
        shares[parents[index]] += shares[index]
    by_barrier = np.bincount(passes["barrier"][1:], shares[1:], network.barriers)
    by_place, as_awaited = np.split(by_barrier, [len(problem.first_blocker)])
    as_gate = np.where(problem.sites["blocks"], by_place[problem.sites["place"]], 0)
    worth[:-1] += np.where(effort > 0, as_gate + as_awaited, 0)


@kernel
def _share_weights(repair_sets: Table, demands: Table, effort: Floats, branch: Floats, worth: Floats) -> None:
    """Spreads each demand's weight evenly over the sites that its easiest repair set still lacks."""
    for demand in demands:
        repair_set = first_repair_set(repair_sets, demand.root, effort, branch, INF)[0]
        lacking = 0
        for is_counted in (False, True):
            node = repair_set
            while node != NONE:
                if effort[repair_sets[node].site] > 0:
                    if is_counted:
                        worth[repair_sets[node].site] += demand.weight / lacking
                    else:
                        lacking += 1
                node = repair_sets[node].parent
