"""The printed map of a whole plan, or of one crew's part in it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from dashboard.exports.print.ground import MapFrame, ProjectedRoads
from dashboard.exports.print.sheet import FAINT, SMALL, WHITE, Box, Sheet, TextStyle
from dashboard.exports.print.symbols import RELIEF_LINE, SYMBOLS, LegendEntry, legend, legend_height, mark, route_look
from dashboard.exports.report import PlanReport, Position
from dashboard.maps.scene import relief_lines
from dashboard.views import wording
from dashboard.views.colours import INK
from dashboard.workspace.places import named_places
from solver import Crew

CREWS_IN_LEGEND = 16
_STOP_GAPS = (4.5, 9, 15, 22, 30)
_SQUARE_POINTS_A_NAME = 9000
_SQUARE_POINTS_A_NUMBER = 4500
CROWDED = 80  # sites; a map of all crews with more has finer lines and marks
_DEPOT_TYPE = TextStyle(7.5, bold=True)
_COMMUNITY_TYPE = TextStyle(6.5, colour="#8f1d10")
_PLACE_TYPE = TextStyle(7, colour=FAINT)


class MapMark(NamedTuple):
    """A point to draw, with its key in SYMBOLS."""

    symbol: str
    position: Position
    name: str
    id: str


class PrintedMaps:
    """Draws a plan's maps on paper: of all crews, or of one. They share one projection of the roads."""

    def __init__(self, report: PlanReport) -> None:
        self.report = report
        graph = report.snapped.graph
        west, south, east, north = graph.bounds or (0, 0, 0, 0)
        self._whole = self._extent(report.scenario.crews, list(self._marks(None))) or [(west, south), (east, north)]
        self._is_crowded = len(report.scenario.sites) > CROWDED
        self.ground = ProjectedRoads(graph, self._whole)

    @property
    def is_wide(self) -> bool:
        """Whether the whole plan suits a sheet in landscape."""
        plane = self.ground.km(self._whole)
        width, height = plane.max(axis=0) - plane.min(axis=0)
        return bool(width > height)

    def draw(self, sheet: Sheet, box: Box, crew: Crew | None = None) -> None:
        """Fills the box with the map, its legend and its credit."""
        report = self.report
        marks = list(self._marks(crew))
        crews = [one for one in ([crew] if crew else report.scenario.crews) if report.legs[one.id]]
        relief = [] if crew else [line for line, _ in relief_lines(report)]
        keys = self._keys(sheet, crews, {one.symbol for one in marks}, bool(relief), alone=crew is not None)
        foot = box.bottom - 10
        frame = box._replace(bottom=foot - legend_height(sheet, keys, box.width) - 5)
        view = MapFrame(sheet, frame, self.ground, (crew and self._extent(crews, [])) or self._whole)
        view.draw_roads()
        for one in crews:
            look = self._look(one, alone=crew is not None)
            view.lines([leg.line for leg in report.legs[one.id]], report.styles[one.id].colour, **look)
        view.lines(relief, INK, **RELIEF_LINE)
        view.draw_furniture()
        unlabelled = self._draw_marks(view, marks, crew)
        legend(sheet, keys, box._replace(top=frame.bottom + 4))
        note = ""
        if unlabelled:
            where = "the table" if crew else "each crew's page of the briefing"
            note = f"No room to number {wording.counted(unlabelled, 'repair')}: see {where}."
        sheet.text(box.left, foot + 5, note, SMALL)
        credit = sheet.clipped(report.credit, box.width - sheet.measure(note, SMALL) - 10, SMALL)
        sheet.text(box.right, foot + 5, credit, SMALL, "right")

    def _marks(self, crew: Crew | None) -> Iterator[MapMark]:
        report = self.report
        scenario = self.report.scenario
        snapped = self.report.snapped
        found: list[tuple[str, Position | None, str, str]] = []
        for demand in sorted(scenario.demands if crew is None else (), key=lambda demand: -demand.weight):
            opens = report.opens[demand.id]
            symbol = "never" if opens is None else "cut" if opens else "connected"
            found.append(
                (symbol, report.snapped.position(snapped.demand_nodes[demand.id], demand), demand.label, demand.id)
            )
        for site in scenario.sites:
            team = [one for one, _ in report.visits.get(site.id, ())]
            symbol = "stop" if crew is None or crew in team else "other"
            if not team:
                symbol = "left" if site.open_at is None else "begun" if report.repairs_for(site.id) else "opens"
            found.append((symbol, report.snapped.position(snapped.site_nodes[site.id]), site.label, site.id))
        found += [
            ("start", report.snapped.position(snapped.crew_nodes[one.id]), one.label, one.id)
            for one in ([crew] if crew else scenario.crews)
            if snapped.crew_nodes[one.id] != snapped.depot_nodes[one.depot]
        ]
        found += [
            ("depot", report.snapped.position(snapped.depot_nodes[one.id], one), one.label, one.id)
            for one in scenario.depots
        ]
        return (MapMark(symbol, position, name, key) for symbol, position, name, key in found if position)

    def _extent(self, crews: Sequence[Crew], marks: Sequence[MapMark]) -> list[Position]:
        routes = [position for crew in crews for leg in self.report.legs[crew.id] for position in leg.line]
        return routes + [one.position for one in marks if one.symbol != "connected"]

    def _look(self, crew: Crew, *, alone: bool) -> dict[str, Any]:
        look = route_look(0 if alone else self.report.scenario.crews.index(crew))
        return look | {"linewidth": 1.0} if self._is_crowded and not alone else look

    def _keys(
        self, sheet: Sheet, crews: Sequence[Crew], symbols: set[str], relief: bool, *, alone: bool
    ) -> list[LegendEntry]:
        def route(crew: Crew, x: float, y: float) -> None:
            style = self.report.styles[crew.id]
            sheet.line([(x - 13, y), (x + 4, y)], style.colour, **self._look(crew, alone=alone))
            sheet.badge(x + 8, y, style.letter, style)

        def symbol(name: str, x: float, y: float) -> None:
            mark(sheet, SYMBOLS[name], [(x + 7, y)])

        keys = [LegendEntry(crew.label, partial(route, crew)) for crew in crews[:CREWS_IN_LEGEND]]
        if len(crews) > CREWS_IN_LEGEND:
            keys.append(
                LegendEntry(f"and {wording.counted(len(crews) - CREWS_IN_LEGEND, 'more crew')}", lambda x, y: None)
            )
        keys += [
            LegendEntry(SYMBOLS[name].name, partial(symbol, name)) for name in reversed(SYMBOLS) if name in symbols
        ]
        if relief:
            keys.append(
                LegendEntry("Relief path", lambda x, y: sheet.line([(x - 8, y), (x + 12, y)], INK, **RELIEF_LINE))
            )
        return keys

    def _draw_marks(self, view: MapFrame, marks: Sequence[MapMark], crew: Crew | None) -> int:
        """Returns how many stops found no room for their number."""
        seen = defaultdict(list)
        for one in marks:
            if spot := view.spot(one.position):
                seen[one.symbol].append((one, spot))
        for name, symbol in SYMBOLS.items():
            fine = self._is_crowded and name in ("connected", "other" if crew else "stop")
            mark(
                view.sheet, symbol._replace(radius=symbol.radius * (0.65 if fine else 1)), [at for _, at in seen[name]]
            )

        def keep_clear(*names: str) -> None:
            for name in names:
                reach = SYMBOLS[name].radius * 0.8
                for _, (x, y) in seen[name]:
                    view.room.take(Box(x - reach, y - reach, x + reach, y + reach))

        keep_clear("stop", "depot", "start", "left", "never")
        for one, spot in seen["depot"] + seen["start"]:
            _name(view, spot, one.name, _DEPOT_TYPE, (7, 12, 20, 30))
        # A crew goes to its first stops first, so on a crowded map those keep their numbers.
        stops = sorted(seen["stop"], key=lambda pair: self.report.finish[pair[0].id])
        area = view.frame.width * view.frame.height
        first = stops[: int(area / _SQUARE_POINTS_A_NUMBER)] if self._is_crowded and not crew else stops
        unlabelled = len(stops) - sum(self._number(view, one.id, spot, crew) for one, spot in first)
        keep_clear("cut", "opens", "begun", "other")
        for leg in self.report.legs[crew.id] if crew else ():  # no name may hide a turn from the driver
            view.room.take_line(view.project(leg.line))
        most = int(area / _SQUARE_POINTS_A_NAME)
        named = {
            one.name
            for one, spot in (seen["never"] + seen["cut"])[:most]
            if _name(view, spot, one.name, _COMMUNITY_TYPE, (4,))
        }
        for place in named_places(view.ground.graph):
            spot = view.spot((place.lon, place.lat)) if len(named) < 1.5 * most and place.name not in named else None
            if spot and view.sheet.fonts.covers(place.name) and _name(view, spot, place.name, _PLACE_TYPE, (0, 4)):
                named.add(place.name)
        return unlabelled

    def _number(self, view: MapFrame, site: str, spot: tuple[float, float], crew: Crew | None) -> bool:
        report = self.report
        sheet = view.sheet
        team = [crew] if crew else [one for one, _ in report.visits[site]]
        labels = [report.stop_label(one.id, site) for one in team]
        widths = [sheet.badge_width(label) for label in labels]
        box = view.room.place(*spot, sum(widths), 10, _STOP_GAPS)
        if box is None:
            return False
        _leader(sheet, spot, box)
        left = box.left
        for one, label, width in zip(team, labels, widths, strict=True):
            sheet.badge(left + width / 2, box.top + 5, label, report.styles[one.id])
            left += width
        return True


def _name(view: MapFrame, spot: tuple[float, float], name: str, look: TextStyle, gaps: tuple[float, ...]) -> bool:
    sheet = view.sheet
    name = sheet.clipped(name, 110, look)
    box = view.room.place(*spot, sheet.measure(name, look) + 3, look.size + 2, gaps)
    if box:
        if look is _DEPOT_TYPE:
            _leader(sheet, spot, box)
        sheet.box(box, WHITE, alpha=0.75)
        sheet.text(box.left + 1.5, box.top + box.height / 2, name, look)
    return box is not None


def _leader(sheet: Sheet, spot: tuple[float, float], box: Box) -> None:
    x, y = spot
    sheet.line([spot, (min(max(x, box.left), box.right), min(max(y, box.top), box.bottom))], INK, linewidth=0.45)
