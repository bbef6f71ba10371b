"""News that a crew is at a site: it has started there, sooner or later than was supposed."""

from solver.errors import InputError
from solver.live.crew_news import place_at_site
from solver.live.ledger import Ledger
from solver.model.members import Site
from solver.model.past import MOMENT, Activity
from solver.schedule.timing import Contribution, work_end


def start_work(ledger: Ledger, crew: str, site: Site) -> None:
    """Has the crew's work at the site count from now."""
    supposed = next((activity for mate, activity in ledger.work_at(site.id) if mate == crew), None)
    if supposed is not None:
        _start_later(ledger, crew, site, supposed)
    elif site.open_at is None:
        _start_sooner(ledger, crew, site)
    else:
        state = "has been open since" if site.is_open(ledger.now) else "is in other hands, and opens at"
        raise InputError(f"{site.label!r} {state} {site.open_at:g} h. Check which site and crew are meant.")


def _start_sooner(ledger: Ledger, crew: str, site: Site) -> None:
    place_at_site(ledger, crew, site.id)
    if any(order.site == site.id and len(order.crews) > 1 for order in ledger.orders):
        return  # a site under way would lose its helpers
    duty = ledger.duty(crew)
    begin = duty.on_duty_from(ledger.now)
    end = work_end(Contribution(duty, begin, ledger.hours_needed(crew, site)))
    node = ledger.node_of(site.id)
    ledger.days[crew].append(Activity(kind="Repairing", begin=begin, end=end, site=site.id, node=node))
    ledger.change_site(site.id, open_at=end, turn=None)
    ledger.change_crew(crew, available=end)


def _start_later(ledger: Ledger, crew: str, site: Site, supposed: Activity) -> None:
    """In a repair that was to go on from an earlier shift, only this shift's work is lost."""
    if supposed.begin >= ledger.now - MOMENT or _has_said_so(ledger, crew, site.id, supposed.begin):
        return
    spans = list(ledger.duty(crew).spans_between(supposed.begin, ledger.now))
    goes_on = len(spans) > 1 and supposed.end > ledger.now
    idle_since = spans[-1][0] if goes_on else supposed.begin
    ledger.make_up(crew, site.id, ledger.duty(crew).hours_between(idle_since, ledger.now))
    if not goes_on:
        own = next(activity for mate, activity in ledger.work_at(site.id) if mate == crew)
        day = ledger.days[crew]
        day[day.index(own)] = own.replace(begin=min(own.end, ledger.duty(crew).on_duty_from(ledger.now)))


def _has_said_so(ledger: Ledger, crew: str, site: str, since: float) -> bool:
    starts = (event for event in ledger.news if (event.kind, event.id, event.crew) == ("started", site, crew))
    return any(ledger.duty(crew).on_duty_from(event.at or 0) >= since - MOMENT for event in starts)
