"""What a map shows, as plain data. Positions are [lat, lon], as Leaflet takes them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from dashboard.languages import N_, _, current_language
from dashboard.maps.ground import hazard_shapes
from dashboard.maps.markers import Badge as Badge
from dashboard.maps.markers import Marker as Marker
from dashboard.maps.markers import add_plan, markers_of
from dashboard.maps.roads import LatLon as LatLon
from dashboard.maps.roads import lat_lons
from dashboard.views import wording
from dashboard.views.next_orders import coming_orders, is_long
from dashboard.views.plan_view import PlanView, Span, reconnected, timed_line, waiting_people
from dashboard.views.services import is_relief_alone, service_curve, services_of
from dashboard.views.work_orders import work_orders
from solver import Scenario
from solver.model.communities import community_by_demand
from solver.model.members import Crew, Kind
from solver.model.snapped import SnappedScenario

FRAMING_SITES = 10  # more than this fill the first view by themselves

_SYMBOL_NAMES = {
    "site": N_("Blocked road"),
    "fault": N_("Fault, road open"),
    "site done": N_("Open again"),
    "closed-line": N_("Closed"),
    "open-line": N_("Open again"),
    "cut": N_("Cut off"),
    "cut done": N_("Reconnected"),
    "connected": N_("Not cut off"),
    "depot": N_("Depot"),
    "hospital": N_("Hospital"),
}
_NAMES_WITH_SERVICES = {"cut": N_("In need"), "cut done": N_("Served again"), "connected": N_("Served")}
# The scripts' own words, by their key there.
_WORDS = {
    "relief": N_("Relief path"),
    "hazard": N_("Hazard"),
    "later": N_("Later work"),
    "sites": N_("Sites"),
    "demands": N_("Communities"),
    "depots": N_("Hospitals"),
    "zoom": N_("Click to zoom in"),
    "showAll": N_("Show all"),
    "service": N_("Colour communities by"),
    "allNeeds": N_("All needs"),
    "slider": N_("Minutes from the start of the response"),
    "start": N_("Start"),
    "night": N_("No crew on duty"),
    "play": N_("Play"),
    "pause": N_("Pause"),
}

Captions = list[tuple[float, str]]  # of the time slider, each from its hour on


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
    stops: list[tuple[int, float]] = field(default_factory=list)  # the number of each, and when it is finished
    faint_from: float | None = None  # when its later work begins


@dataclass
class ServiceView:
    """A service by which the communities can be coloured."""

    id: str  # as in a marker's `needs`
    name: str
    steps: Captions = field(default_factory=list)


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
    steps: Captions = field(default_factory=list)
    nights: list[Span] = field(default_factory=list)  # when no crew is on duty
    clock: list[tuple[float, float]] = field(default_factory=list)  # see ScenarioClock.settings
    hazard_areas: list[list[list[LatLon]]] = field(default_factory=list)
    hazard_lines: list[list[LatLon]] = field(default_factory=list)
    services: list[ServiceView] = field(default_factory=list)
    language: str = field(default_factory=current_language)
    words: dict[str, str] = field(default_factory=lambda: {key: _(words) for key, words in _WORDS.items()})


def bare_scene(snapped: SnappedScenario) -> Scene:
    """Nothing but the roads."""
    return Scene(bounds=_bounds(snapped, []))


def situation_scene(
    snapped: SnappedScenario, cut_off: Collection[str], selection: tuple[Kind, str] | None = None
) -> Scene:
    """The scenario's markers and hazards. A community is red if any of its needs is in `cut_off`."""
    scenario = snapped.scenario
    markers = markers_of(snapped, cut_off)
    if selection and selection[0] == "demands" and (community := community_by_demand(scenario).get(selection[1])):
        selection = ("demands", community.main.id)
    for marker in markers:
        marker.selected = (marker.kind, marker.id) == selection
    rare = {marker.symbol for marker in markers} | {"closed-line" for marker in markers if marker.stretch}
    scene = Scene(markers, _bounds(snapped, markers), _legend(scenario, {"site", "cut", "connected", "depot"} | rare))
    areas, lines = hazard_shapes(scenario.hazards)
    scene.hazard_areas = [list(map(lat_lons, rings)) for rings in areas]
    scene.hazard_lines = list(map(lat_lons, lines))
    return scene


def service_views(scenario: Scenario) -> list[ServiceView]:
    """What a scene may offer to colour its communities by. Nothing, where there is no choice."""
    services = services_of(scenario)
    return [ServiceView(service.id or "", service.name) for service in services if len(services) > 1]


