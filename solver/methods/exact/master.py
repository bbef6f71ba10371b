"""Who repairs what in which order, and which relief paths open: all of a plan but the crews' ways.

Alone, this is the master problem of `benders`. With the ways added, it is the model of `mip`.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.engine.arrays import NONE
from solver.methods.exact.model_data import ModelData, within_reach
from solver.methods.exact.program import Constraint, Linear, ScipProgram, Values, total

Arc = tuple[int, int, int]  # a crew, and two sites that it repairs in a row; NONE is its start or its end
Routes = tuple[tuple[int, ...], ...]  # by crew: its sites in order

INSTANT = 1e-4  # of the horizon; within SCIP's tolerance, shorter steps could go round in a circle


class ModelUnits(NamedTuple):
    """What one unit of a time variable, and of the objective, stands for."""

    hours: float = 1.0
    cost: float = 1.0


@dataclass(frozen=True)
class Visit:
    """A crew's coming to a site, or home. A site has one, or one for each crew if they may share it."""

    name: str
    site: int  # NONE for the way home
    place: int
    crews: dict[int, Linear]  # 1 for the crew that makes it
    made: Linear  # 1 if any does
    arcs: list[Arc]  # by which it may be reached
    start: list[Linear]  # by clock: when work starts, or the crew is home

    def arcs_by_previous(self) -> dict[int, list[Arc]]:
        """Its arcs, by the site that they come from."""
        groups = defaultdict(list)
        for arc in self.arcs:
            groups[arc[1]].append(arc)
        return groups


def arcs_of(routes: Routes) -> list[Arc]:
    """The arcs that the routes take, each crew's start and end included."""
    return [(crew, *pair) for crew, route in enumerate(routes) for pair in pairwise((NONE, *route, NONE))]


