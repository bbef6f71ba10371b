"""What Chen's integer program (2011, section 4.3) adds to the shared model. Numbers are its formulas."""

from solver.methods.exact.master import MasterProblem
from solver.methods.exact.path_flows import PathFlow
from solver.methods.exact.program import Linear, total


def add_driving(master: MasterProblem, flows: list[PathFlow]) -> None:
    """The first sum of (4.1). A leg is as long as the way that is driven, since that depends on what is open."""
    weight = master.data.problem.objective.driving
    if weight:
        master.charge(weight * master.units.hours * total(_driving(master, flow) for flow in flows))


def add_lateness(master: MasterProblem) -> None:
    """The second sum of (4.1): each site's weight, for the time by which work there starts after its deadline."""
    sites = master.data.problem.sites
    costs = [
        float(sites["late_weight"][site]) * master.units.hours * _lateness(master, site)
        for site in master.data.sites
        if sites["late_weight"][site] and sites["start_by"][site] < master.data.horizon
    ]
    master.charge(total(costs))


def _driving(master: MasterProblem, flow: PathFlow) -> Linear:
    driven = master.program.number(f"driven_{flow.visit.name}", 0, master.horizon)
    quickest = min(flow.paces)
    for pace, has_it in flow.paces.items():
        unless = 0 if pace == quickest else 1 - has_it
        master.no_sooner(driven, pace * flow.road_time, (pace - quickest) * flow.most_road_time, unless)
    if master.strong:
        master.program.add(driven >= master.least_driving(flow.visit.arcs))
    return driven


def _lateness(master: MasterProblem, site: int) -> Linear:
    """Where crews share the site, the first to start counts."""
    program = master.program
    deadline = master.time(master.data.problem.sites["start_by"][site])
    most = master.horizon - deadline
    late = program.number(f"late_s{site}", 0, most)
    visits = master.visits[site]
    if len(visits) == 1:
        program.add(late >= visits[0].start[-1] - deadline)
        return late
    firsts = [program.binary(f"first_{visit.name}") for visit in visits]
    program.add(total(firsts) == 1)
    for visit, is_first in zip(visits, firsts, strict=True):
        program.add(is_first <= visit.made)
        master.no_sooner(late, visit.start[-1] - deadline, most, 1 - is_first)
    return late
