"""The loop of the search: change the solution, price the change, keep it or take it back."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, copy
from solver.engine.compiled import inline, inner, kernel
from solver.engine.evaluate.pricing import REJECTED, Evaluation, beats, price_change, settle
from solver.engine.evaluate.solution import END_OF_CHANGE, FIRST_CHANGE, SIZE, Solution, copy_change
from solver.engine.evaluate.timeline import Timeline
from solver.engine.evaluate.tour import Tour, begin_tour, keep_tour, price_tour
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.engine.rng import Rng, randrange, uniform
from solver.engine.search import chain_moves, order_moves
from solver.engine.search.chain_moves import EnablingChains
from solver.model.graph import Floats, Ints

BLOCK, SWAP, REVERSE, HAND_OVER, TRADE, DISPATCH, TEAM, ADD, DROP, HASTEN, POSTPONE, REROUTE = range(12)
CURRENT, BEST = range(2)

# A makespan changes only with the last crew. Counting the others' ends a little shows the way down.
BALANCE = 0.3
DRIVING_IN_POLISH = 0.1
CLUTTER = 1.0  # temperatures charged for each site, or idle crews would fill up with useless repairs


class AnnealingState(NamedTuple):
    """All that one thread needs."""

    current: Solution
    trial: Solution  # equal to `current` between moves
    best: Solution
    evaluations: Floats  # [CURRENT or BEST, field of Price]
    rows: Floats  # of `current`
    timeline: Timeline
    tour: Tour
    chains: EnablingChains
    rng: Rng
    moves: Ints  # each as many times as it should be likely


class AnnealingStage(NamedTuple):
    moves: int
    hot: float  # the temperature falls geometrically from this
    cold: float
    fresh: bool  # `trial` holds a new solution to start from
    as_tour: bool
    most_cost: float  # if finite, polish: finish sooner and drive less, at no more than this cost
    settled: int  # most moves leave this many sites alone


@inline
def _stored(state: AnnealingState, which: int) -> Evaluation:
    row = state.evaluations[which]
    return Evaluation(row[0], row[1], row[2], row[3])


@inline
def _store(state: AnnealingState, which: int, evaluation: Evaluation) -> None:
    row = state.evaluations[which]
    row[0], row[1], row[2], row[3] = evaluation


@inline
def _score(problem: Problem, stage: AnnealingStage, evaluation: Evaluation) -> float:
    if stage.most_cost < INF:
        return evaluation.makespan + DRIVING_IN_POLISH * evaluation.driving / len(problem.crews)
    return (
        evaluation.cost + BALANCE * problem.objective.makespan * evaluation.mean_end if evaluation.cost < INF else INF
    )


@inner
def _change(problem: Problem, state: AnnealingState, settled: int) -> None:
    rng = state.rng
    solution = state.trial
    chains = state.chains
    move = state.moves[randrange(rng, len(state.moves))]
    size = solution.span[SIZE]
    first = settled if settled < size and uniform(rng) < 0.9 else 0
    position = first + randrange(rng, size - first)
    if move >= HASTEN:
        chain_moves.refresh(problem, solution, chains)
    if move == HASTEN:
        chain_moves.hasten(problem, rng, solution, chains)
    elif move == ADD or size == 0:
        order_moves.add_site(problem, rng, solution, position)
    elif move == BLOCK:
        order_moves.move_block(problem, rng, solution, position)
    elif move == SWAP:
        order_moves.swap(problem, rng, solution, position)
    elif move == REVERSE:
        order_moves.reverse_route(problem, rng, solution, position)
    elif move == HAND_OVER:
        order_moves.hand_over(problem, rng, solution, position)
    elif move == TRADE:
        order_moves.trade_routes(problem, rng, solution, position)
    elif move == DISPATCH:
        order_moves.dispatch_again(rng, solution, position)
    elif move == TEAM:
        order_moves.change_team(problem, rng, solution, position)
    elif move == DROP:
        order_moves.drop_site(problem, solution, position)
    elif move == POSTPONE:
        chain_moves.postpone(problem, rng, solution, chains, position)
    else:
        chain_moves.reroute(problem, rng, solution, chains, position)


@inner
def _keep(state: AnnealingState, evaluation: Evaluation, as_tour: bool) -> None:
    trial = state.trial
    stale = state.chains.stale
    first = trial.span[FIRST_CHANGE]
    end = trial.span[END_OF_CHANGE]
    for site in trial.order[first : min(end, trial.span[SIZE])]:
        if as_tour:
            trial.lead[site] = 0
        else:
            copy(state.timeline.rows[site], state.rows[site])
    copy_change(trial, state.current, first, end)
    stale[0], stale[1] = min(stale[0], first), max(stale[1], end)
    _store(state, CURRENT, evaluation)
    if beats(evaluation, _stored(state, BEST)):
        _store(state, BEST, evaluation)
        copy_change(trial, state.best, 0, len(trial.rank))


@inner
def _judge(problem: Problem, state: AnnealingState, stage: AnnealingStage, ceiling: float) -> Evaluation:
    """The trial's price if its score stays under the ceiling, else REJECTED."""
    trial = state.trial
    timeline = state.timeline
    if stage.as_tour:
        size = state.current.span[SIZE]
        if price_tour(problem, trial, state.tour, timeline, (size, ceiling)) == INF:
            return REJECTED
        return Evaluation(keep_tour(problem, trial, state.tour, size), 0.0, 0.0, 0.0)
    evaluation = price_change(
        problem, trial, timeline, state.rows, stage.most_cost if stage.most_cost < INF else ceiling
    )
    if evaluation.cost > stage.most_cost or _score(problem, stage, evaluation) > ceiling:
        return REJECTED
    evaluation = settle(problem, trial, timeline, evaluation)
    return REJECTED if evaluation.cost > stage.most_cost or _score(problem, stage, evaluation) > ceiling else evaluation


@kernel
def anneal(problem: Problem, state: AnnealingState, stage: AnnealingStage) -> None:
    problem = refer(problem)
    state = refer(state)
    trial = state.trial
    current = state.current
    if stage.fresh:
        trial.span[FIRST_CHANGE], trial.span[END_OF_CHANGE] = 0, len(trial.rank)
        if stage.as_tour:
            _keep(
                state, Evaluation(begin_tour(problem, trial, state.tour, state.timeline), 0.0, 0.0, 0.0), stage.as_tour
            )
        else:
            _keep(state, price_change(problem, trial, state.timeline, state.rows, INF), stage.as_tour)
    temperature = stage.hot
    cooling = (stage.cold / stage.hot) ** (1 / max(1, stage.moves))
    for _ in range(stage.moves):
        temperature *= cooling
        trial.span[FIRST_CHANGE] = len(trial.rank)
        trial.span[END_OF_CHANGE] = 0
        _change(problem, state, stage.settled)
        if trial.span[END_OF_CHANGE] == 0:
            continue
        # Drawing the threshold first lets the pricing give up early.
        leeway = -np.log(1 - uniform(state.rng)) - CLUTTER * (trial.span[SIZE] - current.span[SIZE])
        evaluation = _judge(
            problem, state, stage, _score(problem, stage, _stored(state, CURRENT)) + temperature * leeway
        )
        if evaluation.cost < INF:
            _keep(state, evaluation, stage.as_tour)
        else:
            copy_change(current, trial, trial.span[FIRST_CHANGE], trial.span[END_OF_CHANGE])
