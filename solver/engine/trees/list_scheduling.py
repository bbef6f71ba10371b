"""Deals the repairs of an ordered tree to the crews: each, as it comes free, takes what is urgent and near."""

from typing import NamedTuple

import numpy as np

from solver.engine.arrays import INF, NONE, fill
from solver.engine.compiled import Table, inline, inner, kernel
from solver.engine.evaluate.barriers import first_site_at, next_site_at
from solver.engine.evaluate.dijkstra import DijkstraState, begin_dijkstra, new_dijkstra, settle_next
from solver.engine.evaluate.path_finder import least_hours
from solver.engine.evaluate.solution import ANY_CREW, SIZE, Solution, new_solution, put
from solver.engine.evaluate.timeline import START, Timeline, free_at, place_of, restart, work_out
from solver.engine.evaluate.timing import work_start
from solver.engine.problem import Problem
from solver.engine.references import refer
from solver.engine.search.dispatch import append, nearest_site
from solver.model.graph import Flags, Ints

# A task may start once its `parent` site is dealt. Those that wait for it form a list from `child` through `sibling`.
TASK = np.dtype([(name, "i8") for name in ("site", "parent", "child", "sibling")] + [("due", "f8")])
_OFFER = np.dtype([("task", "i8"), ("key", "f8"), ("is_exact", "?")], align=True)
MOST_SEARCHES = 8  # for one choice


class _TaskBoard(NamedTuple):
    tasks: Table  # the first stands for the supply
    offers: Table  # the tasks that may start
    offered: Ints  # one cell: how many
    idle: Flags  # by crew: it can reach none of them
    shut_in: Flags  # by crew: it is idle because damage bars its way, as at the end of a one-way street
    dijkstra: DijkstraState


def tasks_of(problem: Problem, jobs: Table) -> Table:
    """The sites of a priced tree's jobs, in its order."""
    rows = [[NONE, NONE, NONE, NONE, 0.0]]
    last_task = {0: 0}
    is_wanted = problem.sites["plannable"].copy()
    job = int(jobs["next"][0])
    while job != NONE:
        parent = last_task[int(jobs["parent"][job])]
        barrier = int(problem.relief.vertices["barrier"][jobs["vertex"][job]])
        site = first_site_at(problem, barrier)
        while site != NONE:
            if is_wanted[site]:
                is_wanted[site] = False
                rows.append([site, rows[parent][0], NONE, rows[parent][2], jobs["due"][job]])
                rows[parent][2] = len(rows) - 1
                parent = len(rows) - 1
            site = next_site_at(problem, barrier, site)
        last_task[job] = parent
        job = int(jobs["next"][job])
    return np.array(list(map(tuple, rows)), TASK)


def schedule_tasks(problem: Problem, timeline: Timeline, tasks: Table, dislike: float) -> Solution:
    """A priority list. A crew gives up `dislike` hours of urgency to save an hour of driving or waiting."""
    solution = new_solution(problem)
    board = _TaskBoard(
        tasks=tasks,
        offers=np.zeros(len(tasks), _OFFER),
        offered=np.zeros(1, np.int64),
        idle=np.zeros(len(problem.crews), bool),
        shut_in=np.zeros(len(problem.crews), bool),
        dijkstra=new_dijkstra(problem.roads),
    )
    _schedule(problem, solution, timeline, board, float(dislike))
    return solution


@inline
def _release(board: _TaskBoard, task: int) -> None:
    child = board.tasks[task].child
    while child != NONE:
        board.offers[board.offered[0]].task = child
        board.offered[0] += 1
        child = board.tasks[child].sibling


@inline
def _first_free(problem: Problem, timeline: Timeline, idle: Flags) -> tuple[int, float]:
    chosen = NONE
    soonest = INF
    for crew in range(len(idle)):
        free = work_start(problem, crew, free_at(problem, timeline, crew))
        if free < soonest and not idle[crew]:
            chosen = crew
            soonest = free
    return chosen, soonest


