"""Which sites a crew can ever come to, and which lie near each other."""

import numpy as np

from solver.engine.arrays import INF, NONE, fill
from solver.engine.compiled import inline, kernel
from solver.engine.evaluate.dijkstra import DijkstraState, begin_dijkstra, new_dijkstra, settle_next
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.model.graph import Flags, Floats, Ints

NEIGHBOURS = 40


def plannable_sites(problem: Problem) -> Flags:
    """Opens whatever an able crew can come to, until nothing more opens."""
    by_itself: Flags = np.isfinite(problem.sites["open_at"])
    opened = by_itself.copy()
    vertices = len(problem.roads.first) - 1
    buffers = (np.zeros(vertices, bool), np.zeros(vertices, np.int64))
    origins = problem.crews["origin"]
    able = {origin: np.isfinite(problem.usual[origins == origin]).any(axis=0) for origin in set(origins.tolist())}
    count = NONE
    while count < opened.sum() < len(opened):
        count = int(opened.sum())
        for origin in sorted(able):
            _open_within_reach(problem, origin, able[origin], opened, buffers)
    return opened & ~by_itself


def nearest_sites(problem: Problem) -> tuple[Ints, Floats]:
    """For each site, the plannable sites nearest to it on the intact roads, and their hours.

    With tables they are those from which it is quickest to come, on which the bounds rely. Without, they are those
    that are quickest to go to, and the site itself fills up a short list.
    """
    sites = problem.sites
    plannable = np.flatnonzero(sites["plannable"])
    width = min(NEIGHBOURS, max(len(plannable) - 1, 0))
    if len(problem.roads.intact):
        hours = problem.roads.intact[np.ix_(sites["place"], sites["place"][plannable])]
        hours[plannable, np.arange(len(plannable))] = np.nan  # sorts last, so a site is not its own neighbour
        nearest = np.argsort(hours, axis=1, kind="stable")[:, :width]
        return np.ascontiguousarray(plannable[nearest]), np.take_along_axis(hours, nearest, axis=1)
    neighbours = np.repeat(np.arange(len(sites))[:, None], width, axis=1)
    hours = np.full(neighbours.shape, INF)
    _search_outwards(problem, new_dijkstra(problem.roads), np.zeros(len(problem.first_blocker)), neighbours, hours)
    return neighbours, hours


@inline
def _open_sites_at(problem: Problem, place: int, able: Flags, opened: Flags) -> bool:
    """Repairs what it can at a place, and tells whether the place can then be left."""
    is_open = True
    for site in problem.sites_by_place[problem.first_site[place] : problem.first_site[place + 1]]:
        row = problem.sites[site]
        ready = able[site]
        for earlier in problem.after[row.after_first : row.after_end]:
            ready &= opened[earlier]
        opened[site] |= ready
        is_open &= opened[site] or not row.blocks
    return is_open


@kernel
def _open_within_reach(problem: Problem, origin: int, able: Flags, opened: Flags, buffers: tuple[Flags, Ints]) -> None:
    problem = refer(problem)
    roads = problem.roads
    seen, stack = buffers
    fill(seen, False)
    seen[origin] = True
    stack[0] = origin
    height = 1
    while height:
        height -= 1
        here = stack[height]
        if here < len(roads.is_gate):
            is_open = _open_sites_at(problem, here, able, opened)
            if not (is_open and (roads.is_gate[here] or here == origin)):
                continue
        for link in roads.links[roads.first[here] : roads.first[here + 1]]:
            if not seen[link.to]:
                seen[link.to] = True
                stack[height] = link.to
                height += 1


@kernel
def _search_outwards(problem: Problem, dijkstra: DijkstraState, opens: Floats, neighbours: Ints, hours: Floats) -> None:
    problem = refer(problem)
    dijkstra = refer(dijkstra)
    width = neighbours.shape[1]
    for site in range(len(problem.sites)):
        row = problem.sites[site]
        begin_dijkstra(dijkstra, row.place, 0.0)
        found = 0
        while found < width:
            place = settle_next(problem.roads, opens, dijkstra, row.place, 1.0)
            if place == NONE:
                break
            for other in problem.sites_by_place[problem.first_site[place] : problem.first_site[place + 1]]:
                if found < width and other != site and problem.sites[other].plannable:
                    neighbours[site, found] = other
                    hours[site, found] = dijkstra.arrival[place]
                    found += 1
