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


# A sink is one or more demands that are priced on the graph. Each hour of its relief path beyond the least costs
# `travel_rate`.
SINK = np.dtype(
    [("vertex", "i8")]
    + [(name, "f8") for name in ("limit", "golden", "least_hours", "weight", "weight_after", "penalty", "travel_rate")]
)
RELIEF_ARC = np.dtype([("to", "i8"), ("distance", "f8"), ("hours", "f8")])
RELIEF_VERTEX = np.dtype(
    [
        ("first_arc", "i8"),  # each of these three runs up to that of the next vertex
        ("first_arc_in", "i8"),
        ("first_sink", "i8"),
        ("barrier", "i8"),  # what relief waits for here: a gate, a site (numbered after the places), or NONE
        ("next_copy", "i8"),  # round the ring of vertices that have this barrier
        ("longest", "f8"),  # a path of a greater distance is of no use from here
        ("least_distance", "f8"),  # from the supply, with every repair done
        ("least_hours", "f8"),
        ("work", "f8"),  # a guess at what it takes to open; it only guides the search
    ]
)


class CrewNetwork(NamedTuple):
    """Hours for a crew of pace 1. The places are the first vertices; any others are junctions.

    A large scenario has empty tables, and landmarks instead.
    """

    direct: Floats  # [to, from], passing no gate
    intact: Floats  # [to, from], with every gate open
    intact_from: Floats  # the same, as [from, to]
    landmarks: Floats  # [vertex, n]: no way from a to b is quicker than landmarks[b, n] - landmarks[a, n]
    first: Ints  # vertex v has the links first[v] to first[v + 1], nearest first
    links: Table
    first_in: Ints  # the same for the links that lead to it
    links_in: Table
    is_gate: Flags  # by place


class ReliefNetwork(NamedTuple):
    """The graph on which demands are priced where their repair sets are not listed."""

    vertices: Table  # and one more, which ends the last one's ranges
    arcs: Table
    arcs_in: Table  # for each vertex, those from the least work first
    sinks: Table
    barriers: int
    supply: int
    most_labels: int
    is_limited: bool  # the distance of a path counts
    is_timed: bool  # its hours do


NO_RELIEF_NETWORK = ReliefNetwork(
    np.zeros(1, RELIEF_VERTEX),
    np.empty(0, RELIEF_ARC),
    np.empty(0, RELIEF_ARC),
    np.empty(0, SINK),
    0,
    0,
    0,
    False,
    False,
)


class Objective(NamedTuple):
    """The weights and rules that price a solution, beside those of its sites and demands."""

    makespan: float
    driving: float
    fixed: float  # the cost that no plan changes
    penalty: float  # for each required site or demand that a plan leaves out; more than any cost
    teamwork: float  # the least that a crew must save at a shared site; INF if none may be shared
    overruns: int

    def is_feasible(self, cost: float) -> bool:
        """Whether a solution of this cost leaves nothing out."""
        return cost < self.fixed + self.penalty


class FastPaths(NamedTuple):
    """Which optional parts of the engine support all of a problem's features. See solver/engine/support.py."""

    tour: bool = False
    sisr: bool = False
    core: bool = False
    bounds: bool = False
    screen: bool = False


class Problem(NamedTuple):
    """Demands are either listed, in `demands` and `repair_sets`, or priced on the graph, as the sinks of `relief`."""

    roads: CrewNetwork
    sites: Table
    crews: Table
    duty: Table
    demands: Table
    repair_sets: Table
    relief: ReliefNetwork
    usual: Floats  # [crew, site]; INF where the crew cannot
    long: Floats
    after: Ints
    first_blocker: Ints  # by place
    sites_by_place: Ints  # place p has those from first_site[p] to first_site[p + 1]
    first_site: Ints
    neighbours: Ints  # [site, n]: the plannable sites from which it is quickest to come
    objective: Objective
    fast_paths: FastPaths = FastPaths()

    def sites_with_turns(self) -> Ints:
        """Those that are pinned to a turn in their crew's order."""
        linked = np.concatenate([self.crews["first_turn"], self.sites["next_turn"]])
        return np.extract(linked != NONE, linked)
