"""The gates that each leg of a draft passes."""

from typing import NamedTuple

import numpy as np

from solver.engine.basics import NONE
from solver.engine.compiled import Table, kernel
from solver.engine.evaluate.draft import Draft
from solver.engine.evaluate.timeline import Timeline, commit, free_at, new_timeline, place_of, restart, work_out
from solver.engine.evaluate.ways import soonest
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.model.graph import Floats, Ints


class Leg(NamedTuple):
    crew: int
    site: int  # NONE for the way home
    places: list[int]  # both ends included


class Trace(NamedTuple):
    legs: list[Leg]
    gate_opens: Floats


def trace(problem: Problem, draft: Draft) -> Trace:
    """The draft must be settled."""
    legs = [(crew, site) for site in draft.sites.tolist() for crew in draft.team(site)]
    working = {crew for crew, _ in legs}
    legs += [(crew, NONE) for crew in sorted(working) if problem.crews["home"][crew] != NONE]
    places = np.empty((len(legs), len(problem.first_blocker) + 1), np.int32)
    lengths = np.zeros(len(legs), np.int64)
    line = new_timeline(problem)
    _trace(problem, draft.clone(), line, np.array(legs, np.int64).reshape(-1, 2), (places, lengths))
    traced = [Leg(*leg, row[:length].tolist()) for leg, row, length in zip(legs, places, lengths, strict=True)]
    return Trace(traced, line.ways.opens)


@kernel
def _trace(problem: Problem, draft: Draft, line: Timeline, legs: Ints, output: tuple[Table, Ints]) -> None:
    problem = refer(problem)
    draft = refer(draft)
    line = refer(line)
    (places, lengths) = output
    roads = problem.roads
    ways = line.ways
    restart(problem, line)
    for index in range(len(legs)):
        crew = legs[index, 0]
        site = legs[index, 1]
        here = place_of(problem, line, crew)
        target = problem.crews[crew].home if site == NONE else problem.sites[site].place
        if roads.direct[target, here] == roads.intact[target, here]:
            ways.link[here] = target
        else:
            depart = max(free_at(problem, line, crew), ways.opens[here])
            soonest(roads, ways, (here, target), (depart, problem.crews[crew].pace), True)
        places[index, 0] = here
        lengths[index] = 1
        while here != target:
            here = places[index, lengths[index]] = ways.link[here]
            lengths[index] += 1
        if site != NONE and (index + 1 == len(legs) or legs[index + 1, 1] != site):
            work_out(problem, draft, line, site)
            commit(problem, draft, line, site)
