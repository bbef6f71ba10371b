"""The loop of the search: change the solution, price the change, keep it or take it back."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, copy
from solver.engine.compiled import inline, inner, kernel, section
from solver.engine.evaluate.graph_pricing import copy_tree
from solver.engine.evaluate.pricing import (
    REJECTED,
    Evaluation,
    beats,
    price_change,
    price_crews,
    price_demands,
    settle,
    sort_by_finish,
    with_cost,
)
from solver.engine.evaluate.solution import END_OF_CHANGE, FIRST_CHANGE, SIZE, Solution, copy_change
from solver.engine.evaluate.timeline import Timeline
from solver.engine.evaluate.tour import Tour, begin_tour, keep_tour, price_tour
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.engine.rng import Rng, randrange, uniform
from solver.engine.search import chain_moves, order_moves, path_moves, screen
from solver.engine.search.chain_moves import EnablingChains
from solver.engine.search.path_moves import ReliefPaths
from solver.engine.search.screen import FRESH_PATHS, KNOWN_PATHS, MOVES_PATHS
from solver.model.graph import Floats, Ints

BLOCK, SWAP, REVERSE, HAND_OVER, STRING, TRADE, DISPATCH, TEAM, ADD, DROP = range(10)
HASTEN, POSTPONE, REROUTE = range(10, 13)
CURRENT, BEST = range(2)

# A makespan changes only with the last crew. Counting the others' ends a little shows the way down.
BALANCE = 0.3
DRIVING_IN_POLISH = 0.1
CLUTTER = 1.0  # temperatures charged for each site, or idle crews would fill up with useless repairs
FRESH_SHARE = 0.08  # of the moves that could keep the known paths; else a change of paths would never be seen


class AnnealingState(NamedTuple):
    """All that one thread needs."""

    current: Solution
    trial: Solution  # equal to `current` between moves
    best: Solution
    evaluations: Floats  # [CURRENT or BEST, field of Evaluation]
    rows: Floats  # of `current`
    timeline: Timeline
    tour: Tour
    chains: EnablingChains
    paths: ReliefPaths
    pass_opens: Floats  # room for the screen
    screen_error: Floats  # one cell: how far the known paths of `current` are from its true cost
    rng: Rng
    moves: Ints  # each as many times as it should be likely


class AnnealingStage(NamedTuple):
    """One call of the loop."""

    moves: int
    hot: float  # the temperature falls geometrically from this
    cold: float
    fresh: bool  # `trial` holds a new solution to start from
    as_tour: bool
    is_screened: bool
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


@section
def _change_order(problem: Problem, state: AnnealingState, move: int, position: int) -> None:
    rng = state.rng
    solution = state.trial
    if move == BLOCK:
        order_moves.move_block(problem, rng, solution, position)
    elif move == SWAP:
        order_moves.swap(problem, rng, solution, position)
    elif move == REVERSE:
        order_moves.reverse_route(problem, rng, solution, position)
    elif move == HAND_OVER:
        order_moves.hand_over(problem, rng, solution, position)
    elif move == STRING:
        order_moves.move_string(problem, rng, solution, position)
    elif move == TRADE:
        order_moves.trade_routes(problem, rng, solution, position)
    elif move == DISPATCH:
        order_moves.dispatch_again(rng, solution, position)
    elif move == TEAM:
        order_moves.change_team(problem, rng, solution, position)
    elif move == ADD:
        order_moves.add_site(problem, rng, solution, position)
    else:
        order_moves.drop_site(problem, solution, position)


@section
def _change_chains(problem: Problem, state: AnnealingState, move: int, position: int) -> int:
    chain_moves.refresh(problem, state.trial, state.chains)
    if move == HASTEN:
        return chain_moves.hasten(problem, state.rng, state.trial, state.chains)
    if move == POSTPONE:
        chain_moves.postpone(problem, state.rng, state.trial, state.chains, position)
        return KNOWN_PATHS
    return chain_moves.reroute(problem, state.rng, state.trial, state.chains, position)


@section
def _change_paths(problem: Problem, state: AnnealingState, move: int, position: int) -> int:
    relief = state.timeline.relief
    if move == HASTEN:
        is_new_way = path_moves.hasten_sink(problem, state.rng, state.trial, state.paths, relief)
        return MOVES_PATHS if is_new_way else KNOWN_PATHS
    if move == POSTPONE:
        path_moves.postpone_branch(problem, state.rng, state.trial, state.paths, position)
        return KNOWN_PATHS
    path_moves.reconnect(problem, state.rng, state.trial, state.paths, relief, position)
    return MOVES_PATHS


@section
def _change(problem: Problem, state: AnnealingState, settled: int) -> int:
    """Makes a random move on the trial. Returns where the screen is to take the relief paths from."""
    rng = state.rng
    move = state.moves[randrange(rng, len(state.moves))]
    size = state.trial.span[SIZE]
    first = settled if settled < size and uniform(rng) < 0.9 else 0
    position = first + randrange(rng, size - first)
    move = ADD if size == 0 and move != HASTEN else move
    if move < HASTEN:
        _change_order(problem, state, move, position)
        return FRESH_PATHS if move == ADD else KNOWN_PATHS
    if len(problem.relief.sinks):
        return _change_paths(problem, state, move, position)
    return _change_chains(problem, state, move, position)


@inner
def _keep(problem: Problem, state: AnnealingState, stage: AnnealingStage, evaluation: Evaluation) -> None:
    """Makes the trial, which has just been priced, the current solution."""
    trial = state.trial
    stale = state.chains.stale
    first = trial.span[FIRST_CHANGE]
    end = trial.span[END_OF_CHANGE]
    for site in trial.order[first : min(end, trial.span[SIZE])]:
        if stage.as_tour:
            trial.lead[site] = 0
        else:
            copy(state.timeline.rows[site], state.rows[site])
    copy_change(trial, state.current, first, end)
    copy_tree(state.timeline.relief.tree, state.paths.tree)
    stale[0] = min(stale[0], first)
    stale[1] = max(stale[1], end)
    _store(state, CURRENT, evaluation)
    if beats(evaluation, _stored(state, BEST)):
        _store(state, BEST, evaluation)
        copy_change(trial, state.best, 0, len(trial.rank))
    if stage.is_screened:
        chain_moves.refresh(problem, trial, state.chains)
        estimate = price_crews(problem, trial, state.timeline).cost
        estimate += screen.remember_listed(problem, state.timeline, state.chains.reliance)
        estimate += screen.estimate_sinks(problem, state.timeline, state.paths.tree, state.pass_opens)
        state.screen_error[0] = evaluation.cost - estimate


@inner
def _along(problem: Problem, state: AnnealingState, is_moves: bool) -> float:
    """What the demands of the trial cost along the known relief paths, or along those that its move found."""
    timeline = state.timeline
    first = state.trial.span[FIRST_CHANGE]
    listed = screen.estimate_listed(problem, timeline, state.chains.reliance, first, is_moves)
    tree = timeline.relief.tree if is_moves else state.paths.tree
    sinks = screen.estimate_sinks(problem, timeline, tree, state.pass_opens)
    return float(listed + sinks + state.screen_error[0])


@inline
def _is_acceptable(problem: Problem, stage: AnnealingStage, evaluation: Evaluation, ceiling: float) -> bool:
    return evaluation.cost <= stage.most_cost and _score(problem, stage, evaluation) <= ceiling


@section
def _passes_screen(problem: Problem, state: AnnealingState, stage: AnnealingStage, paths: int, ceiling: float) -> bool:
    """Whether the trial is worth its true price. One that is comes out sorted by its estimated finishes."""
    trial = state.trial
    timeline = state.timeline
    is_fresh = paths == FRESH_PATHS or uniform(state.rng) < FRESH_SHARE
    for may_guess in (True, False):
        outcome = screen.estimate_times(problem, trial, state.current, timeline, state.rows, may_guess)
        if outcome in (screen.IMPOSSIBLE, screen.UNCHANGED):
            return False
        evaluation = price_crews(problem, trial, timeline)
        if is_fresh:
            demands = price_demands(problem, timeline, stage.most_cost if stage.most_cost < INF else ceiling)
        else:
            demands = _along(problem, state, paths == MOVES_PATHS)
        if not _is_acceptable(problem, stage, with_cost(evaluation, evaluation.cost + demands), ceiling):
            return False
        if outcome == screen.CHANGED:
            break
    sort_by_finish(trial, timeline)
    return True


@section
def _judge(problem: Problem, state: AnnealingState, stage: AnnealingStage, ceiling: float) -> Evaluation:
    """The trial's price if its score stays under the ceiling, else REJECTED."""
    trial = state.trial
    timeline = state.timeline
    if stage.as_tour:
        size = state.current.span[SIZE]
        if price_tour(problem, trial, state.tour, timeline, (size, ceiling)) == INF:
            return REJECTED
        return Evaluation(keep_tour(problem, trial, state.tour, size), 0.0, 0.0, 0.0)
    most_cost = stage.most_cost if stage.most_cost < INF else ceiling
    evaluation = price_change(problem, trial, timeline, state.rows, most_cost)
    if not _is_acceptable(problem, stage, evaluation, ceiling):
        return REJECTED
    evaluation = settle(problem, trial, timeline, evaluation)
    return evaluation if _is_acceptable(problem, stage, evaluation, ceiling) else REJECTED


