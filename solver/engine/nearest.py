"""The `nearest` method: each free crew takes the nearest site that it can reach and repair."""

from solver.engine.evaluate.draft import Draft
from solver.engine.instance import Instance
from solver.engine.search.incumbent import Incumbent
from solver.engine.search.lane import Find, Lane

CORRECTING_MOVES = 100_000


def nearest_first(instance: Instance) -> Draft:
    incumbent = Incumbent(instance)
    incumbent.offer(None)
    # The rule can leave a crew in a one-way trap or outside its area. Only then is it corrected.
    if not incumbent.is_whole:
        lane = Lane(Find(instance.problem, incumbent.draft, incumbent.price.cost), seed=0, number=0)
        while lane.moves < CORRECTING_MOVES and not instance.problem.goal.is_whole(lane.best.cost):
            lane.advance(200, lane.moves / CORRECTING_MOVES)
        incumbent.offer(lane.best.draft)
    return incumbent.draft
