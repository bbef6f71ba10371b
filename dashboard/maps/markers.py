"""The sites, communities, depots and crews of a map. Positions are [lat, lon], as Leaflet takes them."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

from dashboard.languages import _
from dashboard.maps.roads import LatLon, lat_lons
from dashboard.maps.stretches import closed_stretches
from dashboard.views import wording
from dashboard.views.clock import ScenarioClock
from dashboard.views.colours import CrewStyle, crew_styles
from dashboard.views.next_orders import coming_orders
from dashboard.views.numbering import site_tags
from dashboard.views.plan_view import PlanView
from dashboard.views.reasons import reason_for
from dashboard.views.services import is_relief_alone, service_named
from dashboard.views.solver_words import reason_words
from dashboard.views.work_orders import work_orders
from solver.model.communities import HOSPITAL, communities_of, people_of
from solver.model.members import Demand, Kind, Located
from solver.model.scenario import bases_of
from solver.model.snapped import SnappedScenario


@dataclass
class Badge:
    """A label in a crew's colour on a marker, such as B3."""

    text: str
    colour: str
    ink: str
    order: str = ""  # the label of the work order that the stop is part of, such as B3-7
    turn: int = 0  # of that order among its crew's: 0 is the next


@dataclass
class Marker:
    """A site, community, depot or crew on the map, with the lines of its tooltip."""

    kind: Kind
    id: str
    at: LatLon
    symbol: str  # classes in static/map.css
    size: int  # pixels
    title: str
    lines: list[str]
    selected: bool = False
    done: float | None = None  # when it is repaired or reached
    badges: list[Badge] = field(default_factory=list)
    tag: str = ""  # a site's number
    stretch: list[list[LatLon]] = field(default_factory=list)  # the road that a site closes
    faint: bool = False  # no crew goes there in the next shift
    needs: dict[str, float | None] = field(default_factory=dict)  # by service ("" is relief): when it is met, if ever


def markers_of(snapped: SnappedScenario, cut_off: Collection[str]) -> list[Marker]:
    """One for each member that has coordinates. A community has one for all its needs, with its main need's id."""
    markers = [*_communities(snapped, cut_off), *_sites(snapped), *_depots(snapped), *_crews(snapped)]
    return [marker for marker in markers if not math.isnan(marker.at[0])]


def add_plan(markers: Sequence[Marker], plan_view: PlanView, *, whole: bool) -> None:
    """Gives the markers their times, and the sites their stops. Unless it is `whole`, later work is faint."""
    sites = {marker.id: marker for marker in markers if marker.kind == "sites"}
    for marker in sites.values():
        marker.done = plan_view.finish.get(marker.id)
        marker.faint = not whole or marker.id not in plan_view.visits
    for crew_id, orders in work_orders(plan_view).items():
        coming = len(orders if whole else coming_orders(orders))
        for turn, order in enumerate(orders):
            style = plan_view.styles[crew_id]
            for stop in (stop for stop in order.stops if stop.site.id in sites):
                marker = sites[stop.site.id]
                marker.symbol = "stop"
                marker.faint &= turn >= coming
                marker.badges.append(Badge(f"{style.letter}{stop.number}", style.colour, style.ink, order.label, turn))
                begin = plan_view.clock.cell(stop.start)
                times = _("{begin} to {end}", begin=begin, end=plan_view.clock.cell(stop.finish))
                marker.lines.append(f"{order.crew.label}: {times}")
    for site in sites.keys() & plan_view.visits.keys():
        sites[site].lines.append(reason_for(plan_view, [site]))
    for left in (left for left in plan_view.plan.unrepaired if left.id in sites):
        sites[left.id].lines.append(reason_words(left.reason))
    _add_openings(markers, plan_view)


def _add_openings(markers: Iterable[Marker], plan_view: PlanView) -> None:
    communities = {community.main.id: community for community in plan_view.communities}
    names_services = not is_relief_alone(plan_view.scenario)

    def when(need: Demand) -> str:
        opens = plan_view.opens[need.id]
        service = service_named(need.service)
        if opens == 0:
            return _state(need, is_met=True)
        if opens is None:
            return service.lacking if names_services else _("never reached")
        time = plan_view.clock.at(opens)
        return f"{service.restored} {time}" if names_services else _("reached {when}", when=time)

    for marker in (marker for marker in markers if marker.kind == "demands" and marker.symbol == "cut"):
        needs = communities[marker.id].needs
        times = [plan_view.opens[need.id] for need in needs]
        marker.done = None if None in times else max(time or 0 for time in times)
        marker.lines = [f"{wording.people(people_of(need))}, {when(need)}" for need in needs]
        if names_services:
            marker.needs = {need.service or "": time for need, time in zip(needs, times, strict=True)}


