"""Rows that some best plan keeps, and that raise the linear relaxation. Numbers are the thesis's."""

from solver.engine.arrays import INF, NONE
from solver.engine.problem import Problem
from solver.methods.exact.master import Master, Routes
from solver.methods.exact.program import Linear, total


def add_inequalities(master: Master) -> None:
    for site in master.frame.sites:
        _bound_start(master, site)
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


def _bound_start(master: Master, site: int) -> None:
    """(6.78), (7.84): the crew has first come to the site before, repaired it, and driven on."""
    frame = master.frame

    def soonest(crew: int, previous: int) -> float:
        hours = frame.arrival[crew, frame.place[site]]
        if previous != NONE:
            free = frame.arrival[crew, frame.place[previous]] + frame.problem.usual[crew, previous]
            hours = max(hours, max(free, frame.earliest[previous]) + frame.least_drive(crew, previous, site))
        return master.time(hours)

    least = master.start[site][0].getLbOriginal()
    rise = total((soonest(*arc[:2]) - least) * master.arcs[arc] for arc in master.arcs_into[site])
    for start in master.start[site]:
        master.program.add(start >= least + rise)


def _bound_opening(master: Master, demand: int) -> None:
    frame = master.frame
    opens = master.opens[demand]
    options = master.frame.options[demand]
    begin = frame.problem.crews["available"].min(initial=INF)
    soonest = []
    for option in options:
        # (5.14), (6.74): the crews share the work on the path. (6.71): none of it is done before it can be.
        shared = sum(frame.work.get(site, 0) for site in option.sites) / max(1, len(frame.pace))
        soonest.append(master.time(max(frame.opens_no_sooner(option), begin + shared if option.sites else 0)))
    master.program.add(opens >= total(h * choice for h, choice in zip(soonest, master.chosen[demand], strict=True)))
    if len(frame.pace) == 1 and options and all(option.sites for option in options):
        master.program.add(opens >= total(_after_first(master, site, demand) for site in frame.sites))


def _after_first(master: Master, site: int, demand: int) -> Linear:
    """(4.42): a lone crew does its first site first. Here the rest of the lightest path is added to it."""
    if (0, NONE, site) not in master.arcs:
        return 0
    frame = master.frame
    rest = min(
        sum(frame.work.get(other, 0) for other in option.sites if other != site) for option in frame.options[demand]
    )
    return master.time(frame.earliest[site] + rest) * master.arcs[0, NONE, site]


def _order_twins(master: Master) -> None:
    """Of two identical crews, the first has the first site with the lower number."""
    sites = master.frame.sites

    def lead(crew: int) -> Linear:
        return total((len(sites) - rank) * master.arcs.get((crew, NONE, site), 0) for rank, site in enumerate(sites))

    for crew, twin in enumerate(master.frame.problem.crews["twin"].tolist()):
        if twin != NONE and sites:
            master.program.add(lead(twin) >= lead(crew))
