"""Moves of whole relief paths, for demands that are priced on the graph.

They do there what chain_moves.py does with lists: find another way into a district, bring a way forward or put it
off, and drop the repairs that no longer serve anybody.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, fill
from solver.engine.compiled import Table, inline, inner
from solver.engine.evaluate.barriers import barrier_opening, first_site, next_site
from solver.engine.evaluate.graph_pricing import ReliefSearch, ReliefTree, new_relief_tree, spread_relief
from solver.engine.evaluate.solution import ANY_CREW, SIZE, Solution, insert, remove, shift
from solver.engine.problem import Problem
from solver.engine.rng import Rng, fraction_of, log_uniform, randrange, uniform
from solver.engine.search.backward_search import BackwardSearch, begin_search, go_back, new_backward_search, next_vertex
from solver.engine.search.chain_moves import InsertionParameters, draw_parameters
from solver.model.graph import Floats, Ints

MOST_RECONNECTIONS = 3
UNMARKED, MARKED, NEEDED = range(3)
KEEP_CREW = -2  # in place of a crew: a planned site keeps its own, and a new one goes to any

# `ready` is the rank after which relief gets through the pass. `users` counts the sinks behind it.
_PASS_STATE = np.dtype([("ready", "f8"), ("users", "i8")])


class ReliefPaths(NamedTuple):
    """The paths on which the current solution relies, and room to change them."""

    tree: ReliefTree
    states: Table  # by pass
    pass_at: Ints  # by vertex: its first pass, or NONE
    opens: Floats  # by barrier, in ranks
    marks: Ints  # by barrier; UNMARKED between moves
    search: BackwardSearch


def new_relief_paths(problem: Problem) -> ReliefPaths:
    """Room for the moves on a problem's relief network."""
    network = problem.relief
    tree = new_relief_tree(network)
    return ReliefPaths(
        tree,
        np.zeros(len(tree.passes), _PASS_STATE),
        np.zeros(len(network.vertices), np.int64),
        np.zeros(network.barriers),
        np.zeros(network.barriers, np.int64),
        new_backward_search(network),
    )


@inner
def _survey(problem: Problem, solution: Solution, paths: ReliefPaths, tree: ReliefTree) -> None:
    """Works out when each pass of a tree is ready under the solution."""
    fill(paths.pass_at, NONE)
    for index in range(1, tree.size[0]):
        row = tree.passes[index]
        opens = barrier_opening(problem, solution.rank, row.barrier)
        paths.states[index].ready = max(paths.states[row.parent].ready, opens)
        if paths.pass_at[row.vertex] == NONE:
            paths.pass_at[row.vertex] = index


@inner
def _count_users(paths: ReliefPaths, tree: ReliefTree) -> None:
    for state in paths.states[: tree.size[0]]:
        state.users = 0
    for path in tree.sinks:
        paths.states[max(0, path.last_pass)].users += 1
    for index in range(tree.size[0] - 1, 0, -1):
        paths.states[tree.passes[index].parent].users += paths.states[index].users


@inline
def _work_to_open(problem: Problem, solution: Solution, vertex: Table, parameters: InsertionParameters) -> float:
    rank = barrier_opening(problem, solution.rank, vertex.barrier)
    if rank <= parameters.position:
        return 0.0
    noise = 1 + parameters.noise * fraction_of(parameters.salt + vertex.barrier)
    return float(vertex.work * noise * (parameters.later_share if rank < INF else 1.0))


@inner
def _cheapest_way(
    problem: Problem,
    solution: Solution,
    paths: ReliefPaths,
    tree: ReliefTree,
    sink: Table,
    parameters: InsertionParameters,
) -> int:
    """Searches back from a sink to what relief has reached by a position, and returns that vertex or NONE.

    It passes no marked barrier. The tree must have been surveyed.
    """
    network = problem.relief
    search = paths.search
    begin_search(search, sink.vertex)
    vertex = next_vertex(search)
    while vertex != NONE:
        work = 0.0
        if vertex == network.supply:
            break
        row = network.vertices[vertex]
        if row.barrier != NONE:
            known = paths.pass_at[vertex]
            is_reached = known != NONE and paths.states[known].ready <= parameters.position
            if is_reached and tree.passes[known].distance + search.ways[vertex].distance <= sink.limit:
                break
            work = INF if paths.marks[row.barrier] else _work_to_open(problem, solution, row, parameters)
        go_back(network, search, vertex, work, sink.limit)
        vertex = next_vertex(search)
    return vertex