class MasterProblem:
    """The variables and rows for routes, times and repair sets (Moreno 2020, 5.2, 6.2 and 7.2).

    With `strong`, it has those of the valid inequalities that only tighten its own bounds and rows. Where crews
    may share a site, each has a visit of its own, and does a part of the work (Kira et al. 2017, 1f to 1h).
    """

    def __init__(self, program: ScipProgram, data: ModelData, units: ModelUnits, *, strong: bool) -> None:
        self.program = program
        self.data = data
        self.units = units
        self.strong = strong
        program.expect(int((data.able.sum(axis=1) ** 2).sum()) + len(data.sites) ** 2 * (data.worst + 1))
        self.horizon = data.horizon / units.hours
        self.clocks = range(data.worst + 1)
        self.arcs: dict[Arc, Linear] = {}
        self.arcs_into: dict[int, list[Arc]] = defaultdict(list)
        self.repairs = {(k, s): program.binary(f"repairs_c{k}_s{s}") for s in data.sites for k in data.crews_of(s)}
        self.done = {site: program.binary(f"done_s{site}") for site in data.sites}
        self.shares = dict(self.repairs)  # by crew and site: the part of the work that it does
        self.visits: dict[int, list[Visit]] = defaultdict(list)  # by site; NONE has the ways home
        self.finish: dict[int, list[Linear]] = {}  # by site and clock
        self.opens: list[Linear] = []  # by demand
        self.chosen: list[list[Linear]] = []  # by demand and repair set
        self.costs: list[Linear] = []
        self.needed_by: dict[int, list[Linear]] = defaultdict(list)  # by site: positive where something waits for it
        self._same_crew: dict[tuple[str, int], Linear] = {}
        self._rank: dict[int, Linear] = {}
        self._add_routes()
        for site in data.sites:
            self._add_repair(site)
        for visit in self.all_visits():
            self._add_start(visit)
            for other in data.prerequisites(visit.site):
                self.wait_for(visit, other, visit.made)
        for demand in range(len(data.repair_sets)):
            self._add_relief(demand)
        fixed = data.problem.objective.fixed / units.cost
        self._objective = program.number("fixed_cost", fixed, fixed) + total(self.costs)
        program.scip.setObjective(self._objective)

    def charge(self, cost: Linear) -> None:
        """Adds a cost, in the scenario's units, to the objective."""
        self._objective = self._objective + cost * (1 / self.units.cost)
        self.program.scip.setObjective(self._objective)

    def all_visits(self) -> list[Visit]:
        """The visits to every site, and the ways home once they are added."""
        return [visit for visits in self.visits.values() for visit in visits]

    def time(self, hours: float) -> float:
        """Hours in the model's units."""
        return float(hours) / self.units.hours

    def routes(self, value: Values) -> Routes:
        """The routes in an integer solution."""
        following = {(crew, i): j for (crew, i, j), arc in self.arcs.items() if value(arc) > 0.5}
        routes: list[list[int]] = [[] for _ in self.data.pace]
        for crew, route in enumerate(routes):
            while (site := following.pop((crew, route[-1] if route else NONE), NONE)) != NONE:
                route.append(site)
        return tuple(map(tuple, routes))

    def missing(self, arcs: Iterable[Arc]) -> Linear:
        """How many of these arcs a solution lacks."""
        return total(1 - self.arcs[arc] for arc in arcs)

    def excluding(self, routes: Routes) -> Constraint:
        """A no-good cut: it rules out these routes and no others."""
        return self.missing(arcs_of(routes)) >= 1

    def least_driving(self, arcs: Iterable[Arc]) -> Linear:
        """The time that those of these arcs that are taken would need with every road open."""
        return total(self.time(self.data.least_drive(*arc)) * self.arcs[arc] for arc in arcs)

    def no_sooner(self, later: Linear, moment: Linear, latest: float, unless: Linear) -> None:
        """Adds the big-M row `later >= moment`, which is void where `unless` is 1 or more. `latest` bounds the
        moment.
        """
        self.program.add(later >= moment - max(0.0, latest - later.getLbOriginal()) * unless)

    def wait_for(self, visit: Visit, other: int, when: Linear, drive: Linear = 0, longest_drive: float = 0) -> None:
        """If `when` is 1, the visit's crew waits for the other site to open, and still has `drive` to go."""
        open_at = self.data.problem.sites["open_at"][other]
        if open_at <= self.data.horizon:
            for start in visit.start if open_at > 0 else ():
                self.no_sooner(start, self.time(open_at) + drive, self.time(open_at) + longest_drive, 1 - when)
        elif other not in self.done:
            self.program.add(when <= 0)
        else:
            self.program.add(when <= self.done[other])
            self.needed_by[other].append(when)
            self.wait_for_repair(visit, other, when, drive, longest_drive)

    def wait_for_repair(
        self, visit: Visit, other: int, when: Linear, drive: Linear = 0, longest_drive: float = 0
    ) -> None:
        """As `wait_for`, where the other site is repaired whenever `when` is 1. It may also be below 0."""
        moment = self.finish[other][-1] + drive
        latest = self.horizon + longest_drive
        self.no_sooner(visit.start[-1], moment, latest, 1 - when)
        for start in visit.start[:-1]:  # a crew never waits for the worst case of its own repair
            self.no_sooner(start, moment, latest, 1 - when + self._shares_crew(visit, other))
        self._keep_order(other, visit.site, when, 0.0)

    def add_way_home(self, crew: int) -> None:
        """Adds a visit to the crew's home, which it makes if it repairs anything."""
        ends = [arc for arc in self.arcs_into[NONE] if arc[0] == crew and arc[1] != NONE]
        arcs = [arc for arc in ends if self.data.least_drive(*arc) <= self.data.horizon]
        for arc in (arc for arc in ends if arc not in arcs):
            self.program.add(self.arcs[arc] <= 0)
        if arcs:
            name = f"home_c{crew}"
            made = total(self.arcs[arc] for arc in arcs)
            arrival = [self.program.number(f"{name}_g{g}", 0, self.horizon) for g in self.clocks]
            visit = Visit(name, NONE, int(self.data.problem.crews["home"][crew]), {crew: made}, made, arcs, arrival)
            self.visits[NONE].append(visit)
            self._add_start(visit)

    def _add_routes(self) -> None:
        data = self.data
        add = self.program.add
        leaving: dict[tuple[int, int], list[Linear]] = defaultdict(list)
        for crew in range(len(data.pace)):
            sites = np.flatnonzero(data.able[crew]).tolist()
            for previous in (NONE, *sites):
                for site in (NONE, *self._may_follow(crew, previous, sites)):
                    ends = ("start" if previous == NONE else f"s{previous}", "end" if site == NONE else f"s{site}")
                    arc = self.program.binary(f"next_c{crew}_{'_'.join(ends)}")
                    self.arcs[crew, previous, site] = arc
                    self.arcs_into[site].append((crew, previous, site))
                    leaving[crew, previous].append(arc)
            add(total(leaving[crew, NONE]) == 1)
        for (crew, site), repairs in self.repairs.items():
            add(total(leaving[crew, site]) == repairs)
            add(total(self.arcs[arc] for arc in self.arcs_into[site] if arc[0] == crew) == repairs)
        for site in data.sites:
            crews = data.crews_of(site)
            for crew in crews if data.shareable[site] else ():
                self.shares[crew, site] = self.program.number(f"share_c{crew}_s{site}", 0, 1)
                add(self.shares[crew, site] <= self.repairs[crew, site])
                add(self.repairs[crew, site] <= self.done[site])
            add(total(self.shares[crew, site] for crew in crews) == self.done[site])
        for site in np.flatnonzero(data.problem.sites["required"]).tolist():
            add(total([self.done.get(site, 0)]) >= 1)

    def _may_follow(self, crew: int, previous: int, sites: list[int]) -> list[int]:
        data = self.data
        problem = self.data.problem
        if previous == NONE:
            due = problem.crews["first_turn"][crew]
            free = problem.crews["available"][crew]
            if self.strong and len(problem.crews) == 1:  # (4.41)
                reached = within_reach(problem, crew, [])
                sites = [site for site in sites if reached[site]]
        else:
            due = problem.sites["next_turn"][previous]
            free = data.earliest[previous]
        return [
            site
            for site in sites
            if site != previous
            and due in (NONE, site)
            and free + data.least_drive(crew, previous, site) + data.stay[crew, site] <= data.horizon
        ]

    def _add_repair(self, site: int) -> None:
        """The recursion (7.2): either this repair overruns, or the overruns all came before it."""
        data = self.data
        program = self.program
        crews = self.data.crews_of(site)
        least = [data.earliest[site]] * data.worst + [data.earliest_worst[site]]
        if data.shareable[site]:
            self.visits[site] = [self._visit(f"s{site}_c{k}", site, [k], self.repairs[k, site]) for k in crews]
        else:
            self.visits[site] = [self._visit(f"s{site}", site, crews, self.done[site])]
        finish = [
            program.number(f"finish_s{site}_g{g}", self.time(least[g]) * self.strong, self.horizon) for g in self.clocks
        ]
        self.finish[site] = finish
        for visit in self.visits[site]:
            usual, long = (
                total(self.time(hours[crew, site]) * self.shares[crew, site] for crew in visit.crews)
                for hours in (data.problem.usual, data.problem.long)
            )
            for clock in self.clocks:
                program.add(finish[clock] >= visit.start[clock] + usual)
                if clock:
                    program.add(finish[clock] >= visit.start[clock - 1] + long)

    def _visit(self, name: str, site: int, crews: list[int], made: Linear) -> Visit:
        data = self.data
        # The first arrival of any crew, so that a visit that is not made holds back no finish.
        arrival = self.time(data.arrival[data.crews_of(site), data.place[site]].min()) * self.strong
        start = [self.program.number(f"start_{name}_g{g}", arrival, self.horizon) for g in self.clocks]
        arcs = [arc for arc in self.arcs_into[site] if arc[0] in crews]
        return Visit(name, site, data.place[site], {k: self.repairs[k, site] for k in crews}, made, arcs, start)

    def _add_start(self, visit: Visit) -> None:
        data = self.data
        available = self.data.problem.crews["available"]
        for previous, arcs in visit.arcs_by_previous().items():
            drives = {arc: self.time(data.least_drive(*arc)) * self.strong for arc in arcs}  # (6.79), (7.82)
            drive = total(hours * self.arcs[arc] for arc, hours in drives.items())
            taken = total(self.arcs[arc] for arc in arcs)
            if previous == NONE:
                for start in visit.start:
                    self.program.add(start >= drive + total(self.time(available[a[0]]) * self.arcs[a] for a in arcs))
                continue
            for start, finish in zip(visit.start, self.finish[previous], strict=True):
                self.no_sooner(start, finish + drive, self.horizon, 1 - taken)
            self._keep_order(previous, visit.site, taken, min(drives.values()))

    def _add_relief(self, demand: int) -> None:
        """A path is chosen among the non-dominated ones, which is what (6.68) and (6.69) come to."""
        program = self.program
        repair_sets = self.data.repair_sets[demand]
        opens = program.number(f"opens_d{demand}", 0, self.horizon)
        chosen = [program.binary(f"path_d{demand}_p{index}") for index in range(len(repair_sets))]
        pairs = list(zip(repair_sets, chosen, strict=True))
        program.add(total(chosen) == 1)
        if any(repair_set.not_before for repair_set in repair_sets):
            program.add(opens >= total(self.time(repair_set.not_before) * choice for repair_set, choice in pairs))
        crossing = defaultdict(list)
        for repair_set, choice in pairs:
            for site in repair_set.sites:
                crossing[site].append(choice)
        for site, choices in crossing.items():
            crosses = total(choices)
            program.add(crosses <= self.done.get(site, 0))
            if site in self.done:
                self.needed_by[site].append(crosses)
                unless = 0 if len(choices) == len(repair_sets) else 1 - crosses  # (4.39), (6.73)
                self.no_sooner(opens, self.finish[site][-1], self.horizon, unless)
        driving = total(repair_set.extra * choice for repair_set, choice in pairs if repair_set.extra)
        self.opens.append(opens)
        self.chosen.append(chosen)
        self.costs.append((self.data.weights[demand] * self.units.hours * opens + driving) * (1 / self.units.cost))

    def _shares_crew(self, visit: Visit, other: int) -> Linear:
        """Can be positive only if the visit's crew also repairs the other site."""
        if (visit.name, other) not in self._same_crew:
            same = self.program.number(f"same_crew_{visit.name}_s{other}", 0, 1)
            self._same_crew[visit.name, other] = same
            for crew, makes_it in visit.crews.items():
                self.program.add(same <= 1 - makes_it + self.repairs.get((crew, other), 0))
        return self._same_crew[visit.name, other]

    def _keep_order(self, earlier: int, later: int, when: Linear, gap: float) -> None:
        """Where a step takes no time, the clocks cannot forbid a circle of such steps. Ranks do."""
        if later == NONE or gap + self.time(self.data.stay[:, later].min()) > INSTANT * self.horizon:
            return
        count = len(self.done)
        for site in (site for site in (earlier, later) if site not in self._rank):
            self._rank[site] = self.program.number(f"rank_s{site}", 1, count)
        self.program.add(self._rank[later] >= self._rank[earlier] + 1 - count * (1 - when))
