"""Estimates a move before it is priced, since most moves lose and a true price is dear.

The estimate keeps each leg whose two ends are unchanged, and each relief path on which the current solution relies.
It only ever turns a move down: whatever the search keeps has been priced in full.
"""

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table, inline, inner
from solver.engine.evaluate.graph_pricing import ReliefTree
from solver.engine.evaluate.opening import harm
from solver.engine.evaluate.solution import ANY_CREW, FIRST_CHANGE, SIZE, Solution
from solver.engine.evaluate.timeline import (
    BEYOND_GATE,
    CLOCK,
    DRIVEN,
    LATEST_GATE,
    ORIGIN,
    START,
    Timeline,
    commit,
    free_at,
    is_out_of_turn,
    place_of,
    resume,
    work_out,
)
from solver.engine.evaluate.timing import drive_end, work_end, work_start
from solver.engine.problem import Problem
from solver.model.graph import Floats

IMPOSSIBLE, UNCHANGED, CHANGED = range(3)


@inline
def _reuse_leg(problem: Problem, timeline: Timeline, site: int, crews: tuple[int, int], known: Floats) -> bool:
    """Fills the site's row from its known leg, if that still serves. `crews` are the new one and the old."""
    crew, old_crew = crews
    site_row = problem.sites[site]
    if crew == ANY_CREW or place_of(problem, timeline, crew) != known[ORIGIN]:
        return False
    if site_row.after_end > site_row.after_first or is_out_of_turn(problem, timeline, crew, site):
        return False
    hours = known[DRIVEN] / problem.crews[old_crew].pace
    arrival = drive_end(problem, crew, free_at(problem, timeline, crew), hours)
    if known[LATEST_GATE] != known[ORIGIN]:
        opens = timeline.paths.opens[int(known[LATEST_GATE])]
        arrival = max(arrival, drive_end(problem, crew, opens, known[BEYOND_GATE]))
    row = timeline.rows[site]
    row[DRIVEN] = hours * problem.crews[crew].pace
    row[START] = work_start(problem, crew, arrival)
    row[CLOCK] = work_end(problem, crew, row[START], problem.usual[crew, site])
    return bool(row[CLOCK] < INF)


@inner
def estimate_times(problem: Problem, trial: Solution, current: Solution, timeline: Timeline, rows: Floats) -> int:
    """Decodes the trial from its first change, with the legs in `rows`. Tells whether any crew's work has changed."""
    first = min(trial.span[FIRST_CHANGE], trial.span[SIZE])
    resume(problem, trial, timeline, rows, first)
    is_changed = trial.span[SIZE] != current.span[SIZE]
    for site in trial.order[first : trial.span[SIZE]]:
        crews = (trial.lead[site], current.lead[site])
        is_known = current.rank[site] < INF
        is_reused = is_known and _reuse_leg(problem, timeline, site, crews, rows[site])
        if not (is_reused or work_out(problem, trial, timeline, site)):
            return IMPOSSIBLE
        commit(problem, trial, timeline, site)
        is_changed |= not is_reused or crews[0] != crews[1] or timeline.finish[site] < rows[site, CLOCK] - 1e-9
    return CHANGED if is_changed else UNCHANGED


@inner
def estimate_listed(problem: Problem, timeline: Timeline, reliance: Table) -> float:
    """The cost of the listed demands, if each keeps to the repair set on which it relies."""
    cost = 0.0
    for index, demand in enumerate(problem.demands):
        node = reliance[index].repair_set
        opens = 0.0
        while node != NONE:
            opens = max(opens, timeline.finish[problem.repair_sets[node].site])
            node = problem.repair_sets[node].parent
        cost += harm(demand, opens) if opens < INF else INF
    return cost


@inner
def estimate_sinks(problem: Problem, timeline: Timeline, tree: ReliefTree, opens: Floats) -> float:
    """The cost of the sinks, if each keeps to its path in the tree. `opens` is room for a time for each pass."""
    for index in range(1, tree.size[0]):
        row = tree.passes[index]
        opens[index] = max(opens[row.parent], timeline.paths.opens[row.place])
    cost = 0.0
    for index, path in enumerate(tree.sinks):
        is_served = path.last_pass != NONE and opens[path.last_pass] < INF
        cost += harm(problem.relief.sinks[index], opens[path.last_pass]) + path.extra if is_served else INF
    return cost