@inner
def _rule_out_unreachable(problem: Problem, timeline: Timeline, board: _TaskBoard, crew: int) -> None:
    """A search that fails covers all the roads in reach. One more spares doing so for each offer."""
    here = place_of(problem, timeline, crew)
    begin_dijkstra(board.dijkstra, here, 0.0)
    while settle_next(problem.roads, timeline.paths.opens, board.dijkstra, here, problem.crews[crew].pace) != NONE:
        pass
    board.shut_in[crew] = True
    for offer in board.offers[: board.offered[0]]:
        if board.dijkstra.arrival[problem.sites[board.tasks[offer.task].site].place] == INF:
            offer.key = INF
        elif problem.usual[crew, board.tasks[offer.task].site] < INF:
            board.shut_in[crew] = False


@inner
def _choose(
    problem: Problem, solution: Solution, timeline: Timeline, board: _TaskBoard, turn: tuple[int, float], dislike: float
) -> int:
    """The offer that suits a crew best, or NONE. Only those that look best on the intact roads are searched for."""
    crew, free = turn
    board.shut_in[crew] = False
    offers = board.offers[: board.offered[0]]
    here = place_of(problem, timeline, crew)
    for slot, offer in enumerate(offers):
        task = board.tasks[offer.task]
        if timeline.finish[task.site] < INF:  # a crew dug itself out through it
            return slot
        lost = problem.crews[crew].pace * least_hours(problem.roads, here, problem.sites[task.site].place)
        if task.parent != NONE:
            lost = max(lost, timeline.finish[task.parent] - free)
        offer.key = task.due + dislike * lost if problem.usual[crew, task.site] < INF else INF
        offer.is_exact = False
    searches = 0
    is_sifted = False
    while True:
        chosen = NONE
        least = INF
        for slot, offer in enumerate(offers):
            if offer.key < least and (offer.is_exact or searches < MOST_SEARCHES):
                chosen = slot
                least = offer.key
        if chosen == NONE or offers[chosen].is_exact:
            return chosen
        task = board.tasks[offers[chosen].task]
        solution.lead[task.site] = crew
        can_start = work_out(problem, solution, timeline, task.site)
        offers[chosen].key = task.due + dislike * (timeline.rows[task.site, START] - free) if can_start else INF
        offers[chosen].is_exact = True
        searches += can_start
        if not can_start and not is_sifted:
            _rule_out_unreachable(problem, timeline, board, crew)
            is_sifted = True


@inner
def _dig_out(problem: Problem, solution: Solution, timeline: Timeline, board: _TaskBoard) -> bool:
    """Has the first free crew that is shut in repair the site nearest to it. False if none can."""
    for crew in range(len(board.idle)):
        board.idle[crew] = not board.shut_in[crew]
    for _ in range(len(board.idle)):
        crew = _first_free(problem, timeline, board.idle)[0]
        if crew == NONE:
            return False
        site = nearest_site(problem, timeline, board.dijkstra, crew, False)
        if site != NONE:
            solution.lead[site] = crew
            if work_out(problem, solution, timeline, site):
                append(problem, solution, timeline, site)
                return True
        board.idle[crew] = True
    return False


@kernel
def _schedule(problem: Problem, solution: Solution, timeline: Timeline, board: _TaskBoard, dislike: float) -> None:
    problem = refer(problem)
    solution = refer(solution)
    timeline = refer(timeline)
    board = refer(board)
    restart(problem, timeline)
    _release(board, 0)
    while True:
        turn = _first_free(problem, timeline, board.idle)
        if turn[0] == NONE:
            if not _dig_out(problem, solution, timeline, board):
                break
            fill(board.idle, False)
            continue
        chosen = _choose(problem, solution, timeline, board, turn, dislike)
        if chosen == NONE:
            board.idle[turn[0]] = True
            continue
        task = board.offers[chosen].task
        if timeline.finish[board.tasks[task].site] == INF:
            append(problem, solution, timeline, board.tasks[task].site)
        board.offered[0] -= 1
        board.offers[chosen].task = board.offers[board.offered[0]].task
        _release(board, task)
        fill(board.idle, False)
    for row in board.tasks[1:]:  # what had to wait for a site outside the tree is left to the dispatcher
        if solution.rank[row.site] == INF:
            put(solution, solution.span[SIZE], row.site)
            solution.lead[row.site] = ANY_CREW
            solution.span[SIZE] += 1