@inner
def _bring(problem: Problem, solution: Solution, paths: ReliefPaths, vertex: int, position: int, crew: int) -> None:
    """Puts the sites on the way from a vertex that are not yet done at a position, from the supply outwards."""
    while vertex != NONE:
        barrier = problem.relief.vertices[vertex].barrier
        site = NONE if barrier == NONE else first_site(problem, barrier)
        while site != NONE:
            if solution.rank[site] > position:
                if solution.rank[site] == INF:
                    insert(solution, site, position)
                else:
                    shift(solution, int(solution.rank[site]) - 1, position)
                if crew != KEEP_CREW:
                    solution.lead[site] = crew if crew != ANY_CREW and problem.usual[crew, site] < INF else ANY_CREW
                    solution.helpers[site] = 0
                position += 1
            site = next_site(problem, barrier, site)
        vertex = paths.search.ways[vertex].next


@inline
def _draw_crew(rng: Rng, solution: Solution, position: int) -> int:
    draw = uniform(rng)
    if draw < 0.5 and position < solution.span[SIZE]:
        return int(solution.lead[solution.order[position]])
    return ANY_CREW if draw < 0.75 else KEEP_CREW


@inner
def _spread_by_rank(problem: Problem, solution: Solution, paths: ReliefPaths, relief: ReliefSearch) -> int:
    """Finds the paths that open first in the order. Returns how many sinks have none."""
    for barrier in range(len(paths.opens)):
        paths.opens[barrier] = barrier_opening(problem, solution.rank, barrier)
    return spread_relief(problem.relief, relief, paths.opens)


@inline
def _mark_of(problem: Problem, paths: ReliefPaths, site: int) -> int:
    """The higher of the marks on a site and on the gate that it blocks."""
    row = problem.sites[site]
    own = paths.marks[len(problem.first_blocker) + site]
    return int(max(own, paths.marks[row.place]) if row.blocks else own)


@inner
def _drop_orphans(problem: Problem, solution: Solution, paths: ReliefPaths, new_tree: ReliefTree) -> None:
    """Drops the sites that sinks relied on before this change, and no longer do."""
    for tree, mark in ((paths.tree, np.int64(MARKED)), (new_tree, np.int64(NEEDED))):
        _count_users(paths, tree)
        for index in range(1, tree.size[0]):
            if paths.states[index].users:
                paths.marks[tree.passes[index].barrier] = mark
    for position in range(solution.span[SIZE] - 1, -1, -1):
        site = solution.order[position]
        if _mark_of(problem, paths, site) == MARKED and not problem.sites[site].required:
            remove(solution, position)
    fill(paths.marks, UNMARKED)


@inner
def _put_behind_parents(problem: Problem, solution: Solution, paths: ReliefPaths, tree: ReliefTree) -> None:
    """A road that is now entered from its other end must be cleared from that end. The first to pass it decides."""
    for row in tree.passes[1 : tree.size[0]]:
        if row.parent and row.barrier < len(problem.first_blocker) and not paths.marks[row.barrier]:
            site = problem.first_blocker[row.barrier]
            parent_rank = barrier_opening(problem, solution.rank, tree.passes[row.parent].barrier)
            if 0 < solution.rank[site] < parent_rank < INF:
                shift(solution, int(solution.rank[site]) - 1, int(parent_rank) - 1)
        paths.marks[row.barrier] = MARKED
    fill(paths.marks, UNMARKED)


