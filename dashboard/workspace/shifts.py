"""The usual patterns of shifts, as edits, and the start that shifts need."""

import math
from collections.abc import Collection, Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from enum import StrEnum
from zoneinfo import ZoneInfo

from astral import Observer, sun

from solver import Crew, InputError, Scenario, flatten
from solver.model.calendar import first_moment, zone_named
from solver.model.snapped import SnappedScenario

DAY_SHIFT = ("07:00-19:00",)
NIGHT_SHIFT = ("19:00-07:00",)
DAYLIGHT_STEP_MINUTES = 15
MOST_HOURS_FROM_THE_SUN = 4  # official clocks in western China and Alaska are about 3 h ahead of it

Shifts = tuple[str, ...]


class ShiftPattern(StrEnum):
    """A way to set crews' shifts in one click. Its value is the button's label."""

    ROUND_THE_CLOCK = "Round the clock"
    DAYS = "Twelve-hour days"
    DAYLIGHT = "Daylight"
    NIGHTS = "Twelve-hour nights"
    DAY_AND_NIGHT = "Day and night crews"


def started_now(scenario: Scenario, zone_name: str, now: datetime | None = None) -> Scenario:
    """The scenario with its present on the present minute. It keeps a time zone that it has, and else takes this."""
    zone = zone_named(scenario.time_zone or zone_name)
    start = ((now or datetime.now(UTC)) - timedelta(hours=scenario.now)).astimezone(zone)
    written = start if start.fold else start.replace(tzinfo=None)  # only an offset tells a repeated hour's second time
    return scenario.replace(start=written.isoformat(timespec="minutes"), time_zone=zone.key)


def set_shifts(scenario: Scenario, shifts: Mapping[str, Shifts], zone_name: str) -> Scenario:
    """Gives these crews, by id, their shifts. A scenario that needs a start for them starts now, in that zone."""
    if missing := shifts.keys() - {crew.id for crew in scenario.crews}:
        raise InputError(f"The crew {min(missing)!r} has been deleted meanwhile. Undo brings it back.")
    if scenario.start is None and any(shifts.values()):
        scenario = started_now(scenario, zone_name)
    return scenario.replace(crews=[crew.replace(shifts=shifts.get(crew.id, crew.shifts)) for crew in scenario.crews])


def apply_pattern(scenario: Scenario, pattern: ShiftPattern, crew_ids: Collection[str], zone_name: str) -> Scenario:
    """As `set_shifts`, with the shifts that a pattern gives these crews."""
    shifts: Shifts = ()
    match pattern:
        case ShiftPattern.DAY_AND_NIGHT:
            crews = [crew for crew in scenario.crews if crew.id in crew_ids]
            return set_shifts(scenario, _by_turns(crews), zone_name)
        case ShiftPattern.DAYS:
            shifts = DAY_SHIFT
        case ShiftPattern.NIGHTS:
            shifts = NIGHT_SHIFT
        case ShiftPattern.DAYLIGHT:
            scenario = scenario if scenario.start else started_now(scenario, zone_name)
            shifts = _daylight_of(scenario)
    return set_shifts(scenario, dict.fromkeys(crew_ids, shifts), zone_name)


def shifts_of_a_new_crew(scenario: Scenario) -> Shifts:
    """Those of the first crew. The first of all works twelve-hour days, if the scenario has a start."""
    if scenario.crews:
        return scenario.crews[0].shifts
    return DAY_SHIFT if scenario.start else ()


def daylight(lon: float, lat: float, day: date, zone: ZoneInfo) -> Shifts:
    """From sunrise to sunset there on that day, rounded inwards to quarters of an hour. A midnight sun gives none."""
    observer = Observer(lat, lon)
    try:
        sunrise = sun.sunrise(observer, day, zone)
        sunset = sun.sunset(observer, day, zone)
    except ValueError:
        if sun.elevation(observer, sun.noon(observer, day, zone)) > 0:
            return ()
    else:
        on = math.ceil(_minute_of_day(sunrise) / DAYLIGHT_STEP_MINUTES) * DAYLIGHT_STEP_MINUTES
        off = math.floor(_minute_of_day(sunset) / DAYLIGHT_STEP_MINUTES) * DAYLIGHT_STEP_MINUTES
        if on < off or sunset < sunrise:  # far north, or in a far zone, the sun sets after midnight
            return (f"{on // 60:02}:{on % 60:02}-{off // 60:02}:{off % 60:02}",)
    raise InputError(f"There is no daylight to work by here on {day.day} {day:%B}. Choose other shifts.")


def zone_warning(snapped: SnappedScenario) -> str | None:
    """Says so if shifts follow a clock that cannot be the region's, as that of a planner abroad may be."""
    scenario = snapped.scenario
    position = _first_depot(snapped)
    if position is None or not any(crew.shifts for crew in scenario.crews):
        return None
    zone = zone_named(scenario.time_zone or "UTC")
    offset = first_moment(scenario.start or "", zone).astimezone(zone).utcoffset() or timedelta()
    hours_ahead = (offset / timedelta(hours=1) - position[0] / 15 + 12) % 24 - 12
    if abs(hours_ahead) <= MOST_HOURS_FROM_THE_SUN:
        return None
    return (
        f"Shifts follow the clock of {zone.key}, which is about {abs(hours_ahead):.0f} h "
        f"{'ahead of' if hours_ahead > 0 else 'behind'} the sun at the depots. "
        "If the crews keep another time, change the time zone."
    )


def _first_depot(snapped: SnappedScenario) -> tuple[float, float] | None:
    return next((snapped.position(node) for node in snapped.depot_nodes.values()), None)


def _minute_of_day(moment: datetime) -> int:
    return 60 * moment.hour + moment.minute


def _daylight_of(scenario: Scenario) -> Shifts:
    """At the first depot, on the day that the response has reached."""
    position = _first_depot(flatten(scenario))
    if position is None:
        raise InputError("These roads have no coordinates, so their daylight is not known. Type the times.")
    zone = zone_named(scenario.time_zone or "UTC")
    present = first_moment(scenario.start or "", zone) + timedelta(hours=scenario.now)
    return daylight(*position, present.astimezone(zone).date(), zone)


def _by_turns(crews: Sequence[Crew]) -> dict[str, Shifts]:
    """Day and night by turns. Crews with the same skills are neighbours, so that they cover for each other."""
    if len(crews) < 2:
        raise InputError("Day and night crews need two crews or more. Add one in the Crews table.")
    alike = sorted(crews, key=lambda crew: (-len(crew.skills), sorted(crew.skills), crew.depot))
    return {crew.id: NIGHT_SHIFT if turn % 2 else DAY_SHIFT for turn, crew in enumerate(alike)}
