"""GPX 1.1: for each crew a track, and a waypoint for its start, each stop and each rest."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from dashboard.exports.options import ExportedFile, ExportOptions
from dashboard.exports.plain import add, utc, xml_bytes
from dashboard.exports.report import PlanReport, Position
from dashboard.views.plan_view import timed_line
from dashboard.views.shifts import rest_words
from solver import Crew

_STYLE = "http://www.topografix.com/GPX/gpx_style/0/2"


def render(report: PlanReport, _: ExportOptions) -> ExportedFile:
    """The crews' waypoints and tracks. Points carry times only if the scenario has a start."""
    root = Element("gpx", version="1.1", creator="Roadmend", xmlns="http://www.topografix.com/GPX/1/1")
    metadata = add(root, "metadata")
    add(metadata, "name", report.title)
    add(metadata, "desc", " ".join([*report.notes(), report.credit]).strip())
    for crew in report.scenario.crews:
        for position, hours, name, description in _waypoints(report, crew):
            if position:
                point = _point(root, "wpt", report, position, hours)
                for tag, text in (("name", name), ("desc", description), ("type", crew.label)):
                    add(point, tag, text)
    for crew in report.scenario.crews:
        if report.legs[crew.id]:
            _track(root, report, crew)
    return ExportedFile(xml_bytes(root))


def _waypoints(report: PlanReport, crew: Crew) -> Iterator[tuple[Position | None, float, str, str]]:
    """A handheld cuts names short, so the stop's number comes first."""
    at = report.clock.at
    legs = report.legs[crew.id]
    order = f"Leaves {at(legs[0].depart)}." if legs else "Stands by."
    name = f"{report.styles[crew.id].letter}0 Start of {crew.label}"
    yield report.snapped.position(report.snapped.crew_nodes[crew.id]), crew.available, name, order
    for leg in legs:
        work = "" if leg.finish is None else f", starts {at(leg.start or 0)}, finishes {at(leg.finish)}"
        description = " ".join([f"Arrives {at(leg.arrive)}{work}.", *leg.waits])
        yield report.snapped.position(leg.node), leg.arrive, f"{leg.label} {leg.goal}", description
    for number, rest in enumerate(report.rests[crew.id], 1):
        name = f"{report.styles[crew.id].letter} rest {number}"
        yield rest.where.position, rest.begin, name, rest_words(report, rest)


def _track(root: Element, report: PlanReport, crew: Crew) -> None:
    """One segment, since some handhelds follow only the first."""
    track = add(root, "trk")
    style = report.styles[crew.id]
    add(track, "name", f"{style.letter} {crew.label}")
    add(add(add(track, "extensions"), "line", xmlns=_STYLE), "color", style.colour[1:])
    segment = add(track, "trkseg")
    positions, times = timed_line(report, crew.id)
    for position, hours in zip(positions.tolist(), times.tolist(), strict=True):
        _point(segment, "trkpt", report, position, hours)


def _point(parent: Element, tag: str, report: PlanReport, position: Position, hours: float) -> Element:
    lon, lat = position
    point = add(parent, tag, lat=f"{lat:.7f}", lon=f"{-180 if lon == 180 else lon:.7f}")
    if moment := report.clock.moment(hours):
        add(point, "time", utc(moment))
    return point
