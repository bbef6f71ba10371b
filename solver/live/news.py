"""What each kind of news does to the ledger, and when it is refused."""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import pairwise

from solver.analysis.isolation import cut_off
from solver.errors import InputError
from solver.live.crew_news import breakdown, moved, new_crew, place_at_site, present_crew, road, step_back
from solver.live.duty_news import new_shifts, stood_down, works_until
from solver.live.ledger import Ledger
from solver.live.naming import fresh_id, resolved, resolved_need
from solver.live.starting import start_work
from solver.model.events import POSITION, SITE_TRAITS, Event, EventKind
from solver.model.members import Site
from solver.model.needs import with_demands, with_needs_following, with_people
from solver.model.past import MOMENT, Past
from solver.model.snapped import SnappedScenario
from solver.schedule.duty import ROUND_THE_CLOCK
from solver.schedule.timing import Contribution, work_end


def enter(ledger: Ledger, event: Event) -> Event:
    """Applies one event to the ledger. Returns it as it goes on record: with its time, and with ids for names."""
    ledger.delayed.clear()
    if event.crew is not None:
        event = event.replace(crew=present_crew(ledger, event.crew))
    event = _HANDLERS[event.kind](ledger, event).replace(at=ledger.now)
    step_back(ledger)
    ledger.news.append(event)
    return event


def _new_site(ledger: Ledger, event: Event) -> Event:
    if event.id in ledger.sites:
        raise InputError(f"there is a site {event.id!r} already. Give another id, or report it as failed.")
    name = event.id or fresh_id("site", ledger.sites)
    hours = ledger.snapped.scenario.assumed("site") if event.hours is None else event.hours
    after = [resolved(other, ledger.sites, "sites") for other in event.after or ()]
    given = event.given("name", *POSITION, *SITE_TRAITS)
    ledger.sites[name] = Site.from_dict(given | {"id": name, "repair_hours": hours, "after": after})
    ledger.reflatten()
    ledger.close(name, ledger.now)
    return event.replace(id=name, hours=hours)


def _started(ledger: Ledger, event: Event) -> Event:
    site = ledger.sites[resolved(event.id, ledger.sites, "sites")]
    _require_no_report(ledger, site)
    start_work(ledger, event.crew or "", site)
    return event.replace(id=site.id)


def _finished(ledger: Ledger, event: Event) -> Event:
    site = ledger.sites[resolved(event.id, ledger.sites, "sites")]
    _require_no_report(ledger, site)
    if event.crew is not None and not _is_begun(ledger, site):  # it was quicker than the plan
        return _clear(ledger, event)
    if not _is_begun(ledger, site):
        raise InputError(
            f"work at {site.label!r} has not started by {ledger.now:g} h, so it cannot be finished. "
            "Check the time, name the crew that did it, or report the site as clear."
        )
    ledger.set_finish(site.id, ledger.now)
    return event.replace(id=site.id)


def _late(ledger: Ledger, event: Event) -> Event:
    site = ledger.sites[resolved(event.id, ledger.sites, "sites")]
    _require_no_report(ledger, site)
    if site.open_at is not None:
        finish = _delayed(ledger, site.id, site.open_at, event.hours or 0) if event.until is None else event.until
        if finish < ledger.now - MOMENT:
            raise InputError(
                f"{site.label!r} would then be finished at {finish:g} h, before this report of {ledger.now:g} h. "
                "Give a later finish, or report it as finished."
            )
        if any(finish <= activity.begin for _, activity in ledger.work_at(site.id)) and not _is_begun(ledger, site):
            raise InputError(f"{site.label!r} would be finished before work starts there. Give a later finish.")
        ledger.set_finish(site.id, finish)
    elif event.hours is None:
        raise InputError(f"work at {site.label!r} has not started. In place of until, give the extra hours of work.")
    else:
        longer = {crew: hours + event.hours for crew, hours in site.crew_hours.items()}
        ledger.change_site(site.id, repair_hours=site.repair_hours + event.hours, crew_hours=longer)
    return event.replace(id=site.id)


def _delayed(ledger: Ledger, site: str, finish: float, hours: float) -> float:
    """A delay is hours on duty, of whichever crew gets through them first. With no crew it is real time."""
    calendars = [ledger.duty(crew) for crew, _ in ledger.work_at(site)] or [ROUND_THE_CLOCK]
    return min(work_end(Contribution(duty, finish, hours)) for duty in calendars)


def _clear(ledger: Ledger, event: Event) -> Event:
    site = ledger.sites[resolved(event.id, ledger.sites, "sites")]
    if site.open_at is None:
        if event.crew is not None:
            place_at_site(ledger, event.crew, site.id)
        ledger.change_site(site.id, open_at=ledger.now, turn=None)
    elif site.open_at < ledger.now - MOMENT:
        raise InputError(f"{site.label!r} has been open since {site.open_at:g} h. Check which site is meant.")
    else:
        ledger.set_finish(site.id, ledger.now)
    return event.replace(id=site.id)


