"""One crew's time during a replay, and the activities that fill it."""

from solver.model.members import Crew, Site
from solver.model.past import MOMENT, Activity
from solver.schedule.timing import Contribution, drive_end, work_end


class CrewClock:
    """Follows a crew through its route, and records what it does.

    It keeps one time for each number g of the crew's own repairs that have overrun, up to `overruns`: the budget
    of uncertainty of Bertsimas and Sim (2004). Activities are recorded at the worst of those times.
    """

    def __init__(self, crew: Crew, node: str, overruns: int = 0) -> None:
        self.crew = crew
        self.node = node
        self.activities: list[Activity] = []
        self._times = [crew.available] * (overruns + 1)
        self._left = crew.available
        self._driven: list[str] = []  # the nodes since it last stood still
        self._bound_for: str | None = None

    @property
    def now(self) -> float:
        """The crew's time in the worst case."""
        return self._times[-1]

    def drive(self, node: str, road_hours: float, bound_for: str | None) -> None:
        """Drives one road, to `node`. `bound_for` is the next site, or None on the way home."""
        if not self._driven:
            self._left = self.now
            self._driven = [self.node]
        self._times = [drive_end(self.crew, time, road_hours) for time in self._times]
        self._driven.append(node)
        self._bound_for = bound_for
        self.node = node

    def halt(self) -> None:
        """Records the drive in hand, if there is one."""
        if self._driven:
            path = tuple(self._driven)
            self.activities.append(
                Activity(kind="Driving", begin=self._left, end=self.now, site=self._bound_for, path=path)
            )
        self._driven = []

    def wait_until(self, moment: float, *, at: str, cause: str) -> None:
        """Stands at the site `at` until `moment`, when the site `cause` is finished."""
        if moment > self.now + MOMENT:
            self.halt()
            self.activities.append(
                Activity(kind="Waiting", begin=self.now, end=moment, site=at, node=self.node, cause=cause)
            )
        self._times = [max(time, moment) for time in self._times]

    def repair_alone(self, site: Site) -> None:
        """Does all of a repair, which is either the next overrun or takes its usual time."""
        start = self.now
        usual = [work_end(Contribution(self.crew, time, self.crew.usual_hours(site))) for time in self._times]
        overrun = [work_end(Contribution(self.crew, time, self.crew.long_hours(site))) for time in self._times]
        self._times = [usual[0], *map(max, usual[1:], overrun)]
        self._record_repair(site, start)

    def repair_until(self, site: Site, finish: float) -> None:
        """Works with other crews, whose worst cases have decided the `finish`."""
        start = self.now
        self._times = [finish] * len(self._times)
        self._record_repair(site, start)

    def _record_repair(self, site: Site, start: float) -> None:
        self.activities.append(Activity(kind="Repairing", begin=start, end=self.now, site=site.id, node=self.node))
