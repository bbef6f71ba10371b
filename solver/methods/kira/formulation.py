"""What Kira's integer program (2017, section 2.2) adds to the shared model. Numbers are its formulas."""

from solver.engine.arrays import NONE
from solver.methods.exact.master import MasterProblem
from solver.methods.exact.program import total

IMPOSSIBLE_SHARE = 2.0  # more than the whole repair


def add_teamwork(master: MasterProblem) -> None:
    """Adds the terms on which crews may share a site. The master has the shares themselves."""
    for site in (site for site in master.data.sites if len(master.visits[site]) > 1):
        _require_savings(master, site)
        if master.data.worst:
            _take_worst_cases(master, site)


def add_areas(master: MasterProblem) -> None:
    """(1d): a crew starts nowhere else until those of its area's sites that the plan repairs are finished."""
    site_areas = master.data.problem.sites["area"]
    crew_areas = master.data.problem.crews["area"]
    for visit in (visit for visit in master.all_visits() if visit.site != NONE):
        for other in master.data.sites:
            area = site_areas[other]
            visitors = [makes_it for crew, makes_it in visit.crews.items() if crew_areas[crew] == area]
            if visitors and area not in (NONE, site_areas[visit.site]):
                master.wait_for_repair(visit, other, total(visitors) + master.done[other] - 1)


def _require_savings(master: MasterProblem, site: int) -> None:
    """(1i), for unlike crews: each does at least what the others would do in `teamwork_hours`."""
    problem = master.data.problem
    saving = problem.objective.teamwork
    hours = {crew: float(problem.long[crew, site]) for crew in master.data.crews_of(site)}
    # A crew that needs no time shares with nobody.
    done_meanwhile = {k: min(saving / h, IMPOSSIBLE_SHARE) if h else IMPOSSIBLE_SHARE for k, h in hours.items()}
    for crew in hours:
        others = {other: share for other, share in done_meanwhile.items() if other != crew}
        least = total(share * master.repairs[other, site] for other, share in others.items())
        master.no_sooner(master.shares[crew, site], least, sum(others.values()), 1 - master.repairs[crew, site])


def _take_worst_cases(master: MasterProblem, site: int) -> None:
    """A shared site takes its crews' worst starts and long times, on every clock."""
    program = master.program
    visits = master.visits[site]
    is_shared = program.binary(f"shared_s{site}")
    program.add(total(visit.made for visit in visits) <= 1 + (len(visits) - 1) * is_shared)
    for visit in visits:
        (crew,) = visit.crews
        long = master.time(master.data.problem.long[crew, site])
        worst_finish = visit.start[-1] + long * master.shares[crew, site]
        for finish in master.finish[site]:
            master.no_sooner(finish, worst_finish, master.horizon + long, 1 - is_shared)
