"""Among plans of the best cost, looks for one that ends sooner, then drives less."""

from collections.abc import Callable

import numpy as np

from solver.engine.evaluate.pricing import SAME_COST, Evaluation
from solver.engine.evaluate.solution import Solution
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.instance import core_of
from solver.engine.limits import Pacer
from solver.engine.problem import Problem
from solver.engine.search.annealer import Annealer
from solver.engine.search.dispatch import dispatch

HOT, COLD = 0.2, 0.003  # shares of an average site's part of the makespan
MOVES = 40  # × the square of the number of sites in the plan
SLICE_SECONDS = 0.004


def polish(
    problem: Problem,
    solution: Solution,
    evaluation: Evaluation,
    seed: int,
    most_moves: int | None,
    spent: Callable[[], float],
) -> Solution:
    """`spent` tells the share of its time that is gone. With `most_moves`, that only ends it and never steers it."""
    size = len(solution.sites)
    planned = int(min(MOVES * (size + 3) ** 2, most_moves or np.inf))
    needed = len(dispatch(core_of(problem), new_timeline(problem), solution, only_needed=True).sites)
    annealer = Annealer(problem, seed)
    pacer = Pacer(50)
    annealer.begin(solution, is_feasible=True, most_cost=evaluation.cost * (1 + SAME_COST / 2), settled=needed)
    scale = max(evaluation.makespan / max(size, 1), 1e-9)
    done = 0

    def advance(moves: int) -> bool:
        nonlocal done
        temperature = scale * HOT * (COLD / HOT) ** max(done / planned, 0 if most_moves else spent())
        annealer.advance(moves, temperature, temperature)
        done += moves
        return True

    while done < planned and spent() < 1:
        pacer.steps = 1 + planned // 50 if most_moves else min(pacer.steps, 1 + planned // 20)
        pacer.run(advance, SLICE_SECONDS)
    return annealer.best
