"""A fixed plan, timed for many sets of repair hours at once.

It follows the rules of solver/schedule/replay.py, with an array of runs in place of each time.
"""

from collections import defaultdict
from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from solver.model.graph import Floats
from solver.model.members import ROUNDING, Crew, Demand, Site
from solver.model.plan import Plan
from solver.model.snapped import SnappedScenario
from solver.schedule.replay import replay
from solver.schedule.road_lookup import RoadLookup

# Each part of a drive: the sites that must be finished before it begins, and its hours.
Drive = list[tuple[list[str], float]]


class RunTimes(NamedTuple):
    """The last axis is the run."""

    opens: Floats  # a row for each of `Timetable.barriers`
    makespan: Floats
    cost: Floats


class _Visit(NamedTuple):
    crew: Crew
    previous: str | None  # its site before this one
    drive: Drive
    prerequisites: list[str]


class Timetable:
    def __init__(self, snapped: SnappedScenario, plan: Plan) -> None:
        """Raises BrokenRuleError if the plan cannot be carried out."""
        self._lookup = lookup = RoadLookup(snapped)
        self.scenario = scenario = snapped.scenario
        self.plan = replay(lookup, plan)
        self._visits: dict[str, list[_Visit]] = defaultdict(list)
        self._endings: list[tuple[Crew, Drive]] = []
        self._read_routes()
        needs = {site: set(_waits_for(visits)) for site, visits in self._visits.items()}
        self._order = [site for site in TopologicalSorter(needs).static_order() if site in self._visits]

        # Demands behind the same sites open together, so each such barrier is timed once.
        self.barriers: dict[frozenset[str], list[Demand]] = defaultdict(list)
        for demand, relief in zip(scenario.demands, self.plan.demands, strict=True):
            if relief.path:
                sites = frozenset(site for node in relief.path for site in lookup.blockers.get(node, ()))
                self.barriers[sites].append(demand)

    def run(self, overruns: Floats, delays: Floats | None = None) -> RunTimes:
        """Both have a row for each site and a column for each run.

        An overrun of 0 is the usual time, and 1 the long one. A delay is hours added to the site's finish.
        """
        scenario = self.scenario
        zero = np.zeros(overruns.shape[1])
        row = {site.id: index for index, site in enumerate(scenario.sites)}
        delays = np.zeros((len(row), 1)) if delays is None else delays
        finish = {
            site.id: zero + site.open_at + delays[row[site.id]] for site in scenario.sites if site.open_at is not None
        }
        clock = {crew.id: zero + crew.available for crew in scenario.crews}
        lateness = zero
        for site in (self._lookup.sites[name] for name in self._order):
            visits = self._visits[site.id]
            starts = [_after(_driven(clock[v.crew.id], v.drive, finish), v.prerequisites, finish) for v in visits]
            hours = [_hours(visit.crew, site, overruns[row[site.id]]) for visit in visits]
            finish[site.id] = _finish(starts, hours) + delays[row[site.id]]
            for visit, start in zip(visits, starts, strict=True):
                clock[visit.crew.id] = np.maximum(start, finish[site.id])
            if site.start_by is not None:
                lateness = lateness + site.late_weight * np.maximum(0, np.min(starts, axis=0) - site.start_by)

        makespan = np.max([zero, *(_driven(clock[crew.id], home, finish) for crew, home in self._endings)], axis=0)
        opens = np.array([_after(zero, list(sites), finish) for sites in self.barriers]).reshape(-1, len(zero))
        isolation = zero.copy()
        for times, demands in zip(opens, self.barriers.values(), strict=True):
            for demand in demands:
                isolation += _harm(demand, times)
        terms = self.plan.terms | {"isolation": isolation, "makespan": makespan, "lateness": lateness}
        return RunTimes(
            opens, makespan, zero + sum(weight * terms[term] for term, weight in scenario.objective.items())
        )

    def _read_routes(self) -> None:
        lookup = self._lookup
        planned = [lookup.sites[stop.site] for route in self.plan.crews for stop in route.stops]
        for route in (route for route in self.plan.crews if route.stops):
            crew = lookup.crews[route.id]
            previous = None
            own_area = [site.id for site in planned if site.area == crew.area]
            for stop in route.stops:
                site = lookup.sites[stop.site]
                prerequisites = [*site.after, *(() if crew.area in (None, site.area) else own_area)]
                self._visits[site.id].append(_Visit(crew, previous, self._drive(crew, stop.path), prerequisites))
                previous = site.id
            self._endings.append((crew, self._drive(crew, route.return_path or ()) if crew.returns else []))

    def _drive(self, crew: Crew, path: Sequence[str]) -> Drive:
        parts: Drive = [([], 0.0)]
        for node, stretch in zip(path, self._lookup.along(path, crew.id), strict=False):
            if node in self._lookup.blockers:
                parts.append((self._lookup.blockers[node], 0.0))
            parts[-1] = (parts[-1][0], parts[-1][1] + stretch.hours * crew.travel_factor)
        return parts


def _waits_for(visits: Sequence[_Visit]) -> list[str]:
    return [
        site
        for visit in visits
        for site in (visit.previous, *visit.prerequisites, *(site for sites, _ in visit.drive for site in sites))
        if site is not None
    ]


def _after(time: Floats, sites: Sequence[str], finish: dict[str, Floats]) -> Floats:
    for site in sites:
        time = np.maximum(time, finish[site])
    return time


def _driven(time: Floats, drive: Drive, finish: dict[str, Floats]) -> Floats:
    for sites, hours in drive:
        time = _after(time, sites, finish) + hours
    return time


def _hours(crew: Crew, site: Site, overrun: Floats) -> Floats:
    return crew.usual_hours(site) + overrun * (site.overrun_hours * crew.repair_factor)


def _finish(starts: list[Floats], hours: list[Floats]) -> Floats:
    """A crew that comes after the others are done adds nothing, so the first few to come may finish alone."""
    if len(starts) == 1:
        return starts[0] + hours[0]
    by_start = np.argsort(starts, axis=0)
    start = np.take_along_axis(np.array(starts), by_start, axis=0)
    rate = 1 / np.maximum(np.take_along_axis(np.array(hours), by_start, axis=0), ROUNDING)
    finish: Floats = ((1 + np.cumsum(start * rate, axis=0)) / np.cumsum(rate, axis=0)).min(axis=0)
    return finish


def _harm(demand: Demand, opens: Floats) -> Floats:
    if demand.golden_hours is None:
        return demand.weight * opens
    later = demand.weight if demand.weight_after is None else demand.weight_after
    missed = demand.weight * demand.golden_hours + later * (opens - demand.golden_hours) + demand.golden_penalty
    return np.where(opens <= demand.golden_hours + ROUNDING, demand.weight * opens, missed)
