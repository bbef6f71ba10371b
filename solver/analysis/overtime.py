"""Where would overtime pay? For each end of a shift, the gain if the crew stayed on to finish its repair."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, groupby
from typing import TypeVar

from solver.analysis.comparison import NOTICEABLE_HOURS, Opens, opening_times, wait_change
from solver.errors import BrokenRuleError
from solver.model.communities import Community, cohorts_of, communities_of
from solver.model.members import Crew
from solver.model.past import MOMENT
from solver.model.plan import OPTIMALITY_TOLERANCE, Plan
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.planning import solve
from solver.schedule.schedule import Schedule
from solver.schedule.stints import LONGEST_STINT_HOURS, longest_stint

STEP_HOURS = 5 / 60  # overtime is rounded up to this
_TERMS_OF_RELIEF = ("isolation", "relief_travel")

Timed = TypeVar("Timed", bound=Schedule)


@dataclass(frozen=True)
class OvertimeOption:
    """Some crews stay on from the end of their shift until a site is finished. All else keeps its order."""

    crews: tuple[str, ...]
    site: str
    begin: float
    end: float
    saved: float  # of the cost
    people_sooner: float  # all who are reconnected sooner
    main_gain: tuple[float, float]  # so many of them, by at least so many hours
    finished_sooner: float  # hours, at the site
    stint: float  # the hours on end that the longest-working of the crews then does


@dataclass(frozen=True)
class ShiftEnd:
    """The crews that go off duty together, with one site as their next to finish."""

    crews: tuple[str, ...]
    site: str
    off: float
    latest: float  # to stay until: the first of them is back on duty then, or the site is finished anyway


def overtime_options(
    snapped: SnappedScenario,
    plan: Plan,
    *,
    progress: Callable[[float], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> list[OvertimeOption]:
    """Each end of a shift at which staying on would finish a repair before the next shift, and lower the cost.

    Each is priced alone, so gains do not add up. They come `best_first`. `progress` gets the share done.
    """
    schedule = Schedule(snapped, plan)
    settled = _cost_settled_at(schedule)
    ends = [end for end in shift_ends(schedule) if end.off < settled]
    options = []
    for done, end in enumerate(ends, 1):
        if stop and stop():
            break
        if option := price_overtime(schedule, end, partial(_retimed, schedule, end), _own_cost):
            options.append(option)
        if progress:
            progress(done / len(ends))
    return best_first(options)


def best_first(options: Iterable[OvertimeOption]) -> list[OvertimeOption]:
    """By saving, then by length. Those that are overwork come after all others."""
    return sorted(options, key=lambda option: (is_overwork(option), -option.saved, option.end - option.begin))


def is_overwork(option: OvertimeOption) -> bool:
    """Whether it works a crew for over LONGEST_STINT_HOURS on end."""
    return option.stint > LONGEST_STINT_HOURS + MOMENT


def with_overtime(scenario: Scenario, crews: Sequence[str], begin: float, end: float) -> Scenario:
    """The scenario in which these crews are also on duty between two times."""
    return scenario.replace(
        crews=[
            crew.replace(overtime=sorted([*crew.overtime, (begin, end)])) if crew.id in crews else crew
            for crew in scenario.crews
        ]
    )


def shift_ends(schedule: Schedule) -> Iterator[ShiftEnd]:
    """In order, the ends of shifts from when each crew is `available` until its last repair is finished."""
    return shared_shift_ends(end for crew in schedule.scenario.crews for end in _own_shift_ends(schedule, crew))


def shared_shift_ends(ends: Iterable[ShiftEnd]) -> Iterator[ShiftEnd]:
    """Joins the crews that go off duty at one moment with one site to finish."""
    for (off, site), group in groupby(sorted(ends, key=_moment_and_site), key=_moment_and_site):
        same = list(group)
        yield ShiftEnd(tuple(crew for end in same for crew in end.crews), site, off, min(end.latest for end in same))


def price_overtime(
    before: Timed, end: ShiftEnd, staying_until: Callable[[float], Timed], cost_of: Callable[[Timed], float]
) -> OvertimeOption | None:
    """The offer at one end of a shift, if staying on finishes the site and lowers the cost.

    `staying_until` gives the schedule in which the crews stay on duty until a time.
    """
    finish = staying_until(end.latest).finish.get(end.site, math.inf)
    if finish > end.latest + MOMENT or finish > before.finish[end.site] - NOTICEABLE_HOURS:
        return None
    steps = max(1, math.ceil((finish - end.off - MOMENT / 100) / STEP_HOURS))
    until = min(end.latest, end.off + steps * STEP_HOURS)
    after = staying_until(until)
    saved = cost_of(before) - cost_of(after)
    if saved <= OPTIMALITY_TOLERANCE * cost_of(before) or after.finish.keys() != before.finish.keys():
        return None
    communities = communities_of(before.scenario)
    old = opening_times(before.plan)
    new = opening_times(after.plan)
    return OvertimeOption(
        crews=end.crews,
        site=end.site,
        begin=end.off,
        end=until,
        saved=saved,
        people_sooner=wait_change(communities, old, new).sooner,
        main_gain=_main_gain(communities, old, new),
        finished_sooner=before.finish[end.site] - after.finish[end.site],
        stint=max(_stint_through(after, crew, end.off) for crew in end.crews),
    )


def _cost_settled_at(schedule: Schedule) -> float:
    """The moment after which no earlier finish can lower the cost."""
    if any(weight for term, weight in schedule.scenario.objective.items() if term not in _TERMS_OF_RELIEF):
        return math.inf
    return max((relief.opens or 0 for relief in schedule.plan.demands), default=0)


def _main_gain(communities: Iterable[Community], old: Opens, new: Opens) -> tuple[float, float]:
    """The largest "so many people, at least so many hours sooner", by the product of the two.

    A mean over those who gain a night and those who gain minutes would fit nobody.
    """
    gains = [
        (max((old[need] or 0) - (new[need] or 0) for need in cohort.needs), cohort.people)
        for cohort in cohorts_of(communities)
    ]
    ranked = sorted((gain for gain in gains if gain[0] >= NOTICEABLE_HOURS), reverse=True)
    totals = accumulate(people for _, people in ranked)
    claims = [(total, hours) for total, (hours, _) in zip(totals, ranked, strict=True)]
    return max(claims, key=math.prod, default=(0.0, 0.0))


def _own_shift_ends(schedule: Schedule, crew: Crew) -> Iterator[ShiftEnd]:
    duty = schedule.lookup.duty[crew.id]
    stops = schedule.routes[crew.id].stops
    for _, off in duty.spans_from(crew.available - MOMENT) if crew.shifts else ():
        site = next((stop.site for stop in stops if schedule.finish[stop.site] > off + MOMENT), None)
        if site is None:
            return
        yield ShiftEnd((crew.id,), site, off, min(duty.on_duty_from(off), schedule.finish[site]))


def _moment_and_site(end: ShiftEnd) -> tuple[float, str]:
    return end.off, end.site


def _own_cost(schedule: Schedule) -> float:
    return schedule.plan.cost or 0.0


def _retimed(schedule: Schedule, end: ShiftEnd, until: float) -> Schedule:
    snapped = replace(schedule.snapped, scenario=with_overtime(schedule.scenario, end.crews, end.off, until))
    try:
        return Schedule(snapped, schedule.plan)
    except BrokenRuleError:  # a helper is no longer needed, so the orders must be fitted again
        return Schedule(snapped, solve(snapped, start=schedule.plan, iterations=0, workers=1))


def _stint_through(schedule: Schedule, crew: str, moment: float) -> float:
    """The longest stint between the rests on either side of a moment."""
    past = schedule.scenario.past.days.get(crew, ()) if schedule.scenario.past else ()
    day = [*past, *schedule.activities[crew]]
    rests = [one for one in day if one.kind == "Resting"]
    since = max((rest.end for rest in rests if rest.end <= moment), default=0.0)
    until = min((rest.begin for rest in rests if rest.end > moment), default=math.inf)
    return longest_stint(one for one in day if since <= one.begin < until)