def _failed(ledger: Ledger, event: Event) -> Event:
    site = ledger.sites[resolved(event.id, ledger.sites, "sites")]
    if site.open_at is None or not site.is_open(ledger.now + MOMENT):
        raise InputError(f"{site.label!r} is not open at {ledger.now:g} h, so it cannot fail. Report it as late.")
    before = ledger.reflatten()
    ledger.reopen(site.id)
    if event.hours is not None:
        ledger.change_site(site.id, repair_hours=event.hours, crew_hours={})
    ledger.close(site.id, ledger.now)
    after = replace(before, scenario=ledger.scenario())
    # The scenario now says that the site has never been open, but for a while it was.
    for since, until in pairwise(time for time in _openings(before) if time >= site.open_at):
        if not (lost := _cut_off_at(after, since)):
            break
        for demand in sorted(lost - _cut_off_at(before, since)):
            ledger.relieved.append((demand, since, until))
            _correct(ledger, demand, ledger.demands[demand].harm(since) - ledger.demands[demand].harm(until))
    return event.replace(id=site.id)


def _deadline(ledger: Ledger, event: Event) -> Event:
    """Chen's changed demand: the new terms take the place of the old, for work that has yet to start."""
    site = ledger.sites[resolved(event.id, ledger.sites, "sites")]
    if site.is_open(ledger.now) or _is_begun(ledger, site):
        raise InputError(
            f"{site.label!r} is open or under way by {ledger.now:g} h, so a deadline for its start no longer counts. "
            "Check the time, or leave this out."
        )
    if event.start_by is None and site.start_by is None:
        raise InputError(f"{site.label!r} has no deadline, so its late_weight would count for nothing. Add start_by.")
    work = (activity for day in ledger.days.values() for activity in day if activity.kind == "Repairing")
    worked_on = any(activity.site == site.id and activity.begin < ledger.now for activity in work)
    if worked_on and (event.late_weight is None or event.start_by is None or event.start_by < ledger.now):
        raise InputError(
            f"work at {site.label!r} was begun once, which settled its deadline. "
            f"For a new one, give both late_weight and a start_by from {ledger.now:g} h on."
        )
    ledger.change_site(site.id, **event.given("start_by", "late_weight"))
    return event.replace(id=site.id)


def _need(ledger: Ledger, event: Event) -> Event:
    """`weight` is its people. If they change for a community's main need, they do for its others."""
    before = ledger.scenario()
    need = ledger.demands[resolved_need(event.id, before)]
    changed = need if event.weight is None else with_people(need, event.weight)
    changed = changed.replace(**event.given("golden_hours", "weight_after", "golden_penalty"))
    ledger.demands = {one.id: one for one in with_needs_following(before, with_demands(before, [changed])).demands}
    # The harm suffered so far stays as it was.
    snapped = ledger.reflatten()
    for old in before.demands:
        if (new := ledger.demands[old.id]) != old:
            waited = _waited(snapped, old.id)
            _correct(ledger, old.id, old.harm(waited) - new.harm(waited))
    return event.replace(id=need.id)


def _waited(snapped: SnappedScenario, demand: str) -> float:
    """Until it opened, or else until now."""
    times = _openings(snapped)
    return times[bisect_left(times[:-1], True, key=lambda time: demand not in _cut_off_at(snapped, time))]


def _is_begun(ledger: Ledger, site: Site) -> bool:
    """A site that opens by itself counts as begun."""
    begins = [activity.begin for _, activity in ledger.work_at(site.id)]
    return site.open_at is not None and (not begins or min(begins) < ledger.now)


def _require_no_report(ledger: Ledger, site: Site) -> None:
    reports = [event for event in ledger.news if event.id == site.id and event.kind in ("finished", "clear", "failed")]
    if reports and reports[-1].kind != "failed" and site.open_at is not None:
        raise InputError(
            f"{site.label!r} was reported {reports[-1].kind} at {reports[-1].at or 0:g} h. "
            "Correct that entry, or report the site as failed."
        )


def _openings(snapped: SnappedScenario) -> list[float]:
    """Hour 0, each time since at which a road opened or an awaited site was finished, and now."""
    now = snapped.scenario.now
    awaited = {site for demand in snapped.scenario.demands for site in demand.waits_for}
    sites = [site for site in snapped.scenario.sites if site.blocks or site.id in awaited]
    return sorted({0.0, now, *(site.open_at or 0.0 for site in sites if site.is_open(now))})


def _cut_off_at(snapped: SnappedScenario, hours: float) -> set[str]:
    return cut_off(replace(snapped, scenario=snapped.scenario.model_copy(update={"past": Past(now=hours)})))


def _correct(ledger: Ledger, demand: str, harm: float) -> None:
    if harm:
        ledger.isolation[demand] = ledger.isolation.get(demand, 0.0) + harm


_HANDLERS: Mapping[EventKind, Callable[[Ledger, Event], Event]] = {
    "new_site": _new_site,
    "started": _started,
    "finished": _finished,
    "late": _late,
    "clear": _clear,
    "failed": _failed,
    "deadline": _deadline,
    "new_crew": new_crew,
    "breakdown": breakdown,
    "moved": moved,
    "works_until": works_until,
    "stood_down": stood_down,
    "new_shifts": new_shifts,
    "road": road,
    "need": _need,
}
