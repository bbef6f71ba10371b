"""What the form asks for each kind of news."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from dashboard.views.news import crew_names, site_names
from dashboard.views.plan_view import PlanView
from dashboard.views.services import need_labels
from dashboard.workspace.marking import road_at
from solver import Scenario
from solver.model.communities import communities_of
from solver.model.events import CREW_NEWS, Event, EventKind

AnswerShape = Literal[
    "subject", "text", "number", "time", "skills", "flag", "crew", "depot", "place", "position", "shifts"
]


class NewsQuestion(NamedTuple):
    """One input of the report form."""

    field: str  # of Event
    label: str
    shape: AnswerShape
    hint: str = ""  # what leaving it empty means


_SITE = NewsQuestion("id", "Site", "subject")
_CREW = NewsQuestion("id", "Crew", "subject")
_WHERE = NewsQuestion("position", "Where", "position")
_LEFT = NewsQuestion("hours", "Work left at its site (h)", "number", "As planned")

QUESTIONS: Mapping[EventKind, tuple[NewsQuestion, ...]] = {
    "new_site": (
        _WHERE,
        NewsQuestion("name", "Name", "text", "After its road"),
        NewsQuestion("hours", "Repair time (h)", "number", "The assumed time"),
        NewsQuestion("needs", "Skills needed", "skills", "None"),
        NewsQuestion("both_carriageways", "Both carriageways are blocked", "flag"),
    ),
    "started": (_SITE, NewsQuestion("crew", "Crew", "crew", "Choose")),
    "finished": (_SITE,),
    "late": (
        _SITE,
        NewsQuestion("hours", "Longer by (h)", "number", "Hours of work"),
        NewsQuestion("until", "Or the new finish", "time"),
    ),
    "clear": (_SITE,),
    "failed": (_SITE, NewsQuestion("hours", "Repair time (h)", "number", "As before")),
    "deadline": (
        _SITE,
        NewsQuestion("start_by", "Work must start by", "time", "As before"),
        NewsQuestion("late_weight", "Cost of an hour late", "number", "As before"),
    ),
    "new_crew": (
        NewsQuestion("id", "Crew", "subject", "A new crew"),
        NewsQuestion("name", "Name", "text"),
        NewsQuestion("depot", "Depot", "depot"),
        NewsQuestion("skills", "Skills", "skills", "None"),
        NewsQuestion("shifts", "Shifts", "shifts", "As before, or round the clock"),
        NewsQuestion("until", "Ready at", "time", "At once"),
        NewsQuestion("repair_factor", "Repairs take this many times as long", "number", "1"),
        _WHERE._replace(hint="Its depot"),
    ),
    "breakdown": (_CREW, NewsQuestion("until", "Back at", "time", "Not known"), _LEFT),
    "moved": (_CREW, NewsQuestion("place", "It is at", "place", "The place below"), _WHERE, _LEFT),
    "works_until": (_CREW, NewsQuestion("until", "It works until", "time")),
    "stood_down": (_CREW, NewsQuestion("until", "Back on duty at", "time", "Its next shift")),
    "new_shifts": (_CREW, NewsQuestion("shifts", "Shifts from now on", "shifts", "7-19, 7pm to 7am, or 24 h")),
    "road": (
        NewsQuestion("factor", "Driving takes this many times as long", "number", "2 for half the speed"),
        _WHERE,
        NewsQuestion("name", "Or every road of this name", "text"),
    ),
    "need": (
        NewsQuestion("id", "Community", "subject"),
        NewsQuestion("weight", "People", "number", "As before"),
        NewsQuestion("golden_hours", "Golden time", "time", "As before"),
    ),
}


def subjects(scenario: Scenario, kind: EventKind) -> dict[str, str]:
    """Those that this kind of news can be about, the likeliest first."""
    now = scenario.now
    sites = scenario.sites
    match kind:
        case "need":
            return need_labels(scenario)
        case "new_crew":
            on_duty = {crew.id for crew in scenario.crews if crew.available <= now}
            return {crew: name for crew, name in crew_names(scenario).items() if crew not in on_duty}
        case _ if kind in CREW_NEWS:
            return {crew.id: crew.label for crew in scenario.crews}
    # The clock may be advanced with the news, so no site can be ruled out.
    ranked = sorted(sites, key=lambda one: (one.is_open(now) != (kind == "failed"), one.open_at is None))
    names = site_names(scenario)
    return {site.id: names[site.id] for site in ranked}


def places(scenario: Scenario) -> dict[str, str]:
    """The label of each depot, site and community at which a crew may be reported, by id."""
    communities = {community.main.id: community.label for community in communities_of(scenario)}
    return {one.id: one.label for one in scenario.depots} | site_names(scenario) | communities


def skills(scenario: Scenario) -> list[str]:
    """Every skill that some crew has or some site needs."""
    known = {skill for crew in scenario.crews for skill in crew.skills}
    return sorted(known.union(*(site.needs for site in scenario.sites)))


def finished_as_far_as(plan_view: PlanView, site_id: str, at: float) -> list[Event]:
    """News that a crew has worked through its stops up to this site. Those due by `at` keep their planned times."""
    for crew, route in plan_view.routes.items():
        in_hand = [repair.site for repair in plan_view.in_hand(crew) if repair.site in plan_view.finish]
        sites = list(dict.fromkeys([*in_hand, *(stop.site for stop in route.stops)]))
        if site_id in sites:
            earlier = [site for site in sites[: sites.index(site_id)] if plan_view.finish[site or ""] > at]
            return [Event(kind="finished", id=site, crew=crew) for site in (*earlier, site_id)]
    return [Event(kind="finished", id=site_id)]


def on_its_road(scenario: Scenario, event: Event) -> Event:
    """News with its position moved onto the nearest road, and with that road's name if it has none."""
    if event.lon is None or event.lat is None:
        return event
    spot = road_at(scenario, event.lon, event.lat)
    return event.replace(lon=round(spot.lon, 7), lat=round(spot.lat, 7), name=event.name or spot.name or None)
