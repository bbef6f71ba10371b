"""A *barrier* is what relief waits for at a vertex: a gate, or one site, which is numbered after the places."""

import numpy as np

from solver.engine.arrays import NONE
from solver.engine.compiled import inline
from solver.engine.problem import Problem
from solver.model.graph import Floats


def first_site_at(problem: Problem, barrier: int) -> int:
    """The first of the sites that close a barrier."""
    places = len(problem.first_blocker)
    return int(problem.first_blocker[barrier] if barrier < places else barrier - places)


def next_site_at(problem: Problem, barrier: int, site: int) -> int:
    """The next of them, or NONE."""
    return int(problem.sites[site]["next_blocker"] if barrier < len(problem.first_blocker) else NONE)


first_site = inline(first_site_at)
next_site = inline(next_site_at)


@inline
def barrier_opening(problem: Problem, finish: Floats, barrier: int) -> float:
    """When the last site that closes a barrier is finished."""
    opens = 0.0
    site = first_site(problem, barrier)
    while site != NONE:
        opens = max(opens, finish[site])
        site = next_site(problem, barrier, site)
    return opens


def barrier_openings(problem: Problem, finish: Floats) -> Floats:
    """The same for every barrier, for callers in Python."""
    blocks = problem.sites["blocks"]
    gate_opens = np.zeros(len(problem.first_blocker))
    np.maximum.at(gate_opens, problem.sites["place"][blocks], finish[blocks])
    return np.concatenate([gate_opens, finish])
