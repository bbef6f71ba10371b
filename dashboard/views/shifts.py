"""Orders by day: each crew's shifts and rests, with where they are and how much of a repair is left."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from dashboard.languages import _
from dashboard.views import wording
from dashboard.views.plan_view import MOMENT, PlanView, driven_line
from dashboard.views.work_orders import WorkOrder, work_orders
from solver import Crew
from solver.model.past import Activity


class Whereabouts(NamedTuple):
    """Where a crew is at some moment, in words such as "at Bridge" and, with a map, as lon and lat."""

    words: str
    position: tuple[float, float] | None


class UnfinishedRepair(NamedTuple):
    """A repair that a crew breaks off. `hours` is its own work still to come, or None if others work there too."""

    site: str
    share: float
    hours: float | None

    @property
    def words(self) -> str:
        """The share and the hours, such as "40% of the repair left (5 h)"."""
        return wording.share_left(self.share) + ("" if self.hours is None else f" ({wording.duration(self.hours)})")


class RestBreak(NamedTuple):
    """Time off duty that holds up a crew's orders."""

    begin: float
    end: float
    where: Whereabouts
    unfinished: UnfinishedRepair | None

    @property
    def place(self) -> str:
        """Where it rests, with what is left of a repair there."""
        return _with_what_is_left(self.where, self.unfinished)


class WorkShift(NamedTuple):
    """A crew's activities from one rest to the next. The last ends with its work, which may be before its duty does."""

    activities: Sequence[Activity]
    begins: Whereabouts
    ends: Whereabouts
    unfinished: UnfinishedRepair | None

    @property
    def begin(self) -> float:
        """The hour at which its first activity begins."""
        return self.activities[0].begin

    @property
    def end(self) -> float:
        """The hour at which its last activity ends."""
        return self.activities[-1].end

    @property
    def ending(self) -> str:
        """Where it ends, with what is left of a repair there."""
        return _with_what_is_left(self.ends, self.unfinished)


def _with_what_is_left(where: Whereabouts, unfinished: UnfinishedRepair | None) -> str:
    return _("{place}, with {left}", place=where.words, left=unfinished.words) if unfinished else where.words


def shifts_of(plan_view: PlanView, crew: Crew) -> list[WorkShift]:
    """The crew's shifts from now on, those with work in hand included. A crew that never rests has just one."""
    day = plan_view.ahead(crew.id)
    shifts = []
    for resting, run in groupby(range(len(day)), key=lambda index: day[index].kind == "Resting"):
        if not resting:
            indices = list(run)
            first = indices[0]
            last = indices[-1]
            begins = _whereabouts(plan_view, day[first], at_end=False)
            ends = _whereabouts(plan_view, day[last], at_end=True)
            shifts.append(WorkShift(day[first : last + 1], begins, ends, _unfinished(plan_view, day, last)))
    return shifts


def rests_of(plan_view: PlanView, crew: Crew) -> list[RestBreak]:
    """The crew's rests from now until its work is done."""
    day = plan_view.ahead(crew.id)
    rests = []
    for index, rest in enumerate(day):
        if rest.kind != "Resting":
            continue
        if index:
            where = _whereabouts(plan_view, day[index - 1], at_end=True)
            rests.append(RestBreak(rest.begin, rest.end, where, _unfinished(plan_view, day, index - 1)))
        else:
            known = day[1] if rest.node is None and len(day) > 1 else rest
            rests.append(RestBreak(rest.begin, rest.end, _whereabouts(plan_view, known, at_end=False), None))
    return rests


def rest_words(plan_view: PlanView, rest: RestBreak) -> str:
    """One sentence on when and where a crew rests."""
    time = plan_view.clock.time
    return _("Off duty from {begin} to {end}, {place}.", begin=time(rest.begin), end=time(rest.end), place=rest.place)


def work_words(plan_view: PlanView, crew: Crew, shift: WorkShift, between: str = " ", *, by_order: bool = False) -> str:
    """What a crew does in one shift, a sentence for each repair, or `by_order` one for each work order."""
    orders = work_orders(plan_view)[crew.id] if by_order else []
    runs = {site: order for order in orders if len(order.stops) > 1 for site in order.site_ids}
    return between.join(_work(plan_view, crew, shift, runs))


def _work(plan_view: PlanView, crew: Crew, shift: WorkShift, runs: Mapping[str, WorkOrder]) -> Iterator[str]:
    planned = {stop.site for stop in plan_view.routes[crew.id].stops}
    repairs = [activity for activity in shift.activities if activity.kind == "Repairing"]
    for _job, (*_earlier, repair) in groupby(repairs, lambda one: runs.get(one.site or "") or (one.site, one.end)):
        site = repair.site or ""
        name = plan_view.label(site)
        is_unfinished = bool(repair.left)
        if order := runs.get(site):
            name = f"{order.label} ({order.task})"
            is_unfinished |= site != order.site_ids[-1]
        elif site in planned:
            name = f"{plan_view.stop_label(crew.id, site)} {name}"
        when = plan_view.clock.by(repair.end, "at")
        yield _("Works on {site}.", site=name) if is_unfinished else _("Finishes {site} {when}.", site=name, when=when)
    last = shift.activities[-1]
    if last.kind == "Driving":
        yield _("Drives to {place}.", place=plan_view.label(last.site))
    elif last.kind == "Waiting":
        yield _("Waits for {site}.", site=plan_view.label(last.cause or last.site))


def _unfinished(plan_view: PlanView, day: Sequence[Activity], index: int) -> UnfinishedRepair | None:
    repair = day[index]
    if repair.kind != "Repairing" or not repair.left or repair.site is None:
        return None
    later = [one for one in day[index + 1 :] if one.kind == "Repairing" and one.site == repair.site]
    hours = sum(one.end - one.begin for one in later)
    is_alone = len(plan_view.crews_at(repair.site)) == 1 and hours > MOMENT
    return UnfinishedRepair(repair.site, repair.left, hours if is_alone else None)


def _whereabouts(plan_view: PlanView, activity: Activity, *, at_end: bool) -> Whereabouts:
    if activity.kind != "Driving":
        return _at_node(plan_view, activity.node, activity.site)
    side = -1 if at_end else 0
    if activity.part[side] in (0, 1):
        return _at_node(plan_view, activity.path[side] if activity.path else None, None)
    graph = plan_view.snapped.graph
    towards = _("on the way to {place}", place=plan_view.label(activity.site))
    if not all(node in graph.node_index for node in activity.path):  # of the past, on roads that were split otherwise
        return Whereabouts(towards, None)
    roads = graph.names_along(activity.path[-2:] if at_end else activity.path[:2])
    line = driven_line(graph, activity)
    words = _("on {road}, {towards}", road=roads[0], towards=towards) if roads else towards
    return Whereabouts(words, line[side] if line else None)


def _at_node(plan_view: PlanView, node: str | None, site: str | None) -> Whereabouts:
    index = plan_view.snapped.graph.node_index.get(node or "")
    position = None if index is None else plan_view.snapped.position(index)
    name = plan_view.label(site) if site else plan_view.landmarks.get(index)
    if name:
        return Whereabouts(_("at {place}", place=name), position)
    if position is None:
        return Whereabouts(_("on the road"), None)
    degrees = f"{position[1]:.5f}, {position[0]:.5f}"
    return Whereabouts(_("on the road at {position}", position=degrees), position)