@inner
def hasten_sink(problem: Problem, rng: Rng, solution: Solution, paths: ReliefPaths, relief: ReliefSearch) -> bool:
    """Opens one sink earlier, by whichever way is cheapest there. Tells whether that took new sites."""
    size = solution.span[SIZE]
    index = randrange(rng, len(problem.relief.sinks))
    _survey(problem, solution, paths, paths.tree)
    last_pass = paths.tree.sinks[index].last_pass
    rank = size + 1 if last_pass == NONE else int(paths.states[last_pass].ready)
    position = rank - log_uniform(rng, rank) if rank else randrange(rng, size + 1)
    parameters = draw_parameters(rng, position)
    vertex = _cheapest_way(problem, solution, paths, paths.tree, problem.relief.sinks[index], parameters)
    _bring(problem, solution, paths, vertex, position, _draw_crew(rng, solution, position))
    if solution.span[SIZE] == size:
        return False
    _spread_by_rank(problem, solution, paths, relief)
    _drop_orphans(problem, solution, paths, relief.tree)
    return True


@inner
def postpone_branch(problem: Problem, rng: Rng, solution: Solution, paths: ReliefPaths, position: int) -> None:
    """Moves a site later, with the sites behind it and those before it that serve nobody else."""
    tree = paths.tree
    site = solution.order[position]
    barrier = problem.sites[site].place if problem.sites[site].blocks else len(problem.first_blocker) + site
    _count_users(paths, tree)
    paths.marks[barrier] = MARKED
    own = 1
    while own < tree.size[0] and tree.passes[own].barrier != barrier:
        own += 1
    if own < tree.size[0]:
        for row in tree.passes[own : tree.size[0]]:
            paths.marks[row.barrier] |= row.parent > 0 and paths.marks[tree.passes[row.parent].barrier] == MARKED
        ancestor = tree.passes[own].parent
        while ancestor and paths.states[ancestor].users == paths.states[own].users:
            paths.marks[tree.passes[ancestor].barrier] = MARKED
            ancestor = tree.passes[ancestor].parent
    end = min(solution.span[SIZE] - 1, position + log_uniform(rng, solution.span[SIZE]))
    for earlier in range(end, -1, -1):
        if _mark_of(problem, paths, solution.order[earlier]):
            if earlier < end:
                shift(solution, earlier, end)
            end -= 1
    fill(paths.marks, UNMARKED)


@inner
def _first_cut_off(paths: ReliefPaths, tree: ReliefTree) -> int:
    """Of the sinks that the surveyed tree no longer serves, the one that opened first. NONE if there is none."""
    chosen = NONE
    for index, path in enumerate(tree.sinks):
        is_cut_off = path.last_pass == NONE or paths.states[path.last_pass].ready == INF
        if is_cut_off and (chosen == NONE or paths.tree.sinks[index].last_pass < paths.tree.sinks[chosen].last_pass):
            chosen = index
    return chosen


@inner
def reconnect(
    problem: Problem, rng: Rng, solution: Solution, paths: ReliefPaths, relief: ReliefSearch, position: int
) -> None:
    """Takes out a site, and finds another way into the district that lay behind it."""
    size = solution.span[SIZE]
    site = solution.order[position]
    if problem.sites[site].required or not problem.sites[site].blocks:
        return
    crew = _draw_crew(rng, solution, position)
    slack = log_uniform(rng, size) - 1 if uniform(rng) < 0.4 else 0
    remove(solution, position)
    parameters = draw_parameters(rng, min(position + slack, size - 1))
    if slack and crew >= 0:
        crew = _draw_crew(rng, solution, parameters.position)
    paths.marks[problem.sites[site].place] = MARKED
    tree = paths.tree
    for _ in range(MOST_RECONNECTIONS):
        _survey(problem, solution, paths, tree)
        index = _first_cut_off(paths, tree)
        if index != NONE:
            vertex = _cheapest_way(problem, solution, paths, tree, problem.relief.sinks[index], parameters)
            _bring(problem, solution, paths, vertex, parameters.position, crew)
        tree = relief.tree
        if not _spread_by_rank(problem, solution, paths, relief):
            break
    _drop_orphans(problem, solution, paths, tree)
    _put_behind_parents(problem, solution, paths, tree)
