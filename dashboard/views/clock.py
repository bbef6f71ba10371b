"""A plan's hours as people read them: clock times where the scenario has a start, else time since the start."""

from bisect import bisect_left
from datetime import UTC, datetime, timedelta
from functools import cached_property

from dashboard.languages import N_, _, date_text, number
from dashboard.views import wording
from solver.errors import InputError
from solver.model.calendar import first_moment, zone_named
from solver.model.scenario import Scenario

WEEKDAY_HOURS = 6 * 24  # in a longer plan a weekday could mean two days
LONGEST_HOURS = 100 * 366 * 24  # a longer plan is told in hours
_TICK_HOURS = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 96, 168, 336)
# Translators: {duration} is the time since the start of the response, such as "8 h" or "about 33 h".
_UNDATED_LIMITS = {"within": N_("within {duration}"), "at": N_("at {duration}"), "in": N_("in {duration}")}


class ScenarioClock:
    """Turns hours from the start into words. `horizon`, the plan's last hour, decides whether a weekday is enough."""

    def __init__(self, scenario: Scenario, horizon: float) -> None:
        self.zone = zone_named(scenario.time_zone or "UTC")
        self.horizon = horizon
        self.start = first_moment(scenario.start, self.zone) if scenario.start and horizon <= LONGEST_HOURS else None

    def moment(self, hours: float | None) -> datetime | None:
        """The date and time in the scenario's zone, to the second, or None without a start."""
        if self.start is None or hours is None or hours > LONGEST_HOURS:
            return None
        return (self.start + timedelta(seconds=round(hours * 3600))).astimezone(self.zone)

    def time(self, hours: float) -> str:
        """An hour as "Tue 14:20" or, without a start, as "about 33 h"."""
        moment = self.moment(round(hours * 60) / 60)
        if moment is None:
            return wording.duration(hours)
        day = date_text(moment, "weekday" if max(hours, self.horizon) <= WEEKDAY_HOURS else "day")
        return f"{day} {self._time_of_day(hours)}"

    def cell(self, hours: float) -> str:
        """As `time`, for a table: without a start, hours to a tenth, so that neighbouring times can be told apart."""
        if self.moment(hours):
            return self.time(hours)
        return _("{hours} h", hours=number(hours, 0 if f"{hours:.1f}".endswith(".0") else 1))

    def rounded_up(self, hours: float) -> float:
        """The next round ten minutes on the clock, for a headline that says "by". Without a start, the hours."""
        moment = self.moment(hours)
        if moment is None:
            return hours
        seconds_past = (60 * moment.minute + moment.second) % 600
        return hours + (600 - seconds_past) / 3600 if seconds_past else hours

    def day(self, hours: float) -> str:
        """The day of an hour, as "Tue 9 Mar" or, without a start, as "Day 2"."""
        moment = self.moment(round(hours * 60) / 60)
        return date_text(moment, "day") if moment else _("Day {number}", number=int(hours // 24) + 1)

    def span(self, begin: float, end: float) -> str:
        """Two times on a `day` that is named beside them: "07:00 to 19:00", or "19:00 to Wed 07:00"."""
        if self.moment(end) is None:
            return _("{begin} to {end}", begin=self.cell(begin), end=self.cell(end))
        until = self._time_of_day(end) if self.day(begin) == self.day(end) else self.time(end)
        return _("{begin} to {end}", begin=self._time_of_day(begin), end=until)

    def wall_time(self, hours: float | None) -> datetime | None:
        """What the local clocks show then, to the minute and with no zone, as a date widget takes it."""
        moment = None if hours is None else self.moment(round(hours * 60) / 60)
        return moment and moment.replace(tzinfo=None, fold=0)

    def hours_at(self, wall_time: datetime, place: str) -> float:
        """The hours from the start until the local clocks first show this. `place` names the field in an error."""
        if self.start is None:
            raise InputError(f"{place}: a date needs the start of the response. Set it under Clock, or give hours.")
        typed = f"{wall_time:%Y-%m-%d %H:%M}"
        moment = wall_time.replace(tzinfo=self.zone).astimezone(UTC)
        if moment.astimezone(self.zone).replace(tzinfo=None) != wall_time:
            raise InputError(f"{place}: the clocks of {self.zone.key} skip {typed}. Give a time before or after that.")
        if moment < self.start:
            start = f"{self.wall_time(0):%Y-%m-%d %H:%M}"
            raise InputError(f"{place}: {typed} is before the response starts, at {start}. Give a later time.")
        return (moment - self.start) / timedelta(hours=1)

    def at(self, hours: float) -> str:
        """The time with its preposition: "at Tue 14:20", or "after 8 h"."""
        words = self.time(hours)
        # Translators: {time} is a day and a time, such as "Tue 14:20".
        return _("at {time}", time=words) if self.moment(hours) else _("after {duration}", duration=words)

    def by(self, hours: float, otherwise: str = "within") -> str:
        """The time as a limit: "by Tue 14:20" or, without a start, `otherwise` (within, at, in) and the hours."""
        words = self.time(hours)
        return _("by {time}", time=words) if self.moment(hours) else _(_UNDATED_LIMITS[otherwise], duration=words)

    @property
    def explanation(self) -> str:
        """One sentence on how to read the times."""
        start = self.moment(0)
        if start is None:
            return _("Times count from the start of the response.")
        time = f"{start:%H:%M}"
        sentences = [
            _("The response starts on {day} at {time}.", day=self._day(0), time=time),
            _("Times are local to {zone}.", zone=self.zone.key),
            *(_("The clocks change on {day}.", day=self._day(hours)) for hours in self.changes[:2]),
        ]
        return " ".join(sentences)

    @cached_property
    def changes(self) -> list[float]:
        """The hours within the plan at which the clocks are put forward or back."""
        if self.start is None:
            return []
        found = []
        for day in range(0, int(self.horizon) + 1, 24):
            before = self._offset(day)
            if self._offset(day + 24) != before:
                minute = bisect_left(range(24 * 60), True, key=lambda at: self._offset(day + at / 60) != before)
                found.append(day + minute / 60)
        return [hours for hours in found if hours <= self.horizon]

    def settings(self) -> list[tuple[float, float]]:
        """For a browser: from each of these hours on, the clock on the wall at hour 0, in seconds since 1970."""
        if self.start is None:
            return []
        return [(hours, self.start.timestamp() + self._offset(hours)) for hours in (0, *self.changes)]

    def ticks(self, end: float, most: int = 8) -> list[tuple[float, str]]:
        """Marks for a time axis from 0 to `end`. With a start they fall on round clock times, and take two lines."""
        step = next((step for step in _TICK_HOURS if end / step <= most), 720 * (end // (720 * most) + 1))
        first = self.moment(0)
        if self.start is None or first is None or end > LONGEST_HOURS:
            return [(count * step, self._tick_label(count * step)) for count in range(int(end / step) + 1)]
        midnight = first.replace(hour=0, minute=0, second=0, microsecond=0)
        marks = []
        last_day = ""
        for count in range(int((end + 26) / step) + 1):
            wall = midnight + timedelta(hours=count * step)  # arithmetic within a zone follows the wall clock
            moment = wall.astimezone(UTC)
            hours = (moment - self.start) / timedelta(hours=1)
            if 0 <= hours <= end and moment.astimezone(self.zone).hour == wall.hour:
                day = date_text(wall, "day")
                marks.append((hours, day if step >= 24 else f"{wall:%H:%M}" + f"\n{day}" * (day != last_day)))
                last_day = day
        return marks

    def _time_of_day(self, hours: float) -> str:
        moment = self.moment(round(hours * 60) / 60)
        if moment is None:
            return ""
        shown_twice = moment.replace(fold=1 - moment.fold).utcoffset() != moment.utcoffset()
        zone = f"{moment:%Z}" if f"{moment:%Z}".isalpha() else f"UTC{moment:%Z}"
        return f"{moment:%H:%M}" + f" {zone}" * shown_twice

    @staticmethod
    def _tick_label(hours: float) -> str:
        return _("{hours} h", hours=number(hours, len(f"{hours % 1:g}".partition(".")[2])))

    def _offset(self, hours: float) -> float:
        moment = self.moment(hours)
        return ((moment and moment.utcoffset()) or timedelta()).total_seconds()

    def _day(self, hours: float) -> str:
        moment = self.moment(hours)
        return date_text(moment, "full") if moment else ""
