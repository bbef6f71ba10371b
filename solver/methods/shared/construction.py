"""Builds giant tours site by site: the crew that is free first takes a site that it can reach.

The choice is the nearest site or a random one (Moreno 2020, 4.2.8), or follows pheromone (Kim et al. 2018, section
3).
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, fill
from solver.engine.compiled import inline, inner, kernel
from solver.engine.evaluate.pricing import price_demands
from solver.engine.evaluate.solution import SIZE, Solution
from solver.engine.evaluate.timeline import Timeline, free_at, place_of, restart, work_out
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.engine.rng import uniform
from solver.engine.search.dispatch import append
from solver.methods.shared.giant_tour import GiantTourEvaluator, Population, new_tour_evaluator, price
from solver.methods.shared.heuristic_run import HeuristicRun, Steps
from solver.model.graph import Flags, Floats, Ints

NEAREST, AT_RANDOM, BY_TRAIL, AS_GIVEN = range(4)
LIKELIEST = -1.0


class _ChoiceRule(NamedTuple):
    kind: int
    trail: Floats  # [from, to]: the odds of each site after a site, or after crew k's start at sites + k
    given: Solution
    odds: Floats  # by site, for the choice in hand
    in_sight: Flags  # by site: a road leads to it from somewhere that a crew has been
    idle: Flags  # by crew: nothing is within its reach for now


class TourConstructor:
    """Fills populations for a run, and owns the evaluator that the run's kernels price with."""

    def __init__(self, search: HeuristicRun) -> None:
        problem = search.problem
        self._search = search
        self.evaluator = new_tour_evaluator(problem, search.rng, search.alarm)
        sites = len(problem.sites)
        crews = len(problem.crews)
        given = search.start or self.evaluator.solution
        self._rule = _ChoiceRule(
            0, np.empty((0, 0)), given, np.zeros(sites), np.zeros(sites, bool), np.zeros(crews, bool)
        )

    def fill(self, population: Population, kind: int, trail: Floats | None = None) -> Steps:
        """Builds and prices every tour of the population. `kind` is NEAREST, AT_RANDOM, BY_TRAIL or AS_GIVEN."""
        rule = self._rule._replace(kind=kind, trail=self._rule.trail if trail is None else trail)
        first = 0
        while first < len(population.costs):
            end = first + self._search.steps
            part = Population(population.vectors[first:end], population.costs[first:end])
            _build(self._search.problem, self.evaluator, rule, part)
            first += len(part.costs)
            yield self.priced(len(part.costs))

    def begin(self, population: Population, run: int) -> Steps:
        """Fills a population at random; but the first run's first tour is the start plan, or else built by nearness."""
        head = int(run == 0)
        yield from self.fill(
            Population(population.vectors[:head], population.costs[:head]), AS_GIVEN if self._search.start else NEAREST
        )
        yield from self.fill(Population(population.vectors[head:], population.costs[head:]), AT_RANDOM)

    def priced(self, count: int) -> int:
        """Offers the evaluator's best solution to the run, and returns `count`. Yield this after each kernel call."""
        self._search.offer(self.evaluator.best, self.evaluator.best_cost[0])
        return count


@inner
def _look_from(problem: Problem, rule: _ChoiceRule, place: int) -> None:
    for site in range(len(problem.sites)):
        if not rule.in_sight[site]:
            rule.in_sight[site] = problem.roads.direct[problem.sites[site].place, place] < INF


@inner
def _set_odds(problem: Problem, evaluator: GiantTourEvaluator, rule: _ChoiceRule, crew: int) -> None:
    timeline = evaluator.timeline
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
def roulette(odds: Floats, uniform_draw: float) -> int:
    """Roulette-wheel selection of an index, for a draw in [0, 1) or LIKELIEST. NONE if all odds are 0."""
    chosen = NONE
    total = 0.0
    for index in range(len(odds)):
        total += odds[index]
        if odds[index] > 0 and (chosen == NONE or odds[index] > odds[chosen]):
            chosen = index
    left = uniform_draw * total
    for index in range(len(odds) if uniform_draw >= 0 else 0):
        left -= odds[index]
        if left < 0:
            return index
    return chosen


@inline
def _choose(problem: Problem, evaluator: GiantTourEvaluator, rule: _ChoiceRule, crew: int) -> int:
    """Draws again while a site proves out of reach, which is the same as drawing among those within reach."""
    _set_odds(problem, evaluator, rule, crew)
    while True:
        site = roulette(rule.odds, LIKELIEST if rule.kind == NEAREST else uniform(evaluator.rng))
        if site == NONE:
            return NONE
        evaluator.solution.lead[site] = crew
        rule.odds[site] = 0
        if work_out(problem, evaluator.solution, evaluator.timeline, site):
            return site


@inner
def _lacks_nothing(problem: Problem, timeline: Timeline) -> bool:
    for site in range(len(problem.sites)):
        if problem.sites[site].required and timeline.finish[site] == INF:
            return False
    return price_demands(problem, timeline, problem.objective.penalty) < problem.objective.penalty


@inline
def _construct(problem: Problem, evaluator: GiantTourEvaluator, rule: _ChoiceRule) -> None:
    solution = evaluator.solution
    timeline = evaluator.timeline
    restart(problem, timeline)
    fill(rule.in_sight, False)
    fill(rule.idle, False)
    solution.span[SIZE] = 0
    for row in problem.crews:
        _look_from(problem, rule, row.origin)
    for row in problem.sites:
        if row.open_at < INF:
            _look_from(problem, rule, row.place)
    while not (evaluator.layout.has_optional and _lacks_nothing(problem, timeline)):
        crew = NONE
        for other in range(len(problem.crews)):
            if not rule.idle[other] and (
                crew == NONE or free_at(problem, timeline, other) < free_at(problem, timeline, crew)
            ):
                crew = other
        if crew == NONE or evaluator.alarm[0]:
            return
        site = _choose(problem, evaluator, rule, crew)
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
def _build(problem: Problem, evaluator: GiantTourEvaluator, rule: _ChoiceRule, population: Population) -> None:
    problem = refer(problem)
    evaluator = refer(evaluator)
    rule = refer(rule)
    for member in range(len(population.costs)):
        if rule.kind != AS_GIVEN:
            _construct(problem, evaluator, rule)
        _write(
            problem,
            rule.given if rule.kind == AS_GIVEN else evaluator.solution,
            rule.in_sight,
            population.vectors[member],
        )
        population.costs[member] = price(problem, evaluator, population.vectors[member], INF)
