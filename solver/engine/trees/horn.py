"""Prices a tree of relief paths by ordering its repairs with Horn's rule (Horn 1972).

For one crew that needs no time to drive, that order is the best. Several crews are taken as one that works as fast as
all of them, though never on a gate before the gate that leads to it is open.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table, inline, inner
from solver.engine.evaluate.opening import harm
from solver.engine.problem import ReliefNetwork
from solver.model.graph import Ints

PRICINGS, MEMBERS = range(2)

# A vertex is entered by the row `arc` of `arcs_in`. `job` is the newest on its path.
TREE_VERTEX = np.dtype([("arc", "i8"), ("priced", "i8"), ("job", "i8"), ("distance", "f8"), ("hours", "f8")])
_BARRIER = np.dtype([("priced", "i8"), ("job", "i8")])
# A job heads a block: a list through `next` that is done without a break. `left` and `right` form a skew heap.
JOB = np.dtype(
    [(name, "i4") for name in ("vertex", "parent", "next", "last", "left", "right")]
    + [(name, "f8") for name in ("work", "block_work", "block_weight", "ratio", "due", "finish")]
)


class SteinerTree(NamedTuple):
    """Each vertex points towards the supply. The tree is the paths from the sinks; other vertices mean nothing."""

    vertices: Table
    members: Ints  # as last priced, each after its parent
    jobs: Table  # as last priced; the first is the supply, and its list is the whole order
    barriers: Table  # the job that opens each, if it was `priced` last time
    counts: Ints


def new_steiner_tree(network: ReliefNetwork, arcs: Ints) -> SteinerTree:
    """The tree in which each vertex is entered by the given row of `arcs_in`."""
    vertices = np.zeros(len(arcs), TREE_VERTEX)
    vertices["arc"] = arcs
    return SteinerTree(
        vertices=vertices,
        members=np.zeros(len(arcs), np.int64),
        jobs=np.zeros(network.barriers + 1, JOB),
        barriers=np.zeros(network.barriers, _BARRIER),
        counts=np.zeros(2, np.int64),
    )


@inline
def parent_of(network: ReliefNetwork, tree: SteinerTree, vertex: int) -> int:
    """The vertex before this one on its path from the supply."""
    return int(network.arcs_in[tree.vertices[vertex].arc].to)


@inline
def _open_job(jobs: Table, index: int, vertex: int, parent: int, work: float) -> None:
    job = jobs[index]
    job.vertex = vertex
    job.parent = parent
    job.next = job.left = job.right = NONE
    job.last = index
    job.work = job.block_work = work
    job.block_weight = 0.0


@inner
def _collect_jobs(network: ReliefNetwork, tree: SteinerTree) -> int:
    """Walks the paths from the sinks. Returns the number of jobs, or NONE if a path is too long."""
    vertices = tree.vertices
    members = tree.members
    tree.counts[PRICINGS] += 1
    stamp = vertices[network.supply].priced = tree.counts[PRICINGS]
    _open_job(tree.jobs, 0, network.supply, 0, 0.0)
    jobs = 1
    count = 0
    for sink in network.sinks:
        top = len(members)  # the unused end of `members` serves as a stack
        vertex = sink.vertex
        while vertices[vertex].priced != stamp:
            top -= 1
            members[top] = vertex
            vertex = parent_of(network, tree, vertex)
        for slot in range(top, len(members)):
            before = vertices[vertex]
            vertex = members[count] = members[slot]
            count += 1
            row = vertices[vertex]
            row.priced = stamp
            row.distance = before.distance + network.arcs_in[row.arc].distance
            row.hours = before.hours + network.arcs_in[row.arc].hours
            row.job = before.job
            if network.vertices[vertex].barrier == NONE:
                continue
            barrier = tree.barriers[network.vertices[vertex].barrier]
            if barrier.priced != stamp:  # else another lifeline has paid for it
                _open_job(tree.jobs, jobs, vertex, row.job, network.vertices[vertex].work)
                barrier.priced = stamp
                barrier.job = jobs
                jobs += 1
            row.job = max(row.job, barrier.job)
        if vertices[vertex].distance > sink.limit:
            return NONE
        tree.jobs[vertices[vertex].job].block_weight += (sink.weight + sink.weight_after) / 2
    tree.counts[MEMBERS] = count
    return jobs


@inline
def _meld(jobs: Table, one: int, other: int) -> int:
    """Joins two skew heaps (Sleator and Tarjan 1986). The block with most weight for its work comes first."""
    if min(one, other) == NONE:
        return max(one, other)
    if jobs[one].ratio < jobs[other].ratio:
        one, other = other, one
    root = one
    while True:
        right = int(jobs[one].right)
        jobs[one].right = jobs[one].left
        if right == NONE:
            jobs[one].left = other
            return root
        if jobs[right].ratio < jobs[other].ratio:
            right, other = other, right
        jobs[one].left = right
        one = right


@inner
def _order_jobs(jobs: Table) -> None:
    """From the leaves up, each job takes in the blocks behind it for as long as they raise its ratio."""
    for index in range(len(jobs) - 1, -1, -1):
        job = jobs[index]
        while job.left != NONE and (not index or jobs[job.left].ratio * job.block_work >= job.block_weight):
            block = jobs[job.left]
            jobs[job.last].next = job.left
            job.last = block.last
            job.block_work += block.block_work
            job.block_weight += block.block_weight
            job.left = _meld(jobs, block.left, block.right)
        if index:
            job.ratio = job.block_weight / job.block_work
            jobs[job.parent].left = _meld(jobs, jobs[job.parent].left, index)


@inner
def price_tree(network: ReliefNetwork, tree: SteinerTree, speed: float) -> float:
    """The rough cost of the sinks, for crews that together are `speed` times as fast as the best. INF if too long."""
    jobs = tree.jobs
    count = _collect_jobs(network, tree)
    if count == NONE:
        return INF
    _order_jobs(jobs[:count])
    done = 0.0
    index = jobs[0].next
    while index != NONE:
        job = jobs[index]
        job.due = done / speed
        job.finish = max(job.due, jobs[job.parent].finish) + job.work
        done += job.work
        index = job.next
    cost = 0.0
    for sink in network.sinks:
        end = tree.vertices[sink.vertex]
        cost += harm(sink, jobs[end.job].finish) + sink.travel_rate * (end.hours - sink.least_hours)
    return cost
