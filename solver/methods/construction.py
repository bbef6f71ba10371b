"""Builds plans site by site: the crew that is free first takes a site that it can reach."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, fill
from solver.engine.compiled import inline, inner, kernel
from solver.engine.evaluate.solution import SIZE, Solution
from solver.engine.evaluate.timeline import free_at, place_of, restart, work_out
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.engine.rng import uniform
from solver.engine.search.dispatch import append, is_done
from solver.methods.running import Search, Steps
from solver.methods.schedules import Bench, Pool, new_bench, price
from solver.model.graph import Flags, Floats, Ints

NEAREST, AT_RANDOM, BY_TRAIL, AS_GIVEN = range(4)
LIKELIEST = -1.0


class _Rule(NamedTuple):
    kind: int
    trail: Floats  # [from, to]: the odds of each site after a site, or after crew k's start at sites + k
    given: Solution
    odds: Floats  # by site, for the choice in hand
    in_sight: Flags  # by site: a road leads to it from somewhere that a crew has been
    idle: Flags  # by crew: nothing is within its reach for now


class Builder:
    def __init__(self, search: Search) -> None:
        problem = search.problem
        self._search = search
        self.bench = new_bench(problem, search.rng, search.alarm)
        sites = len(problem.sites)
        crews = len(problem.crews)
        given = search.start or self.bench.solution
        self._rule = _Rule(0, np.empty((0, 0)), given, np.zeros(sites), np.zeros(sites, bool), np.zeros(crews, bool))

    def fill(self, pool: Pool, kind: int, trail: Floats | None = None) -> Steps:
        """Builds and prices every vector of the pool."""
        rule = self._rule._replace(kind=kind, trail=self._rule.trail if trail is None else trail)
        first = 0
        while first < len(pool.costs):
            end = first + self._search.steps
            part = Pool(pool.vectors[first:end], pool.costs[first:end])
            _build(self._search.problem, self.bench, rule, part)
            first += len(part.costs)
            yield self.priced(len(part.costs))

    def begin(self, pool: Pool, run: int) -> Steps:
        """Fills it at random; but the first run's first vector is the plan to start from, or else built by nearness."""
        head = int(run == 0)
        yield from self.fill(Pool(pool.vectors[:head], pool.costs[:head]), AS_GIVEN if self._search.start else NEAREST)
        yield from self.fill(Pool(pool.vectors[head:], pool.costs[head:]), AT_RANDOM)

    def priced(self, count: int) -> int:
        """Hands in the bench's best. A procedure yields this after each call of a kernel."""
        self._search.offer(self.bench.best, self.bench.best_cost[0])
        return count


@inner
def _look_from(problem: Problem, rule: _Rule, place: int) -> None:
    for site in range(len(problem.sites)):
        if not rule.in_sight[site]:
            rule.in_sight[site] = problem.roads.direct[problem.sites[site].place, place] < INF


@inner
def _set_odds(problem: Problem, bench: Bench, rule: _Rule, crew: int) -> None:
    timeline = bench.timeline
    here = place_of(problem, timeline, crew)
    last = timeline.last[crew]
    for site in range(len(problem.sites)):
        if timeline.finish[site] < INF or problem.usual[crew, site] == INF or not rule.in_sight[site]:
            rule.odds[site] = 0
        elif rule.kind == NEAREST:
            rule.odds[site] = 1 / (1 + problem.roads.intact[problem.sites[site].place, here])
        elif rule.kind == BY_TRAIL:
            rule.odds[site] = rule.trail[len(problem.sites) + crew if last == NONE else last, site]
        else:
            rule.odds[site] = 1


@inner
def draw(odds: Floats, luck: float) -> int:
    """An index by its odds, for `luck` in [0, 1); or the LIKELIEST. NONE if none has any."""
    chosen = NONE
    total = 0.0
    for index in range(len(odds)):
        total += odds[index]
        if odds[index] > 0 and (chosen == NONE or odds[index] > odds[chosen]):
            chosen = index
    left = luck * total
    for index in range(len(odds) if luck >= 0 else 0):
        left -= odds[index]
        if left < 0:
            return index
    return chosen


@inline
def _choose(problem: Problem, bench: Bench, rule: _Rule, crew: int) -> int:
    """Draws again while a site proves out of reach, which is the same as drawing among those within reach."""
    _set_odds(problem, bench, rule, crew)
    while True:
        site = draw(rule.odds, LIKELIEST if rule.kind == NEAREST else uniform(bench.rng))
        if site == NONE:
            return NONE
        bench.solution.lead[site] = crew
        rule.odds[site] = 0
        if work_out(problem, bench.solution, bench.timeline, site):
            return site


@inline
def _construct(problem: Problem, bench: Bench, rule: _Rule) -> None:
    solution = bench.solution
    timeline = bench.timeline
    restart(problem, timeline)
    fill(rule.in_sight, False)
    fill(rule.idle, False)
    solution.span[SIZE] = 0
    for row in problem.crews:
        _look_from(problem, rule, row.origin)
    for row in problem.sites:
        if row.open_at < INF:
            _look_from(problem, rule, row.place)
    while not (bench.layout.has_optional and is_done(problem, timeline)):
        crew = NONE
        for other in range(len(problem.crews)):
            if not rule.idle[other] and (
                crew == NONE or free_at(problem, timeline, other) < free_at(problem, timeline, crew)
            ):
                crew = other
        if crew == NONE or bench.alarm[0]:
            return
        site = _choose(problem, bench, rule, crew)
        rule.idle[crew] = True
        if site != NONE:
            append(problem, solution, timeline, site)
            _look_from(problem, rule, problem.sites[site].place)
            fill(rule.idle, False)


@inner
def _write(problem: Problem, solution: Solution, written: Flags, vector: Ints) -> None:
    fill(written, False)
    position = 0
    for crew in range(len(problem.crews)):
        for site in solution.order[: solution.span[SIZE]]:
            if solution.lead[site] == crew:
                vector[position] = site
                written[site] = True
                position += 1
        vector[position] = len(problem.sites) + crew
        position += 1
    for site in range(len(problem.sites)):
        if problem.sites[site].plannable and not written[site]:
            vector[position] = site
            position += 1


@kernel
def _build(problem: Problem, bench: Bench, rule: _Rule, pool: Pool) -> None:
    problem = refer(problem)
    bench = refer(bench)
    rule = refer(rule)
    for member in range(len(pool.costs)):
        if rule.kind != AS_GIVEN:
            _construct(problem, bench, rule)
        _write(problem, rule.given if rule.kind == AS_GIVEN else bench.solution, rule.in_sight, pool.vectors[member])
        pool.costs[member] = price(problem, bench, pool.vectors[member], INF)