@kernel
def anneal(problem: Problem, state: AnnealingState, stage: AnnealingStage) -> None:
    """Makes the stage's moves, and keeps each by the Metropolis rule (Kirkpatrick, Gelatt and Vecchi 1983)."""
    problem = refer(problem)
    state = refer(state)
    trial = state.trial
    current = state.current
    if stage.fresh:
        trial.span[FIRST_CHANGE] = 0
        trial.span[END_OF_CHANGE] = len(trial.rank)
        if stage.as_tour:
            evaluation = Evaluation(begin_tour(problem, trial, state.tour, state.timeline), 0.0, 0.0, 0.0)
        else:
            evaluation = price_change(problem, trial, state.timeline, state.rows, INF)
        _keep(problem, state, stage, evaluation)
    temperature = stage.hot
    cooling = (stage.cold / stage.hot) ** (1 / max(1, stage.moves))
    for _ in range(stage.moves):
        temperature *= cooling
        trial.span[FIRST_CHANGE] = len(trial.rank)
        trial.span[END_OF_CHANGE] = 0
        paths = _change(problem, state, stage.settled)
        if trial.span[END_OF_CHANGE] == 0:
            continue
        # Drawing the threshold first lets the pricing give up early.
        leeway = -np.log(1 - uniform(state.rng)) - CLUTTER * (trial.span[SIZE] - current.span[SIZE])
        ceiling = _score(problem, stage, _stored(state, CURRENT)) + temperature * leeway
        evaluation = REJECTED
        if not stage.is_screened or _passes_screen(problem, state, stage, paths, ceiling):
            evaluation = _judge(problem, state, stage, ceiling)
        if evaluation.cost < INF:
            _keep(problem, state, stage, evaluation)
        else:
            copy_change(current, trial, trial.span[FIRST_CHANGE], trial.span[END_OF_CHANGE])
