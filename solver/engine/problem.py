"""A scenario as the kernels see it. Sites and crews keep their order; weights are multiplied in."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import NONE
from solver.engine.compiled import Table
from solver.model.graph import Flags, Floats, Ints

LINK = np.dtype([("hours", "f8"), ("to", "i8")])

SITE = np.dtype(
    [
        ("place", "i8"),
        ("area", "i8"),
        ("after_first", "i8"),  # its prerequisites are after[after_first:after_end]
        ("after_end", "i8"),
        ("next_blocker", "i8"),  # the next site that blocks the same gate
        ("next_turn", "i8"),  # the site that its crew is pinned to do straight after it
        ("open_at", "f8"),  # INF unless it opens by itself
        ("start_by", "f8"),
        ("late_weight", "f8"),
        ("effort", "f8"),  # a guess at the hours that it adds to a crew's day; it only guides the search
        ("blocks", "?"),
        ("plannable", "?"),  # some crew can come to repair it
        ("required", "?"),
    ],
    align=True,
)

CREW = np.dtype(
    [
        ("origin", "i8"),
        ("home", "i8"),  # NONE unless it returns
        ("area", "i8"),
        ("first_turn", "i8"),  # the site that it is pinned to do first
        ("twin", "i8"),  # the last crew before it that is the same in every way
        ("duty_first", "i8"),  # its calendar is duty[duty_first:duty_end]; row 0 is round the clock
        ("duty_end", "i8"),
        ("available", "f8"),
        ("pace", "f8"),  # its travel factor
        ("speed", "f8"),  # its rate of work beside the others'; any positive value keeps the bounds true
    ]
)

# A calendar's last span has no end. Where the shifts run out, that span has no beginning either.
DUTY_SPAN = np.dtype([("begin", "f8"), ("end", "f8"), ("hours_before", "f8")])

DEMAND = np.dtype(
    [
        ("root", "i8"),  # of its repair sets
        ("weight", "f8"),
        ("golden", "f8"),
        ("weight_after", "f8"),
        ("penalty", "f8"),
    ]
)

# A demand's repair sets form a tree, stored in preorder: each repair set is the path from the root to a node
# whose `extra` is finite. That is what driving it costs beyond the quickest. The root holds a site that
# is always finished.
REPAIR_SET_NODE = np.dtype([("site", "i4"), ("depth", "i4"), ("parent", "i4"), ("end", "i4"), ("extra", "f8")])


class CrewNetwork(NamedTuple):
    """Hours for a crew of pace 1. The matrices are indexed [to, from]."""

    direct: Floats  # passing no gate
    intact: Floats  # with every gate open
    first: Ints  # place p has the links first[p] to first[p + 1], nearest first
    links: Table
    is_gate: Flags


class Objective(NamedTuple):
    makespan: float
    driving: float
    fixed: float  # the cost that no plan changes
    penalty: float  # for each required site or demand that a plan leaves out; more than any cost
    teamwork: float  # the least that a crew must save at a shared site; INF if none may be shared
    overruns: int
    counts_driving: bool  # which of two equally soon ways a crew takes can change the cost

    def is_feasible(self, cost: float) -> bool:
        """Whether a solution of this cost leaves nothing out."""
        return cost < self.fixed + self.penalty


class FastPaths(NamedTuple):
    """Which optional parts of the engine support all of a problem's features. See solver/engine/support.py."""

    tour: bool = False
    sisr: bool = False
    core: bool = False
    bounds: bool = False


class Problem(NamedTuple):
    roads: CrewNetwork
    sites: Table
    crews: Table
    duty: Table
    demands: Table
    repair_sets: Table
    usual: Floats  # [crew, site]; INF where the crew cannot
    long: Floats
    after: Ints
    first_blocker: Ints  # by place
    neighbours: Ints  # [site, n]: the plannable sites from which it is quickest to come
    objective: Objective
    fast_paths: FastPaths = FastPaths()

    def sites_with_turns(self) -> Ints:
        linked = np.concatenate([self.crews["first_turn"], self.sites["next_turn"]])
        return np.extract(linked != NONE, linked)
