"""What a map shows, as plain data. Positions are [lat, lon], as Leaflet takes them."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from dashboard.maps.roads import DECIMALS
from dashboard.views import wording
from dashboard.views.clock import ScenarioClock
from dashboard.views.colours import CrewStyle, crew_styles
from dashboard.views.plan_view import PlanView, Span, reconnected, timed_line, waiting_people
from dashboard.views.reasons import reasons
from solver.model.members import Crew, Kind, Located
from solver.model.snapped import SnappedScenario

LatLon = tuple[float, float]

FRAMING_SITES = 10  # more than this fill the first view by themselves

_SYMBOL_NAMES = {
    "site": "Blocked road",
    "fault": "Fault, road open",
    "site done": "Open again",
    "cut": "Cut off",
    "cut done": "Reconnected",
    "connected": "Not cut off",
    "depot": "Depot",
}


@dataclass
class Badge:
    """A label in a crew's colour on a marker, such as B3."""

    text: str
    colour: str
    ink: str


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


@dataclass
class CrewTrack:
    """A crew's route, for the slider to move it along: it is at line[i] at times[i]."""

    name: str
    letter: str
    colour: str
    ink: str
    line: list[LatLon]
    times: list[float]
    rests: list[Span] = field(default_factory=list)


@dataclass
class ReliefLine:
    """A piece of a relief path, drawn from the hour at which it `opens`."""

    line: list[LatLon]
    opens: float


@dataclass
class Scene:
    """Everything on one map but the roads. It is sent to static/map.js as JSON."""

    markers: list[Marker] = field(default_factory=list)
    bounds: tuple[LatLon, LatLon] | None = None  # the first view
    legend: list[tuple[str, str]] = field(default_factory=list)
    tool: str | None = None  # None for a map that takes no clicks
    hint: str | None = None
    area: Sequence[tuple[float, float]] = ()
    outlines: list[list[list[LatLon]]] = field(default_factory=list)  # areas of an import, as rings
    traces: list[list[LatLon]] = field(default_factory=list)  # lines of an import
    focus: tuple[LatLon, LatLon] | None = None  # the view moves here whenever this changes
    focus_zoom: int = 15  # and comes no nearer than this
    rings: list[LatLon] = field(default_factory=list)  # round the places of the check-up's findings
    crews: list[CrewTrack] = field(default_factory=list)
    relief: list[ReliefLine] = field(default_factory=list)
    stretches: list[list[LatLon]] = field(default_factory=list)  # roads picked out in red
    now: float = 0  # where the time slider starts
    horizon: float = 0
    steps: list[tuple[float, str]] = field(default_factory=list)  # the time slider's captions
    nights: list[Span] = field(default_factory=list)  # when no crew is on duty
    clock: list[tuple[float, float]] = field(default_factory=list)  # see ScenarioClock.settings


def situation_scene(
    snapped: SnappedScenario, cut_off: Collection[str], selection: tuple[Kind, str] | None = None
) -> Scene:
    """The scenario's markers, with the communities in `cut_off` in red."""
    markers = [marker for marker in _markers(snapped, cut_off) if not math.isnan(marker.at[0])]
    for marker in markers:
        marker.selected = (marker.kind, marker.id) == selection
    rare = {marker.symbol for marker in markers}
    return Scene(markers, _bounds(snapped, markers), _legend({"site", "cut", "connected", "depot"} | rare))


def plan_scene(plan_view: PlanView) -> Scene:
    """The markers with their times, the crews' routes, the relief paths, and what the slider needs."""
    snapped = plan_view.snapped
    scenario = plan_view.scenario
    plan = plan_view.plan
    scene = situation_scene(snapped, {demand for demand, opens in plan_view.opens.items() if opens != 0})
    _add_times(scene.markers, plan_view)
    symbols = {marker.symbol for marker in scene.markers if not marker.badges}
    scene.legend = _legend(symbols | ({"cut done"} if "cut" in symbols else set()))
    scene.crews = [_track(plan_view, crew) for crew in scenario.crews]
    scene.relief = [ReliefLine(_line(line), opens) for line, opens in relief_lines(plan_view)]
    scene.now = scenario.now
    scene.horizon = plan_view.horizon
    scene.clock = plan_view.clock.settings()
    scene.nights = plan_view.nights(plan_view.horizon)
    total = waiting_people(scenario, plan)
    for hours, people in reconnected(scenario, plan):
        left = round(total - people, 6)
        scene.steps.append((hours, f"{wording.people(left)} cut off" if left > 0 else "Nobody is cut off"))
    return scene


def box_round(places: Sequence[LatLon]) -> tuple[LatLon, LatLon]:
    """The south-west and north-east corners of the smallest box that holds the places."""
    lats, lons = zip(*places, strict=True)
    return (min(lats), min(lons)), (max(lats), max(lons))


