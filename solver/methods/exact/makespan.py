"""The end of the longest day: Kim's completion time, and Kira's min-max objective."""

from solver.engine.arrays import NONE
from solver.methods.exact.master import MasterProblem
from solver.methods.exact.program import Linear, total


def add_makespan(master: MasterProblem) -> None:
    """Charges the last finish or homecoming (Kim et al. 2018, 1; Kira et al. 2017, 1a). The ways come first."""
    problem = master.data.problem
    if not problem.objective.makespan:
        return
    makespan = master.program.number("makespan", 0, master.horizon)
    for site, done in master.done.items():
        master.no_sooner(makespan, master.finish[site][-1], master.horizon, 1 - done)
    for way_home in master.visits[NONE]:
        master.program.add(makespan >= way_home.start[-1])
    for crew in range(len(problem.crews)) if master.strong else ():
        master.program.add(makespan >= _workload(master, crew))
    master.charge(problem.objective.makespan * master.units.hours * makespan)


def _workload(master: MasterProblem, crew: int) -> Linear:
    """When the crew's day would end if it never waited. Unlike the clocks' rows, this needs no big number."""
    data = master.data
    arcs = [arc for visit in master.all_visits() for arc in visit.arcs if arc[0] == crew]
    sites = [site for site in data.sites if data.able[crew, site]]
    begin = master.time(data.problem.crews["available"][crew]) * (1 - master.arcs[crew, NONE, NONE])
    work = total(master.time(data.problem.usual[crew, site]) * master.shares[crew, site] for site in sites)
    return begin + master.least_driving(arcs) + work