def _state(need: Demand, *, is_met: bool) -> str:
    service = service_named(need.service)
    if not is_met:
        return service.lacking
    return _("not cut off") if need.service is None else _("need met: {service}", service=service.name.lower())


def _communities(snapped: SnappedScenario, cut_off: Collection[str]) -> Iterator[Marker]:
    communities = communities_of(snapped.scenario)
    names_services = not is_relief_alone(snapped.scenario)
    largest = max((community.people for community in communities), default=0) or 1
    for community in communities:
        main = community.main
        states = [(need, need.id not in cut_off) for need in community.needs]
        is_cut = not all(met for _need, met in states)
        yield Marker(
            kind="demands",
            id=main.id,
            at=_place(snapped, snapped.demand_nodes[main.id], main),
            symbol="cut" if is_cut else "connected",
            size=round(12 + 7 * math.sqrt(community.people / largest)) if is_cut else 9,
            title=community.label,
            lines=[f"{wording.people(people_of(need))}, {_state(need, is_met=met)}" for need, met in states],
            needs={need.service or "": 0 if met else None for need, met in states if names_services},
        )


def _sites(snapped: SnappedScenario) -> Iterator[Marker]:
    scenario = snapped.scenario
    clock = ScenarioClock(scenario, 0)
    tags = site_tags(scenario)
    stretches = closed_stretches(snapped) if snapped.graph.bounds else {}

    @cache
    def work(hours: float) -> str:
        return _("{duration} of work", duration=wording.duration(hours))

    for site in scenario.sites:
        is_open = site.is_open(scenario.now)
        if site.open_at is None:
            line = work(site.repair_hours)
        elif not scenario.past:
            line = _("Opens by itself {when}", when=clock.at(site.open_at))
        elif is_open:  # a crew may have done it
            line = _("Opened {when}", when=clock.at(site.open_at))
        else:
            line = _("Opens {when}", when=clock.at(site.open_at))
        yield Marker(
            kind="sites",
            id=site.id,
            at=_place(snapped, snapped.site_nodes[site.id]),
            symbol="site done" if is_open else "site" if site.blocks else "fault",
            size=19,
            title=site.label,
            lines=[line],
            tag=tags[site.id],
            stretch=list(map(lat_lons, stretches.get(site.id, ()))),
        )


def _depots(snapped: SnappedScenario) -> Iterator[Marker]:
    scenario = snapped.scenario
    bases = {depot.id for depot in bases_of(scenario)}
    for depot in scenario.depots:
        crews = [crew.label for crew in scenario.crews if crew.depot == depot.id]
        lines = [_("Base of {crews}", crews=wording.listing(crews))] * bool(crews)
        lines += [_("Relief starts here")] * depot.supply
        lines += [service_named(service).name for service in depot.offers]
        symbol, size = ("hospital", 17) if depot.id not in bases and HOSPITAL in depot.offers else ("depot", 21)
        place = _place(snapped, snapped.depot_nodes[depot.id], depot)
        yield Marker("depots", depot.id, place, symbol, size, depot.label, lines)


def _crews(snapped: SnappedScenario) -> Iterator[Marker]:
    scenario = snapped.scenario
    styles = crew_styles(scenario)
    line = _("Is next free here") if scenario.past else _("Starts here")
    for crew in scenario.crews:
        if crew.node is not None or crew.lon is not None:
            place = _place(snapped, snapped.crew_nodes[crew.id], crew)
            yield Marker("crews", crew.id, place, "stop", 18, crew.label, [line], badges=[_badge(styles[crew.id])])


def _badge(style: CrewStyle) -> Badge:
    return Badge(style.letter, style.colour, style.ink)


def _place(snapped: SnappedScenario, node: int, member: Located | None = None) -> LatLon:
    lon, lat = snapped.position(node, member) or (math.nan, math.nan)
    return round(lat, 7), round(lon, 7)