def _markers(snapped: SnappedScenario, cut_off: Collection[str]) -> Iterator[Marker]:
    scenario = snapped.scenario

    def at(node: int, member: Located | None = None) -> LatLon:
        lon, lat = snapped.position(node, member) or (math.nan, math.nan)
        return lat, lon

    heaviest = max((demand.weight for demand in scenario.demands), default=0) or 1
    for demand in scenario.demands:
        cut = demand.id in cut_off
        size = round(12 + 7 * math.sqrt(demand.weight / heaviest)) if cut else 9
        lines = [f"{wording.people(demand.weight)}, {'cut off' if cut else 'not cut off'}"]
        place = at(snapped.demand_nodes[demand.id], demand)
        yield Marker("demands", demand.id, place, "cut" if cut else "connected", size, demand.label, lines)
    clock = ScenarioClock(scenario, 0)
    for site in scenario.sites:
        symbol = "site done" if site.is_open(scenario.now) else "site" if site.blocks else "fault"
        if site.open_at is None:
            lines = [f"{wording.duration(site.repair_hours)} of work"]
        elif scenario.past:  # a crew may have done it
            lines = [f"{'Opened' if site.is_open(scenario.now) else 'Opens'} {clock.at(site.open_at)}"]
        else:
            lines = [f"Opens by itself {clock.at(site.open_at)}"]
        yield Marker("sites", site.id, at(snapped.site_nodes[site.id]), symbol, 19, site.label, lines)
    for depot in scenario.depots:
        crews = [crew.label for crew in scenario.crews if crew.depot == depot.id]
        lines = [f"Base of {wording.listing(crews)}"] * bool(crews) + ["Relief starts here"] * depot.supply
        yield Marker("depots", depot.id, at(snapped.depot_nodes[depot.id], depot), "depot", 21, depot.label, lines)
    styles = crew_styles(scenario)
    for crew in scenario.crews:
        if crew.node is not None or crew.lon is not None:
            badges = [_badge(styles[crew.id].letter, styles[crew.id])]
            place = at(snapped.crew_nodes[crew.id], crew)
            lines = ["Is next free here" if scenario.past else "Starts here"]
            yield Marker("crews", crew.id, place, "stop", 18, crew.label, lines, badges=badges)


def _add_times(markers: Sequence[Marker], plan_view: PlanView) -> None:
    why = reasons(plan_view) | {site.id: site.reason for site in plan_view.plan.unrepaired}
    for marker in markers:
        if marker.kind == "demands" and marker.symbol == "cut":
            marker.done = plan_view.opens[marker.id]
            when = "never reached" if marker.done is None else f"reached {plan_view.clock.at(marker.done)}"
            marker.lines = [f"{wording.people(plan_view.demands[marker.id].weight)}, {when}"]
        elif marker.kind == "sites":
            marker.done = plan_view.finish.get(marker.id)
            for crew, stop in plan_view.visits.get(marker.id, ()):
                marker.symbol = "stop"
                marker.badges.append(_badge(plan_view.stop_label(crew.id, marker.id), plan_view.styles[crew.id]))
                times = f"{plan_view.clock.cell(stop.start or 0)} to {plan_view.clock.cell(stop.finish or 0)}"
                marker.lines.append(f"{crew.label}: {times}")
            if marker.id in why:
                marker.lines.append(why[marker.id])


def relief_lines(plan_view: PlanView) -> Iterator[tuple[list[tuple[float, float]], float]]:
    """Each relief path as lon and lat, with when it opens. It starts where it leaves those that open before it."""
    drawn: set[tuple[str, str]] = set()
    for opens, path in sorted((one.opens, one.path) for one in plan_view.plan.demands if one.opens and one.path):
        steps = list(pairwise(path))
        own = next((index for index, step in enumerate(steps) if step not in drawn), len(steps))
        drawn.update(steps)
        yield plan_view.snapped.graph.line_along(path[own:]), opens


def _track(plan_view: PlanView, crew: Crew) -> CrewTrack:
    track = CrewTrack(crew.label, *plan_view.styles[crew.id], line=[], times=[])
    track.rests = [(one.begin, one.end) for one in plan_view.ahead(crew.id) if one.kind == "Resting"]
    for (lon, lat), hours in timed_line(plan_view, crew.id):
        track.line.append((round(lat, DECIMALS), round(lon, DECIMALS)))
        track.times.append(round(hours, 4))
    return track


def _line(line: list[tuple[float, float]]) -> list[LatLon]:
    return [(lat, lon) for lon, lat in np.round(line, DECIMALS).tolist()]


def _badge(text: str, style: CrewStyle) -> Badge:
    return Badge(text, style.colour, style.ink)


def _legend(symbols: Collection[str]) -> list[tuple[str, str]]:
    return [(symbol, name) for symbol, name in _SYMBOL_NAMES.items() if symbol in symbols]


def _bounds(snapped: SnappedScenario, markers: Sequence[Marker]) -> tuple[LatLon, LatLon] | None:
    """Round what is marked, or round all the roads until enough is."""
    places = [marker.at for marker in markers if marker.kind != "demands"]
    if len(places) <= FRAMING_SITES:
        places = [marker.at for marker in markers]
    if len(places) > 2:
        return box_round(places)
    if snapped.graph.bounds is None:
        return None
    west, south, east, north = snapped.graph.bounds
    return (south, west), (north, east)
