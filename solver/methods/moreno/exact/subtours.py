"""Separates subtour elimination cuts by minimum cuts (Moreno 2020, formula 5.13)."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from solver.engine.arrays import NONE
from solver.methods.exact.master import Arc, MasterProblem
from solver.methods.exact.program import Constraint, total

STEPS = 1_000_000  # the flow algorithm wants whole numbers
VIOLATION = 0.01


def subtour_cuts(master: MasterProblem, taken: dict[Arc, float]) -> Iterator[Constraint]:
    """The cuts that fractional arcs break: a set of sites is entered at least as much as any of them is repaired."""
    start = len(master.data.place)
    capacity = np.zeros((start + 1, start + 1), np.int32)
    for (_, previous, site), share in taken.items():
        if site != NONE:
            capacity[start if previous == NONE else previous, site] += round(share * STEPS)
    graph = csr_array(capacity)
    covered = set()
    for site in master.data.sites:
        wanted = capacity[:, site].sum() - VIOLATION * STEPS
        if site in covered or wanted <= 0 or (flow := maximum_flow(graph, start, site)).flow_value >= wanted:
            continue
        spare = csr_array((capacity - flow.flow.toarray() > 0).T)
        inside = set(breadth_first_order(spare, site, return_predecessors=False).tolist())
        covered |= inside
        entering = (master.arcs[arc] for j in sorted(inside) for arc in master.arcs_into[j] if arc[1] not in inside)
        yield total(entering) >= master.done[site]
