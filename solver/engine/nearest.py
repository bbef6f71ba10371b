"""The `nearest` method: each free crew takes the nearest site that it can reach and repair."""

from solver.engine.evaluate.draft import Draft
from solver.engine.instance import Instance
from solver.engine.search.incumbent import Incumbent
from solver.engine.search.walker import Walker

REPAIR_ROUNDS = 50
REPAIR_MOVES = 2000


def nearest_first(instance: Instance) -> Draft:
    incumbent = Incumbent(instance)
    incumbent.offer(None)
    # The rule can drive a crew into a one-way trap. Only then is it corrected, until nothing is missing.
    for attempt in range(REPAIR_ROUNDS):
        if incumbent.is_whole:
            break
        walker, temperature = Walker(instance.problem, attempt), instance.problem.goal.penalty / 4
        walker.begin(incumbent.draft, is_whole=False)
        walker.advance(REPAIR_MOVES, temperature, temperature / 10)
        incumbent.offer(walker.best)
    return incumbent.draft
