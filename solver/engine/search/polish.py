"""Among plans of the best cost, looks for one that ends sooner, then drives less."""

from collections.abc import Callable

import numpy as np

from solver.engine.evaluate.draft import Draft
from solver.engine.evaluate.pricing import SAME_COST, Price
from solver.engine.evaluate.timeline import new_timeline
from solver.engine.instance import core_of
from solver.engine.limits import Pacer
from solver.engine.problem import Problem
from solver.engine.search.dispatch import dispatch
from solver.engine.search.walker import Walker

HOT, COLD = 0.2, 0.003  # shares of an average site's part of the makespan
MOVES = 40  # × the square of the number of sites in the plan
SLICE_SECONDS = 0.004


def polish(
    problem: Problem, draft: Draft, price: Price, seed: int, most_moves: int | None, spent: Callable[[], float]
) -> Draft:
    """`spent` tells the share of its time that is gone. With `most_moves`, that only ends it and never steers it."""
    size = len(draft.sites)
    planned = int(min(MOVES * (size + 3) ** 2, most_moves or np.inf))
    needed = len(dispatch(core_of(problem), new_timeline(problem), draft, only_needed=True).sites)
    walker = Walker(problem, seed)
    pacer = Pacer(50)
    walker.begin(draft, is_whole=True, most_cost=price.cost * (1 + SAME_COST / 2), settled=needed)
    scale = max(price.makespan / max(size, 1), 1e-9)
    done = 0

    def advance(moves: int) -> bool:
        nonlocal done
        temperature = scale * HOT * (COLD / HOT) ** max(done / planned, 0 if most_moves else spent())
        walker.advance(moves, temperature, temperature)
        done += moves
        return True

    while done < planned and spent() < 1:
        pacer.steps = 1 + planned // 50 if most_moves else min(pacer.steps, 1 + planned // 20)
        pacer.run(advance, SLICE_SECONDS)
    return walker.best
