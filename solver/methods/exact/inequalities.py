"""Valid inequalities: rows that some best plan keeps, and that raise the linear relaxation.

Numbers are formulas of Moreno 2020.
"""

from solver.engine.arrays import INF, NONE
from solver.engine.problem import Problem
from solver.methods.exact.master import MasterProblem, Routes, Visit
from solver.methods.exact.program import Linear, total


def add_inequalities(master: MasterProblem) -> None:
    """Adds bounds on each start and each opening, and breaks the symmetry of identical crews."""
    for visit in master.all_visits():
        _bound_start(master, visit)
    for demand in range(len(master.opens)):
        _bound_opening(master, demand)
    _order_twins(master)


def in_twin_order(problem: Problem, routes: Routes) -> Routes:
    """The same schedule, with the routes of identical crews dealt as the model wants them."""
    families: dict[int, list[int]] = {}
    for crew, twin in enumerate(problem.crews["twin"].tolist()):
        families[crew] = [*families.pop(twin, []), crew]
    dealt = list(routes)
    for crews in families.values():
        ordered = sorted((routes[crew] for crew in crews), key=lambda route: route[0] if route else INF)
        for crew, route in zip(crews, ordered, strict=True):
            dealt[crew] = route
    return tuple(dealt)


def _bound_start(master: MasterProblem, visit: Visit) -> None:
    """(6.78), (7.84): the crew has first come to the site before, repaired it, and driven on."""
    data = master.data
    site = visit.site

    def soonest(crew: int, previous: int) -> float:
        hours = data.arrival[crew, data.place[site]]
        if previous != NONE:
            free = data.arrival[crew, data.place[previous]] + data.stay[crew, previous]
            hours = max(hours, max(free, data.earliest[previous]) + data.least_drive(crew, previous, site))
        return master.time(hours)

    least = visit.start[0].getLbOriginal()
    rise = total((soonest(*arc[:2]) - least) * master.arcs[arc] for arc in visit.arcs)
    for start in visit.start:
        master.program.add(start >= least + rise)


def _bound_opening(master: MasterProblem, demand: int) -> None:
    data = master.data
    opens = master.opens[demand]
    repair_sets = master.data.repair_sets[demand]
    begin = data.problem.crews["available"].min(initial=INF)
    soonest = []
    for repair_set in repair_sets:
        # (5.14), (6.74): the crews share the work on the path. (6.71): none of it is done before it can be.
        shared = sum(data.work.get(site, 0) for site in repair_set.sites) / max(1, len(data.pace))
        soonest.append(master.time(max(data.opens_no_sooner(repair_set), begin + shared if repair_set.sites else 0)))
    master.program.add(opens >= total(h * choice for h, choice in zip(soonest, master.chosen[demand], strict=True)))
    if len(data.pace) == 1 and repair_sets and all(repair_set.sites for repair_set in repair_sets):
        master.program.add(opens >= total(_after_first(master, site, demand) for site in data.sites))


def _after_first(master: MasterProblem, site: int, demand: int) -> Linear:
    """(4.42): a lone crew does its first site first. Here the rest of the lightest path is added to it."""
    if (0, NONE, site) not in master.arcs:
        return 0
    data = master.data
    rest = min(
        sum(data.work.get(other, 0) for other in repair_set.sites if other != site)
        for repair_set in data.repair_sets[demand]
    )
    return master.time(data.earliest[site] + rest) * master.arcs[0, NONE, site]


def _order_twins(master: MasterProblem) -> None:
    """Of two identical crews, the first has the first site with the lower number."""
    sites = master.data.sites

    def lead(crew: int) -> Linear:
        return total((len(sites) - rank) * master.arcs.get((crew, NONE, site), 0) for rank, site in enumerate(sites))

    for crew, twin in enumerate(master.data.problem.crews["twin"].tolist()):
        if twin != NONE and sites:
            master.program.add(lead(twin) >= lead(crew))
