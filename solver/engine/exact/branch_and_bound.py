"""Depth-first branch and bound over plans in the order of their finishes: any crews, any rules.

It uses no dominance between different prefixes, so waiting, shared sites and golden times cannot mislead it, and its
memory is one plan. It deepens iteratively, as IDA* does (Korf, 1985): each sweep explores all that is bounded below a
threshold, and the least bound that a sweep turned away is a bound on every plan.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, copy
from solver.engine.bitset import lowest_bit
from solver.engine.bounds.lower_bound import LowerBound, least_cost, new_lower_bound
from solver.engine.compiled import Table, inline, inner, kernel
from solver.engine.evaluate.pricing import price_decoded
from solver.engine.evaluate.solution import SIZE, Solution, copy_change, new_solution, put, works_at
from solver.engine.evaluate.timeline import WORST, Timeline, commit, new_timeline, restart, set_finish, work_out
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.model.graph import Ints

MOST_CREWS_SHARING = 12  # beyond this, the teams of one site are too many to list
ROUNDING = 1e-12
BINS = 512
GROWTH = 4  # each sweep should be about this many times the last

_LEVEL = np.dtype([("child", "i8"), ("now", "f8"), ("bound", "f8")])
_SWEEP = np.dtype(
    [(name, "f8") for name in ("floor", "threshold", "top", "best", "turned_away")]
    + [(name, "i8") for name in ("expanded", "found", "begun")]
)


class _DepthFirstState(NamedTuple):
    solution: Solution
    best: Solution
    timeline: Timeline
    lower_bound: LowerBound
    levels: Table
    last: Ints  # [depth, crew]
    sweep: Table  # one row
    turned_away: Ints  # a histogram of bounds, from the sweep's floor to its top


class BranchAndBound:
    """A search that can be paused. `bound` is true at all times; `is_proven` says that it is the optimum."""

    def __init__(self, problem: Problem, bound: float) -> None:
        self.problem = problem
        self.bound = bound
        self.is_over = problem.objective.teamwork < INF and len(problem.crews) > MOST_CREWS_SHARING
        self.is_proven = False
        depth = len(problem.sites) + 2
        self._search = _DepthFirstState(
            new_solution(problem),
            new_solution(problem),
            new_timeline(problem),
            new_lower_bound(problem),
            np.zeros(depth, _LEVEL),
            np.zeros((depth, len(problem.crews)), np.int64),
            np.zeros(1, _SWEEP),
            np.zeros(BINS, np.int64),
        )
        self._sweep = self._search.sweep[0]
        self._sweep["best"] = INF
        self._sweep["floor"] = bound
        self._sweep["threshold"] = bound

    @property
    def best(self) -> Solution | None:
        """The cheapest solution that this search itself has found."""
        return self._search.best.clone() if self._sweep["found"] else None

    def advance(self, steps: int, known_cost: float) -> bool:
        """Bounds so many more nodes, pruning at `known_cost`. False once the search is over."""
        sweep = self._sweep
        sweep["best"] = min(sweep["best"], known_cost)
        while not self.is_over and (steps := _sweep(self.problem, self._search, steps)) != NONE:
            self.bound = max(self.bound, float(min(sweep["best"], sweep["turned_away"])))
            if self.bound >= sweep["best"] * (1 - ROUNDING):
                self.bound = float(sweep["best"])
                self.is_over = True
                self.is_proven = True
                break
            cheap = np.searchsorted(self._search.turned_away.cumsum(), GROWTH * sweep["expanded"]) + 1
            sweep["threshold"] = max(self.bound, sweep["floor"] + (sweep["top"] - sweep["floor"]) * cheap / BINS)
            sweep["floor"] = self.bound
            sweep["begun"] = False
        return not self.is_over


@inline
def _teams(problem: Problem) -> int:
    return int((1 << len(problem.crews)) - 1 if problem.objective.teamwork < INF else len(problem.crews))


@inline
def _mirrors_another(problem: Problem, search: _DepthFirstState, site: int) -> bool:
    """Of two crews that are alike in every way, the second never starts before the first."""
    for crew in range(len(problem.crews)):
        twin = problem.crews[crew].twin
        starts_first = twin != NONE and search.timeline.last[twin] == NONE and not works_at(search.solution, twin, site)
        if starts_first and works_at(search.solution, crew, site):
            return True
    return False


@inline
def _enter(problem: Problem, search: _DepthFirstState, site: int, team: int, now: float) -> bool:
    solution = search.solution
    timeline = search.timeline
    lead = team
    helpers = 0
    if problem.objective.teamwork < INF:
        lead = lowest_bit(team + 1)
        helpers = (team + 1) & team
    solution.lead[site] = lead
    solution.helpers[site] = helpers
    if _mirrors_another(problem, search, site) or not work_out(problem, solution, timeline, site):
        return False
    if (
        solution.lead[site] != lead
        or solution.helpers[site] != helpers
        or timeline.rows[site, WORST] < now * (1 - ROUNDING)
    ):
        return False
    copy(timeline.last, search.last[solution.span[SIZE]])
    commit(problem, solution, timeline, site)
    put(solution, solution.span[SIZE], site)
    solution.span[SIZE] += 1
    return True


@inner
def _leave(problem: Problem, search: _DepthFirstState) -> None:
    solution = search.solution
    solution.span[SIZE] -= 1
    site = solution.order[solution.span[SIZE]]
    solution.rank[site] = INF
    set_finish(problem, search.timeline, site, INF)
    copy(search.last[solution.span[SIZE]], search.timeline.last)


@inner
def _consider(problem: Problem, search: _DepthFirstState) -> None:
    """The sites so far may be a feasible plan."""
    sweep = search.sweep[0]
    cost = price_decoded(problem, search.solution, search.timeline, sweep.best).cost
    if cost < sweep.best * (1 - ROUNDING) and cost < problem.objective.fixed + problem.objective.penalty:
        sweep.best = cost
        sweep.found = True
        copy_change(search.solution, search.best, 0, len(search.solution.rank))


@kernel
def _sweep(problem: Problem, search: _DepthFirstState, steps: int) -> int:
    """Returns the steps left once the sweep is through, or NONE if they ran out."""
    problem = refer(problem)
    search = refer(search)
    sweep = search.sweep[0]
    solution = search.solution
    teams = _teams(problem)
    if not sweep.begun:
        restart(problem, search.timeline)
        _consider(problem, search)
        sweep.begun = True
        sweep.expanded = 1
        sweep.turned_away = INF
        sweep.top = min(sweep.best, 4 * sweep.threshold + 1)
        search.levels[0].child = 0
        search.levels[0].bound = 0
        for index in range(BINS):
            search.turned_away[index] = 0
    while steps > 0:
        level = search.levels[solution.span[SIZE]]
        if level.child == teams * len(problem.sites) or level.bound >= sweep.best * (1 - ROUNDING):
            if solution.span[SIZE] == 0:
                return steps
            _leave(problem, search)
            continue
        site, team = divmod(level.child, teams)
        if search.timeline.finish[site] < INF or not problem.sites[site].plannable:
            level.child += teams
            continue
        level.child += 1
        if not _enter(problem, search, site, team, level.now):
            continue
        steps -= 1
        now = max(level.now, search.timeline.finish[site])
        enough = sweep.best * (1 - ROUNDING)
        bound = max(level.bound, least_cost(problem, search.timeline, search.lower_bound, now, enough))
        if bound < enough and bound <= sweep.threshold * (1 + ROUNDING):
            _consider(problem, search)
            deeper = search.levels[solution.span[SIZE]]
            deeper.child = 0
            deeper.now = now
            deeper.bound = bound
            sweep.expanded += 1
            continue
        if bound < enough:
            sweep.turned_away = min(sweep.turned_away, bound)
            search.turned_away[int(min(BINS - 1.0, BINS * (bound - sweep.floor) / (sweep.top - sweep.floor)))] += 1
        _leave(problem, search)
    return NONE
