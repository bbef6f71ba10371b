"""A fixed plan, timed for many sets of repair hours at once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from graphlib import TopologicalSorter
from typing import NamedTuple, cast

import numpy as np

from solver.analysis import timetable_kernel as kernel
from solver.engine.arrays import INF, NONE
from solver.engine.problem import CREW, Problem
from solver.engine.reduce.duty_table import duty_table
from solver.errors import InputError
from solver.model.communities import cohorts_of, communities_of
from solver.model.features import Feature, Support, features_of
from solver.model.graph import Floats
from solver.model.members import ROUNDING, Crew, Demand, Site
from solver.model.past import whole_repairs
from solver.model.plan import Plan
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.schedule.schedule import Schedule

# The times come from the compiled rules, but who waits for what, and the cost of a run, are worked out here.
TIMETABLE = Support(
    {
        Feature.SEVERAL_CREWS,
        Feature.DEMANDS,
        Feature.BLOCKED_ROADS,
        Feature.MAKESPAN,
        Feature.CREW_TRAVEL,
        Feature.DEADLINES,
        Feature.RELIEF_TRAVEL,
        Feature.DISTANCE_LIMITS,
        Feature.GOLDEN_TIMES,
        Feature.PRECEDENCE,
        Feature.TEAMWORK,
        Feature.AREAS,
        Feature.OVERRUNS,
        Feature.TIMED_OPENINGS,
        Feature.PINNED_TURNS,
        Feature.RETURNS,
        Feature.SHIFTS,
        Feature.SERVICES,
        Feature.DRIVE_LIMITS,
        Feature.AWAITED_SITES,
    }
)


class RunTimes(NamedTuple):
    """What each run comes to. The last axis is the run."""

    opens: Floats  # a row for each of `Timetable.barriers`
    makespan: Floats
    cost: Floats


class _PlanStep(NamedTuple):
    """A row of `timetable_kernel.STEP`."""

    kind: int
    crew: int = NONE
    site: int = NONE
    hours: float = 0
    overrun: float = 0


class Timetable:
    """A plan's decisions, ready to be timed with other repair hours. Crews keep their stops and paths.

    `barriers` holds the demands behind each set of sites; they open together. Raises BrokenRuleError if the plan
    cannot be carried out, and InputError for a scenario with a feature that is not in TIMETABLE.
    """

    def __init__(self, snapped: SnappedScenario, plan: Plan) -> None:
        self.scenario = snapped.scenario
        if feature := TIMETABLE.first_unsupported(features_of(self.scenario)):
            raise InputError(f"A plan cannot be simulated with {feature}. Remove that from a copy of the scenario.")
        self._schedule = Schedule(snapped, plan)
        self.plan = self._schedule.plan
        self._site_row = {site.id: row for row, site in enumerate(self.scenario.sites)}
        self._crew_row = {crew.id: row for row, crew in enumerate(self.scenario.crews)}
        self._tables = _crew_tables(self.scenario)
        self._steps = np.array([*self._openings(), *self._planned_steps()], kernel.STEP)
        self.barriers: dict[frozenset[str], list[Demand]] = defaultdict(list)
        for demand, relief in zip(self.scenario.demands, self.plan.demands, strict=True):
            if relief.opens is not None:
                sites = frozenset([*self._schedule.sites_on(relief.path or ()), *demand.waits_for])
                self.barriers[sites].append(demand)

    @cached_property
    def cohorts(self) -> dict[frozenset[int | None], float]:
        """The people, each once, by the rows of `barriers` that their needs are in. None is a need never met."""
        rows = {demand.id: row for row, demands in enumerate(self.barriers.values()) for demand in demands}
        people: dict[frozenset[int | None], float] = defaultdict(float)
        for cohort in cohorts_of(communities_of(self.scenario)):
            people[frozenset(map(rows.get, cohort.needs))] += cohort.people
        return people

    def run(self, overruns: Floats, delays: Floats | None = None) -> RunTimes:
        """Times the plan once for each column. Both arrays have a row for each site.

        An overrun of 0 is the usual time, and 1 the long one. A delay is hours on duty added to the site's repair.
        """
        arrays = self._timed(overruns, np.zeros_like(overruns) if delays is None else delays)
        runs = len(arrays.makespan)
        opens = np.zeros((len(self.barriers), runs))
        isolation = np.zeros(runs)
        for times, (sites, demands) in zip(opens, self.barriers.items(), strict=True):
            times[:] = arrays.finish[:, [self._site_row[site] for site in sites]].max(axis=1, initial=0)
            for demand in demands:
                isolation += _harm(demand, times)
        lateness = np.zeros(runs)
        for site, began in zip(self.scenario.sites, arrays.began.T, strict=True):
            if site.start_by is not None and np.isfinite(began).all():
                lateness += site.late_weight * np.maximum(0, began - site.start_by)
        terms = self.plan.terms | {"isolation": isolation, "makespan": arrays.makespan, "lateness": lateness}
        cost = sum(weight * terms[term] for term, weight in self.scenario.objective.items())
        return RunTimes(opens, arrays.makespan, np.zeros(runs) + cost)

    def _timed(self, overruns: Floats, delays: Floats) -> kernel.RunArrays:
        sites, runs = overruns.shape
        crews = len(self._crew_row)
        arrays = kernel.RunArrays(
            overruns=np.array(overruns.T, float, order="C"),
            delays=np.array(delays.T, float, order="C"),
            began=np.full((runs, sites), INF),
            finish=np.zeros((runs, sites)),
            makespan=np.zeros(runs),
            clock=np.zeros(crews),
            starts=np.zeros(crews),
            hours=np.zeros(crews),
            team=np.zeros(crews, np.int64),
        )
        kernel.time_runs(cast(Problem, self._tables), self._steps, arrays)
        if np.isinf(arrays.finish).any() or np.isinf(arrays.makespan).any():
            raise InputError("A crew's time on duty runs out before so long a repair ends. Shorten it, or the rest.")
        return arrays

    def _openings(self) -> Iterator[_PlanStep]:
        days = self.scenario.past.days if self.scenario.past else {}
        at_work = defaultdict(set)
        for crew, row in self._crew_row.items():
            for repair in whole_repairs(days.get(crew, ())):
                at_work[repair.site, repair.end].add(row)
        for row, site in enumerate(self.scenario.sites):
            if site.open_at is not None:
                yield from (_PlanStep(kernel.AT_WORK, crew, row) for crew in at_work[site.id, site.open_at])
                yield _PlanStep(kernel.OPEN, site=row, hours=site.open_at)

    def _planned_steps(self) -> Iterator[_PlanStep]:
        """Site by site, each after all that it waits for. Then the ways home."""
        lookup = self._schedule.lookup
        by_site: dict[int, list[_PlanStep]] = defaultdict(list)
        endings: list[_PlanStep] = []
        for route in (route for route in self.plan.crews if route.stops):
            crew = lookup.crews[route.id]
            previous: list[str] = []
            for stop in route.stops:
                steps = self._visit(crew, lookup.sites[stop.site], stop.path, previous)
                by_site[self._site_row[stop.site]] += steps
                previous = [stop.site]
            endings += self._drive(crew, route.return_path or ()) if crew.returns else []
            endings.append(_PlanStep(kernel.END, self._crew_row[crew.id]))
        needs = {site: {one.site for one in steps if one.kind == kernel.WAIT} for site, steps in by_site.items()}
        for site in (site for site in TopologicalSorter(needs).static_order() if site in by_site):
            yield from by_site[site]
            yield _PlanStep(kernel.FINISH, site=site)
        yield from endings

    def _visit(self, crew: Crew, site: Site, path: Sequence[str], previous: list[str]) -> Iterator[_PlanStep]:
        yield from self._waits(crew, previous)
        yield from self._drive(crew, path)
        yield from self._waits(crew, site.after)
        if crew.area not in (None, site.area):
            planned = (one for one in self.scenario.sites if one.open_at is None and one.id in self._schedule.finish)
            yield from self._waits(crew, [one.id for one in planned if one.area == crew.area])
        usual = crew.usual_hours(site)
        yield _PlanStep(
            kernel.JOIN, self._crew_row[crew.id], self._site_row[site.id], usual, crew.long_hours(site) - usual
        )

    def _drive(self, crew: Crew, path: Sequence[str]) -> Iterator[_PlanStep]:
        """The roads between two sites make one step."""
        row = self._crew_row[crew.id]
        hours = 0.0
        for node, road in zip(path, self._schedule.lookup.along(path, crew.id), strict=False):
            if blockers := self._schedule.sites_on([node]):
                yield _PlanStep(kernel.DRIVE, row, hours=hours)
                yield from self._waits(crew, blockers)
                hours = 0.0
            hours += road.hours
        yield _PlanStep(kernel.DRIVE, row, hours=hours)

    def _waits(self, crew: Crew, sites: Sequence[str]) -> Iterator[_PlanStep]:
        return (_PlanStep(kernel.WAIT, self._crew_row[crew.id], self._site_row[site]) for site in sites)


def _crew_tables(scenario: Scenario) -> kernel.CrewTables:
    crews = np.zeros(len(scenario.crews), CREW)
    crews["available"] = [crew.available for crew in scenario.crews]
    crews["pace"] = [crew.travel_factor for crew in scenario.crews]
    return kernel.CrewTables(crews, duty_table(scenario, crews))


def _harm(demand: Demand, opens: Floats) -> Floats:
    """`Demand.harm`, for an array of times."""
    if demand.golden_hours is None:
        return demand.weight * opens
    later = demand.weight if demand.weight_after is None else demand.weight_after
    missed = demand.weight * demand.golden_hours + later * (opens - demand.golden_hours) + demand.golden_penalty
    return np.where(opens <= demand.golden_hours + ROUNDING, demand.weight * opens, missed)
