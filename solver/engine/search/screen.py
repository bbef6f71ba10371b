"""Estimates a move before it is priced, since most moves lose and a true price is dear.

The estimate keeps each leg whose two ends are unchanged, and each relief path on which the current solution relies.
New legs are first taken over the intact roads, and searched for only if the move looks good even so.
It only ever turns a move down: whatever the search keeps has been priced in full.
"""

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table, inline, inner, section
from solver.engine.evaluate.graph_pricing import ReliefTree
from solver.engine.evaluate.opening import harm
from solver.engine.evaluate.path_finder import least_hours, needs_no_gate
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

IMPOSSIBLE, UNCHANGED, CHANGED, GUESSED = range(4)
# Where the screen takes the relief paths from: the current solution, the move that has just found them, or afresh.
KNOWN_PATHS, MOVES_PATHS, FRESH_PATHS = range(3)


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
    return _work_from(problem, timeline, (crew, site), hours, arrival)


@inline
def _work_from(problem: Problem, timeline: Timeline, turn: tuple[int, int], road_hours: float, arrival: float) -> bool:
    crew, site = turn
    row = timeline.rows[site]
    row[DRIVEN] = road_hours * problem.crews[crew].pace
    row[START] = work_start(problem, crew, arrival)
    row[CLOCK] = work_end(problem, crew, row[START], problem.usual[crew, site])
    return bool(row[CLOCK] < INF)


@inner
def _guess_leg(problem: Problem, timeline: Timeline, crew: int, site: int) -> bool:
    """Fills the site's row as if every road were open. False if the crew cannot do it even then."""
    hours = least_hours(problem.roads, place_of(problem, timeline, crew), problem.sites[site].place)
    arrival = drive_end(problem, crew, free_at(problem, timeline, crew), hours)
    return _work_from(problem, timeline, (crew, site), hours, arrival)


@inline
def _guess_crew(problem: Problem, timeline: Timeline, site: int) -> int:
    chosen = ANY_CREW
    soonest = INF
    for crew in range(len(problem.crews)):
        can_do = not is_out_of_turn(problem, timeline, crew, site) and _guess_leg(problem, timeline, crew, site)
        if can_do and timeline.rows[site, CLOCK] < soonest:
            chosen = crew
            soonest = timeline.rows[site, CLOCK]
    return chosen


@inline
def _needs_search(problem: Problem, timeline: Timeline, crew: int, site: int) -> bool:
    return crew != ANY_CREW and not needs_no_gate(
        problem.roads, place_of(problem, timeline, crew), problem.sites[site].place
    )


@section
def estimate_times(
    problem: Problem, trial: Solution, current: Solution, timeline: Timeline, rows: Floats, may_guess: bool
) -> int:
    """Decodes the trial from its first change, with the legs in `rows`. Tells whether any crew's work has changed.

    With `may_guess` it searches for no new leg, and gives GUESSED if it should have.
    """
    first = min(trial.span[FIRST_CHANGE], trial.span[SIZE])
    resume(problem, trial, timeline, rows, first)
    is_changed = trial.span[SIZE] != current.span[SIZE]
    has_guessed = False
    for site in trial.order[first : trial.span[SIZE]]:
        if may_guess and trial.lead[site] == ANY_CREW:
            trial.lead[site] = _guess_crew(problem, timeline, site)
        crews = (trial.lead[site], current.lead[site])
        is_known = current.rank[site] < INF
        if is_known and _reuse_leg(problem, timeline, site, crews, rows[site]):
            is_changed |= crews[0] != crews[1] or timeline.rows[site, CLOCK] < rows[site, CLOCK] - 1e-9
        else:
            if may_guess and _needs_search(problem, timeline, crews[0], site):
                can_be_done = _guess_leg(problem, timeline, crews[0], site)
                has_guessed = True
            else:
                can_be_done = work_out(problem, trial, timeline, site)
            if not can_be_done:
                return IMPOSSIBLE
            is_changed = True
        commit(problem, trial, timeline, site)
    return GUESSED if has_guessed else CHANGED if is_changed else UNCHANGED


@inline
def _cost_along(problem: Problem, timeline: Timeline, demand: int, repair_set: int) -> float:
    opens = 0.0
    node = repair_set
    while node != NONE:
        opens = max(opens, timeline.finish[problem.repair_sets[node].site])
        node = problem.repair_sets[node].parent
    return harm(problem.demands[demand], opens) if opens < INF else INF


@inner
def remember_listed(problem: Problem, timeline: Timeline, reliance: Table) -> float:
    """Notes what each listed demand costs along the repair set on which it relies, and returns the sum."""
    cost = 0.0
    for demand, row in enumerate(reliance):
        row.cost = _cost_along(problem, timeline, demand, row.repair_set)
        cost += row.cost
    return cost


@inner
def estimate_listed(problem: Problem, timeline: Timeline, reliance: Table, first: int, as_proposed: bool) -> float:
    """The cost of the listed demands after a change from position `first`, along their present or proposed sets."""
    cost = 0.0
    for demand, row in enumerate(reliance):
        if row.rank <= first:
            cost += row.cost
        else:
            cost += _cost_along(problem, timeline, demand, row.proposed if as_proposed else row.repair_set)
    return cost


@inner
def estimate_sinks(problem: Problem, timeline: Timeline, tree: ReliefTree, opens: Floats) -> float:
    """The cost of the sinks, if each keeps to its path in the tree. `opens` is room for a time for each pass."""
    for index in range(1, tree.size[0]):
        row = tree.passes[index]
        opens[index] = max(opens[row.parent], timeline.barrier_opens[row.barrier])
    cost = 0.0
    for index, path in enumerate(tree.sinks):
        is_served = path.last_pass != NONE and opens[path.last_pass] < INF
        cost += harm(problem.relief.sinks[index], opens[path.last_pass]) + path.extra if is_served else INF
    return cost
