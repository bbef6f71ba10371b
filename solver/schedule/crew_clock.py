"""One crew's time during a replay."""

import math
from collections.abc import Sequence

from solver.errors import BrokenRuleError
from solver.model.members import Crew, Site
from solver.model.past import MOMENT, Activity
from solver.model.shifts import CALENDAR_DAYS
from solver.schedule.activity_log import ActivityLog
from solver.schedule.duty import DutyCalendar
from solver.schedule.timing import Contribution, drive_end, work_end


class CrewClock:
    """Follows a crew through its route, and records what it does.

    It keeps one time for each number g of the crew's own repairs that have overrun, up to `overruns`: the budget
    of uncertainty of Bertsimas and Sim (2004). Activities are recorded at the worst of those times.
    """

    def __init__(self, crew: Crew, duty: DutyCalendar, node: str, overruns: int = 0) -> None:
        self.crew = crew
        self.duty = duty
        self.node = node
        self._log = ActivityLog(duty)
        self._times = [crew.available] * (overruns + 1)
        self._passed: list[tuple[str, float]] = []  # each node since it last stood still, and when
        self._bound_for: str | None = None

    @property
    def now(self) -> float:
        """The crew's time in the worst case."""
        return self._times[-1]

    @property
    def activities(self) -> list[Activity]:
        """What it has done so far, in order."""
        return self._log.activities

    def drive(self, node: str, road_hours: float, bound_for: str | None) -> None:
        """Drives one road, to `node`. `bound_for` is the next site, or None on the way home."""
        if not self._passed:
            self._passed = [(self.node, self.now)]
        self._move_to([drive_end(self.crew, self.duty, time, road_hours) for time in self._times])
        self._passed.append((node, self.now))
        self._bound_for = bound_for
        self.node = node

    def halt(self) -> None:
        """Records the drive in hand, if there is one."""
        if self._passed:
            self._log.drive(self._passed, self._bound_for)
        self._passed = []

    def wait_until(self, moment: float, *, at: str, cause: str) -> None:
        """Stands at the site `at` until `moment`, when the site `cause` is finished."""
        if moment > self.now + MOMENT:
            self.halt()
            self._log.wait(self.now, moment, at, self.node, cause)
        self._move_to([max(time, moment) for time in self._times])

    def come_on_duty(self) -> None:
        """Rests where it is, if it is off duty."""
        before = self.now
        self._move_to([self.duty.on_duty_from(time) for time in self._times])
        self._log.rest(before, self.now, self.node)

    def repair_alone(self, site: Site) -> None:
        """Does all of a repair, which is either the next overrun or takes its usual time."""
        start = self.now
        usual = [work_end(Contribution(self.duty, time, self.crew.usual_hours(site))) for time in self._times]
        overrun = [work_end(Contribution(self.duty, time, self.crew.long_hours(site))) for time in self._times]
        self._move_to([usual[0], *map(max, usual[1:], overrun)])
        work = Contribution(self.duty, start, self.duty.hours_between(start, self.now))
        self._log.repair(start, self.now, site.id, self.node, [work])

    def repair_until(self, site: Site, finish: float, team: Sequence[Contribution]) -> None:
        """Works in a team, whose worst cases have decided the `finish`."""
        start = self.now
        self._move_to([finish] * len(self._times))
        self._log.repair(start, finish, site.id, self.node, team)

    def _move_to(self, times: list[float]) -> None:
        if math.isinf(times[-1]):
            raise BrokenRuleError(f"Crew {self.crew.id!r} is not on duty for long enough in {CALENDAR_DAYS:,} days.")
        self._times = times