def plan_scene(plan_view: PlanView, *, whole: bool = False, close_up: bool = False) -> Scene:
    """The markers with their times, the crews' routes, the relief paths, and what the slider needs.

    Unless it is `whole`, work after each crew's next shift is faint. A `close_up`, or any long plan, opens on the
    work that is not.
    """
    scenario = plan_view.scenario
    plan = plan_view.plan
    scene = situation_scene(plan_view.snapped, {demand for demand, opens in plan_view.opens.items() if opens != 0})
    add_plan(scene.markers, plan_view, whole=whole)
    symbols = {marker.symbol for marker in scene.markers if not marker.badges}
    if "cut" in symbols:
        symbols.add("cut done")
    if any(marker.stretch for marker in scene.markers):
        symbols = symbols - {"site done"} | {"closed-line", "open-line"}
    scene.legend = _legend(scenario, symbols)
    scene.crews = [_track(plan_view, crew, whole=whole) for crew in scenario.crews]
    scene.relief = [ReliefLine(lat_lons(np.reshape(line, (-1, 2))), opens) for line, opens in relief_lines(plan_view)]
    stops = [marker for marker in scene.markers if marker.kind == "sites" and marker.badges]
    coming = [stop.at for stop in stops if not stop.faint]
    if coming and len(stops) > FRAMING_SITES and (close_up or is_long(plan_view)):
        scene.bounds = box_round([*coming, *(start for track in scene.crews for start in track.line[:1])])
    scene.now = scenario.now
    scene.horizon = plan_view.horizon
    scene.clock = plan_view.clock.settings()
    scene.nights = plan_view.nights(plan_view.horizon)
    words = (_("cut off"), _("Nobody is cut off")) if is_relief_alone(scenario) else (_("in need"), _("Nobody waits"))
    scene.steps = _captions(reconnected(scenario, plan), waiting_people(scenario, plan), *words)
    scene.services = service_views(scenario)
    for view, service in zip(scene.services, services_of(scenario), strict=False):
        curve = service_curve(scenario, plan, service.id)
        view.steps = _captions(curve.steps, curve.waiting, service.lacking, _("Nobody waits"))
    return scene


def box_round(places: Sequence[LatLon]) -> tuple[LatLon, LatLon]:
    """The south-west and north-east corners of the smallest box that holds the places."""
    lats, lons = zip(*places, strict=True)
    return (min(lats), min(lons)), (max(lats), max(lons))


def _captions(steps: Sequence[tuple[float, float]], waiting: float, lacking: str, nobody: str) -> Captions:
    left = [(hours, round(waiting - served, 6)) for hours, served in steps]
    return [(hours, f"{wording.people(people)} {lacking}" if people > 0 else nobody) for hours, people in left]


def relief_lines(plan_view: PlanView) -> Iterator[tuple[list[tuple[float, float]], float]]:
    """Each relief path as lon and lat, with when it opens. It starts where it leaves those that open before it."""
    drawn: set[tuple[str, str]] = set()
    for opens, path in sorted((one.opens, one.path) for one in plan_view.plan.demands if one.opens and one.path):
        own = next((index for index, step in enumerate(pairwise(path)) if step not in drawn), None)
        if own is not None:
            drawn.update(pairwise(path[own:]))
            yield plan_view.snapped.graph.line_along(path[own:]), opens


def _track(plan_view: PlanView, crew: Crew, *, whole: bool) -> CrewTrack:
    points, times = timed_line(plan_view, crew.id)
    track = CrewTrack(crew.label, *plan_view.styles[crew.id], line=lat_lons(points), times=times.round(4).tolist())
    track.rests = [(one.begin, one.end) for one in plan_view.ahead(crew.id) if one.kind == "Resting"]
    orders = work_orders(plan_view)[crew.id]
    track.stops = [(stop.number, round(stop.finish, 4)) for order in orders for stop in order.stops]
    coming = coming_orders(orders)
    if not whole and len(coming) < len(orders):
        track.faint_from = round(coming[-1].finish, 4)
    return track


def _legend(scenario: Scenario, symbols: Collection[str]) -> list[tuple[str, str]]:
    names = _SYMBOL_NAMES if is_relief_alone(scenario) else _SYMBOL_NAMES | _NAMES_WITH_SERVICES
    return [(symbol, _(name)) for symbol, name in names.items() if symbol in symbols]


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
