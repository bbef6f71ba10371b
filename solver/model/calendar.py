"""Ties a scenario's hour 0 to the calendar."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo, available_timezones

from solver.model.record import suggest

YEARS = range(1900, 3000)


def zone_named(name: str) -> ZoneInfo:
    """The time zone with this IANA name. Raises ValueError, with a cure, if there is none."""
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        zones = {zone.lower(): zone for zone in available_timezones()}
        same = [zone for key, zone in zones.items() if name.lower() in (key, key.rpartition("/")[2])]
        cure = suggest(name, sorted(same)) if same else "Give an IANA name, such as America/Santiago or UTC."
        raise ValueError(f"time_zone: {name!r} is not known. {cure}") from None


def first_moment(start: str, zone: ZoneInfo) -> datetime:
    """In UTC, where adding hours is safe. Of a time that the clocks show twice, the first, unless it has an offset."""
    try:
        given = datetime.fromisoformat(start)
    except ValueError:
        given = None
    if given is None or given.year not in YEARS:
        raise ValueError(f"start: {start!r} is not a date and time. Write it as 2027-03-27T06:00.")
    if given.tzinfo is not None:
        return given.astimezone(UTC)
    moment = given.replace(tzinfo=zone).astimezone(UTC)
    if moment.astimezone(zone).replace(tzinfo=None) != given:
        raise ValueError(f"start: the clocks of {zone.key} skip {start}. Give a time before or after the change.")
    return moment
