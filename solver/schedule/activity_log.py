"""Writes down what a crew does, and breaks each activity off for its time off duty."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from solver.model.past import MOMENT, Activity
from solver.schedule.duty import DutyCalendar
from solver.schedule.timing import Contribution, share_done


class ActivityLog:
    """One crew's activities, in order. They do not overlap, and only a rest lies off duty."""

    def __init__(self, duty: DutyCalendar) -> None:
        self._duty = duty
        self.activities: list[Activity] = []

    def rest(self, begin: float, end: float, node: str | None) -> None:
        """Time off duty, which joins a rest just before it. `node` is None on the road between two nodes."""
        if end <= begin + MOMENT:
            return
        if self.activities and self.activities[-1].kind == "Resting" and self.activities[-1].node == node:
            begin = self.activities.pop().begin
        self.activities.append(Activity(kind="Resting", begin=begin, end=end, node=node))

    def wait(self, begin: float, end: float, site: str, node: str, cause: str) -> None:
        """Standing at a site until the site `cause` is finished."""
        now = begin
        for on, off in self._spells(begin, end):
            self.rest(now, on, node)
            self.activities.append(Activity(kind="Waiting", begin=on, end=off, site=site, node=node, cause=cause))
            now = off
        self.rest(now, end, node)

    def repair(self, start: float, finish: float, site: str, node: str, team: Sequence[Contribution]) -> None:
        """Work at a site, by itself or in a `team` that includes it."""
        now = start
        for on, off in self._spells(start, finish) or [(start, finish)]:
            self.rest(now, on, node)
            left = max(0.0, 1 - share_done(team, off)) if off < finish else 0.0
            self.activities.append(Activity(kind="Repairing", begin=on, end=off, site=site, node=node, left=left))
            now = off
        self.rest(now, finish, node)

    def drive(self, passed: Sequence[tuple[str, float]], bound_for: str | None) -> None:
        """A drive with no wait, from each node and when the crew is there."""
        nodes, times = zip(*passed, strict=True)
        spells = self._spells(times[0], times[-1]) or [(times[0], times[-1])]
        now = times[0]
        first = 0
        begun = 0.0
        for on, off in spells:
            self.rest(now, on, None if begun else nodes[first])
            last = len(nodes) - 1 if off == spells[-1][1] else max(first + 1, bisect_left(times, off - MOMENT))
            ended = 1.0
            if times[last] > off + MOMENT:
                ended = self._share_of_road(times[last - 1], off, times[last])
            else:
                last = max(last, bisect_right(times, off + MOMENT) - 1)  # over roads that take no time
            path = nodes[first : last + 1]
            self.activities.append(
                Activity(kind="Driving", begin=on, end=off, site=bound_for, path=path, part=(begun, ended))
            )
            first = last if ended == 1 else last - 1
            begun = 0.0 if ended == 1 else ended
            now = off

    def _share_of_road(self, entered: float, moment: float, left: float) -> float:
        return self._duty.hours_between(entered, moment) / self._duty.hours_between(entered, left)

    def _spells(self, begin: float, end: float) -> list[tuple[float, float]]:
        """The time on duty, less what is only rounding."""
        spells = [(on, off) for on, off in self._duty.spans_between(begin, end) if off > on + MOMENT]
        if spells and spells[-1][1] >= end - MOMENT:
            spells[-1] = (spells[-1][0], end)
        return spells
