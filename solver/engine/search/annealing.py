"""The loop of the search: change the draft, price the change, keep it or take it back."""

from typing import NamedTuple

import numpy as np

from solver.engine.basics import INF, Dice, below, copy, uniform
from solver.engine.compiled import inline, inner, kernel
from solver.engine.evaluate.draft import END_OF_CHANGE, FIRST_CHANGE, SIZE, Draft, copy_change
from solver.engine.evaluate.pricing import REJECTED, Price, beats, price_change, settle
from solver.engine.evaluate.timeline import Timeline
from solver.engine.evaluate.tour import Tour, begin_tour, keep_tour, price_tour
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.engine.search import chain_moves, order_moves
from solver.engine.search.chain_moves import Chains
from solver.model.graph import Floats, Ints

BLOCK, SWAP, REVERSE, HAND_OVER, TRADE, DISPATCH, TEAM, ADD, DROP, HASTEN, POSTPONE, REROUTE = range(12)
CURRENT, BEST = range(2)

# A makespan changes only with the last crew. Counting the others' ends a little shows the way down.
BALANCE = 0.3
DRIVING_IN_POLISH = 0.1
CLUTTER = 1.0  # temperatures charged for each site, or idle crews would fill up with useless repairs


class Walk(NamedTuple):
    """All that one thread needs."""

    current: Draft
    trial: Draft  # equal to `current` between moves
    best: Draft
    prices: Floats  # [CURRENT or BEST, field of Price]
    rows: Floats  # of `current`
    line: Timeline
    tour: Tour
    chains: Chains
    dice: Dice
    moves: Ints  # each as many times as it should be likely


class Stage(NamedTuple):
    moves: int
    hot: float  # the temperature falls geometrically from this
    cold: float
    fresh: bool  # `trial` holds a new draft to start from
    as_tour: bool
    most_cost: float  # if finite, polish: finish sooner and drive less, at no more than this cost
    settled: int  # most moves leave this many sites alone


@inline
def _stored(walk: Walk, which: int) -> Price:
    row = walk.prices[which]
    return Price(row[0], row[1], row[2], row[3])


@inline
def _store(walk: Walk, which: int, price: Price) -> None:
    row = walk.prices[which]
    row[0], row[1], row[2], row[3] = price


@inline
def _score(problem: Problem, stage: Stage, price: Price) -> float:
    if stage.most_cost < INF:
        return price.makespan + DRIVING_IN_POLISH * price.driving / len(problem.crews)
    return price.cost + BALANCE * problem.goal.makespan * price.mean_end if price.cost < INF else INF


@inner
def _change(problem: Problem, walk: Walk, settled: int) -> None:
    dice = walk.dice
    draft = walk.trial
    chains = walk.chains
    move = walk.moves[below(dice, len(walk.moves))]
    size = draft.span[SIZE]
    first = settled if settled < size and uniform(dice) < 0.9 else 0
    position = first + below(dice, size - first)
    if move >= HASTEN:
        chain_moves.refresh(problem, draft, chains)
    if move == HASTEN:
        chain_moves.hasten(problem, dice, draft, chains)
    elif move == ADD or size == 0:
        order_moves.add_site(problem, dice, draft, position)
    elif move == BLOCK:
        order_moves.move_block(problem, dice, draft, position)
    elif move == SWAP:
        order_moves.swap(problem, dice, draft, position)
    elif move == REVERSE:
        order_moves.reverse_route(problem, dice, draft, position)
    elif move == HAND_OVER:
        order_moves.hand_over(problem, dice, draft, position)
    elif move == TRADE:
        order_moves.trade_routes(problem, dice, draft, position)
    elif move == DISPATCH:
        order_moves.dispatch_again(dice, draft, position)
    elif move == TEAM:
        order_moves.change_team(problem, dice, draft, position)
    elif move == DROP:
        order_moves.drop_site(problem, draft, position)
    elif move == POSTPONE:
        chain_moves.postpone(problem, dice, draft, chains, position)
    else:
        chain_moves.reroute(problem, dice, draft, chains, position)


@inner
def _keep(walk: Walk, price: Price, as_tour: bool) -> None:
    trial = walk.trial
    stale = walk.chains.stale
    first = trial.span[FIRST_CHANGE]
    end = trial.span[END_OF_CHANGE]
    for site in trial.order[first : min(end, trial.span[SIZE])]:
        if as_tour:
            trial.lead[site] = 0
        else:
            copy(walk.line.rows[site], walk.rows[site])
    copy_change(trial, walk.current, first, end)
    stale[0], stale[1] = min(stale[0], first), max(stale[1], end)
    _store(walk, CURRENT, price)
    if beats(price, _stored(walk, BEST)):
        _store(walk, BEST, price)
        copy_change(trial, walk.best, 0, len(trial.rank))


@inner
def _judge(problem: Problem, walk: Walk, stage: Stage, ceiling: float) -> Price:
    """The trial's price if its score stays under the ceiling, else REJECTED."""
    trial = walk.trial
    line = walk.line
    if stage.as_tour:
        size = walk.current.span[SIZE]
        if price_tour(problem, trial, walk.tour, line, (size, ceiling)) == INF:
            return REJECTED
        return Price(keep_tour(problem, trial, walk.tour, size), 0.0, 0.0, 0.0)
    price = price_change(problem, trial, line, walk.rows, stage.most_cost if stage.most_cost < INF else ceiling)
    if price.cost > stage.most_cost or _score(problem, stage, price) > ceiling:
        return REJECTED
    price = settle(problem, trial, line, price)
    return REJECTED if price.cost > stage.most_cost or _score(problem, stage, price) > ceiling else price


@kernel
def anneal(problem: Problem, walk: Walk, stage: Stage) -> None:
    problem = refer(problem)
    walk = refer(walk)
    trial = walk.trial
    current = walk.current
    if stage.fresh:
        trial.span[FIRST_CHANGE], trial.span[END_OF_CHANGE] = 0, len(trial.rank)
        if stage.as_tour:
            _keep(walk, Price(begin_tour(problem, trial, walk.tour, walk.line), 0.0, 0.0, 0.0), stage.as_tour)
        else:
            _keep(walk, price_change(problem, trial, walk.line, walk.rows, INF), stage.as_tour)
    temperature = stage.hot
    cooling = (stage.cold / stage.hot) ** (1 / max(1, stage.moves))
    for _ in range(stage.moves):
        temperature *= cooling
        trial.span[FIRST_CHANGE] = len(trial.rank)
        trial.span[END_OF_CHANGE] = 0
        _change(problem, walk, stage.settled)
        if trial.span[END_OF_CHANGE] == 0:
            continue
        # Drawing the threshold first lets the pricing give up early.
        leeway = -np.log(1 - uniform(walk.dice)) - CLUTTER * (trial.span[SIZE] - current.span[SIZE])
        price = _judge(problem, walk, stage, _score(problem, stage, _stored(walk, CURRENT)) + temperature * leeway)
        if price.cost < INF:
            _keep(walk, price, stage.as_tour)
        else:
            copy_change(current, trial, trial.span[FIRST_CHANGE], trial.span[END_OF_CHANGE])
