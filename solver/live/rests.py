"""A record breaks a drive or a repair at each rest. News bears on the whole of it, so this joins and splits them."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from solver.model.past import MOMENT, Activity, continues_repair
from solver.model.plan import Stop
from solver.schedule.activity_log import ActivityLog
from solver.schedule.duty import DutyCalendar
from solver.schedule.timing import Contribution

Parts = list[Activity]  # of one drive, wait or repair, with the rests between them


def with_repairs_marked(activities: Iterable[Activity], stops: Sequence[Stop]) -> Iterator[Activity]:
    """A schedule's activities as a record holds them: a rest during a repair names the site, and ends with it."""
    for activity in activities:
        if activity.kind != "Resting":
            yield activity
            continue
        during = (stop for stop in stops if (stop.start or 0) <= activity.begin < (stop.finish or 0) - MOMENT)
        if stop := next(during, None):
            yield activity.replace(site=stop.site, end=min(activity.end, stop.finish or 0))
        else:
            yield activity


def grouped(day: Iterable[Activity], can_restart: Callable[[str, str], bool]) -> list[Parts]:
    """The parts of each drive, wait and repair. Rests between two of those are left out.

    A rest at a node ends a drive, unless the crew could take no new order there, coming from the node before.
    """
    groups: list[Parts] = []
    rests: Parts = []
    for activity in day:
        last = groups[-1][-1] if groups else None
        if last and continues_repair(last, activity):
            groups[-1].append(activity)
        elif activity.kind == "Resting":
            rests.append(activity)
            continue
        elif last and rests and _continues_drive(last, activity, can_restart):
            groups[-1] += [*rests, activity]
        else:
            groups.append([activity])
        rests = []
    return groups


def joined(parts: Parts) -> Activity:
    """One activity from the first part's beginning to the last one's end."""
    if len(parts) == 1:
        return parts[0]
    path = parts[0].path
    for part in parts[1:]:
        path += part.path[2 if part.part[0] else 1 :]  # a road with a rest on it is in both parts
    return parts[0].replace(end=parts[-1].end, path=path, part=(0, 1), left=0)


def split_repair(repair: Activity, duty: DutyCalendar, team: Sequence[Contribution]) -> Parts:
    """The parts of a repair. `team` is all the work that goes into it."""
    log = ActivityLog(duty)
    log.repair(repair.begin, repair.end, repair.site or "", repair.node or repair.site or "", team)
    return [part.replace(site=repair.site, node=repair.node) for part in log.activities]


def split_drive(drive: Activity, duty: DutyCalendar, passage: Sequence[tuple[str, float]]) -> Parts:
    """The parts of a drive. `passage` is each node with its time, or empty if the way is not known."""
    log = ActivityLog(duty)
    if len(passage) > 1:
        log.drive(passage, drive.site)
        return log.activities
    log.drive([("unknown", drive.begin), ("unknown", drive.end)], drive.site)
    return [part.replace(path=(), node=None) for part in log.activities]


def rests_between(duty: DutyCalendar, begin: float, end: float, node: str | None) -> Parts:
    """The time off duty between two moments, spent at one node."""
    edges = [begin, *(edge for span in duty.spans_between(begin, end) for edge in span), end]
    gaps = zip(edges[::2], edges[1::2], strict=True)
    return [Activity(kind="Resting", begin=off, end=on, node=node) for off, on in gaps if on > off + MOMENT]


def recorded_duty(day: Iterable[Activity]) -> DutyCalendar:
    """The calendar that a record shows: on duty whenever it holds no rest."""
    rests = [activity for activity in day if activity.kind == "Resting"]
    begins = [0.0, *(rest.end for rest in rests)]
    ends = [*(rest.begin for rest in rests), math.inf]
    return _calendar(zip(begins, ends, strict=True))


def spliced(before: DutyCalendar, moment: float, after: DutyCalendar) -> DutyCalendar:
    """One calendar up to a moment, and another from then on."""
    return _calendar([*before.spans_between(0, moment), *after.spans_from(moment)])


def _calendar(spans: Iterable[tuple[float, float]]) -> DutyCalendar:
    begins: list[float] = []
    ends: list[float] = []
    for on, off in spans:
        if ends and on <= ends[-1]:
            ends[-1] = max(off, ends[-1])
        elif on < off:
            begins.append(on)
            ends.append(off)
    return DutyCalendar(tuple(begins), tuple(ends))


def _continues_drive(last: Activity, activity: Activity, can_restart: Callable[[str, str], bool]) -> bool:
    if not last.kind == activity.kind == "Driving":
        return False
    goes_on = len(last.path) > 1 and last.path[-1:] == activity.path[:1] and last.site == activity.site
    return activity.part[0] > 0 or (goes_on and not can_restart(*last.path[-2:]))
