"""What lies under a printed map: its projection, water, hazards and roads, the scale bar and the north arrow."""

import math
from collections.abc import Sequence

import numpy as np

from dashboard.exports.print.labels import LabelGrid
from dashboard.exports.print.sheet import WHITE, Box, Pen, Sheet, Spot, TextStyle
from dashboard.exports.print.symbols import LegendEntry, area_key
from dashboard.exports.report import Position
from dashboard.languages import _, pgettext
from dashboard.maps.ground import ground_of
from dashboard.maps.roads import rank_of
from dashboard.views.colours import HAZARD, INK, WATER, WATER_EDGE
from solver.model.graph import Floats, Ints
from solver.model.snapped import SnappedScenario
from solver.roads.geometry import on_plane, packed_shapes, spans_of, wrapped

Line = Sequence[Position] | Floats

SMALLEST_KM = 0.5  # a map shows at least this much, so that a lone site has its streets round it
SQUARE_POINTS_A_ROAD = 10  # with less, the smallest roads would only grey the page
STREAMS_FROM_POINTS_A_KM = 15
_PADDING = 20
_GRAIN = 0.7  # points; a line's corners that are closer are not all drawn
_ROAD_PENS = (Pen("#d3d1c8", 0.25), Pen("#c3c5bf", 0.35), Pen("#a9ada6", 0.6), Pen("#8f958f", 0.95))  # by rank
_LAND = "#fbfaf6"
_FADE_WIDTHS = (2, 4, 6, 9, 12, 16, 20, 25, 30, 36)
_SHORTEST_CUT_DEGREES = 0.005
_HAZARD_EDGE = Pen(HAZARD, 0.5, opacity=0.8)
_HAZARD_OPACITY = 0.13
_SCALE_TYPE = TextStyle(7)


class PlaneLines:
    """Lines in km east and north of a map's middle, each with its bounds."""

    def __init__(self, points: Floats, counts: Ints) -> None:
        self.points = points
        self.spans = spans_of(counts)
        firsts = self.spans[:, 0]
        # NaN spreads through both, so a road with no coordinates is in no view.
        self._low = np.minimum.reduceat(points, firsts) if len(firsts) else points
        self._high = np.maximum.reduceat(points, firsts) if len(firsts) else points

    def within(self, low: Floats, high: Floats) -> Ints:
        """The lines that may show between two corners."""
        return np.flatnonzero(((self._high >= low) & (self._low <= high)).all(axis=1))


class ProjectedGround:
    """The roads, water and hazards on a plane, worked out once for all the maps of an export."""

    def __init__(self, snapped: SnappedScenario, around: Sequence[Position]) -> None:
        graph = self.graph = snapped.graph
        lon, lat = np.array(around).T
        self._origin = np.array([lon[0] + wrapped(lon - lon[0]).mean(), lat.mean()])
        self.ranks = np.array([rank_of(tags) for tags in graph.tags], int)
        points, counts = packed_shapes(graph, np.arange(len(graph.tail)))
        self.roads = PlaneLines(self.km(points), counts)
        ground = ground_of(snapped)
        self.waters = [self.flattened(area) for area in ground.waters]
        self.water_ends = self.flattened([edge for area in ground.waters for edge in _cut_edges(area[0])])
        self.shores = self.flattened(ground.coasts)
        self.rivers = self.flattened(ground.rivers)
        self.streams = self.flattened(ground.streams)
        self.hazard_areas = [self.flattened(area) for area in ground.hazard_areas]
        self.hazard_lines = self.flattened(ground.hazard_lines)

    def km(self, positions: Line) -> Floats:
        """Longitudes and latitudes as km east and north of the middle."""
        return on_plane(np.asarray(positions, float).reshape(-1, 2), self._origin)

    def flattened(self, lines: Sequence[Line]) -> PlaneLines:
        """Lines of longitudes and latitudes, on the plane."""
        lines = [line for line in lines if len(line) > 1]
        counts = np.array([len(line) for line in lines], np.int64)
        return PlaneLines(self.km(np.concatenate([np.empty((0, 2)), *lines])), counts)

    def keys(self, sheet: Sheet) -> list[LegendEntry]:
        """The legend's entry for a hazard, if there is one. Water and roads need none."""
        if not (self.hazard_areas or len(self.hazard_lines.spans)):
            return []
        return [area_key(sheet, _("Hazard"), HAZARD, _HAZARD_OPACITY, _HAZARD_EDGE)]


def _cut_edges(ring: Floats) -> list[Floats]:
    """The long sides of a water's outline that run along its bounding box, where the data was cut."""
    on_box = (ring == ring.min(axis=0)) | (ring == ring.max(axis=0))
    steps = np.diff(ring, axis=0)
    is_cut = (on_box[:-1] & (steps == 0)).any(axis=1) & (np.hypot(*steps.T) > _SHORTEST_CUT_DEGREES)
    return [ring[index : index + 2] for index in np.flatnonzero(is_cut)]


class MapFrame:
    """A frame on a sheet that shows all of some positions, with north up."""

    def __init__(
        self, sheet: Sheet, frame: Box, ground: ProjectedGround, shown: Line, least_km: float = SMALLEST_KM
    ) -> None:
        self.sheet = sheet
        self.frame = frame
        self.ground = ground
        self.room = LabelGrid(frame)
        plane = ground.km(shown)
        low = plane.min(axis=0)
        high = plane.max(axis=0)
        size = np.array([frame.width, frame.height])
        self._middle = (low + high) / 2
        self._centre = size / 2 + (frame.left, frame.top)
        self.points_a_km = float(((size - 2 * _PADDING) / np.maximum(high - low, least_km)).min())
        reach = size / 2 / self.points_a_km
        self._corners = (self._middle - reach, self._middle + reach)

    def project(self, positions: Line) -> Floats:
        """Longitudes and latitudes as points on the sheet."""
        return self._on_sheet(self.ground.km(positions))

    def spot(self, position: Position) -> Spot | None:
        """Where a position lies on the sheet, or None outside the frame."""
        return self.spots([position])[0]

    def spots(self, positions: Line) -> list[Spot | None]:
        """As `spot`, for many."""
        left, top, right, bottom = self.frame
        points = self.project(positions).tolist()
        return [(x, y) if left + 3 < x < right - 3 and top + 3 < y < bottom - 3 else None for x, y in points]

    def roads_in_view(self) -> Ints:
        """The roads that may show in the frame."""
        return self.ground.roads.within(*self._corners)

    def lines(self, lines: Sequence[Line], pen: Pen) -> None:
        """Draws lines of longitudes and latitudes."""
        self._stroke(self.ground.flattened(lines), pen)

    def draw_ground(self) -> None:
        """Draws the land, water and hazards, and on them the roads, bolder by rank and as the scale grows."""
        ground = self.ground
        boldness = min(3.5, max(1, self.points_a_km / 40))
        self.sheet.box(self.frame, _LAND)
        for water in ground.waters:
            self.sheet.area(self._seen(water), WATER)
        self._stroke(ground.shores, Pen(WATER_EDGE))
        for width in _FADE_WIDTHS:  # the water fades where the data ends, or that would be taken for a shore
            self._stroke(ground.water_ends, Pen(_LAND, width, opacity=0.2))
        self._stroke(ground.rivers, Pen(WATER_EDGE, 0.8 * boldness))
        if self.points_a_km > STREAMS_FROM_POINTS_A_KM:
            self._stroke(ground.streams, Pen(WATER_EDGE, 0.3 * boldness))
        for hazard in ground.hazard_areas:
            self.sheet.area(self._seen(hazard), HAZARD, _HAZARD_EDGE, _HAZARD_OPACITY)
        self._stroke(ground.hazard_lines, _HAZARD_EDGE._replace(width=1.5))
        roads = self.roads_in_view()
        for rank in (0, 1):
            larger = roads[ground.ranks[roads] != rank]
            if len(larger) and len(roads) * SQUARE_POINTS_A_ROAD > self.frame.width * self.frame.height:
                roads = larger
        for rank, pen in enumerate(_ROAD_PENS):
            lines = self._picked(ground.roads, roads[ground.ranks[roads] == rank])
            self.sheet.lines(lines, pen._replace(width=pen.width * boldness))

    def draw_furniture(self) -> None:
        """The scale bar, the north arrow and the frame."""
        sheet = self.sheet
        left, top, right, bottom = self.frame
        most = min(90, self.frame.width / 4) / self.points_a_km
        unit = 10 ** math.floor(math.log10(most))
        km = max(step * unit for step in (1, 2, 5) if step * unit <= most)
        length = km * self.points_a_km
        label = f"{km:g} km" if km >= 1 else f"{km * 1000:g} m"
        plate = Box(left + 2, bottom - 13, left + 13 + length + _SCALE_TYPE.width(label), bottom - 2)
        sheet.box(plate, WHITE, opacity=0.85)
        sheet.box(Box(left + 6, bottom - 9, left + 6 + length, bottom - 6), WHITE, Pen(INK))
        sheet.box(Box(left + 6, bottom - 9, left + 6 + length / 2, bottom - 6), INK)
        sheet.text(left + 10 + length, bottom - 7.5, label, _SCALE_TYPE)
        x = right - 9
        y = top + 12
        sheet.area([[(x, y), (x + 3.5, y + 11), (x, y + 8.5), (x - 3.5, y + 11)]], INK, Pen(WHITE))
        sheet.text(x, top + 7, pgettext("north", "N"), TextStyle(7, bold=True), "middle")
        sheet.box(self.frame, edge=Pen("#8a949a"))
        self.room.take(plate)
        self.room.take(Box(x - 6, top, right, y + 13))

    def _on_sheet(self, km: Floats) -> Floats:
        return np.asarray((km - self._middle) * (self.points_a_km, -self.points_a_km) + self._centre)

    def _stroke(self, lines: PlaneLines, pen: Pen) -> None:
        self.sheet.lines(self._seen(lines), pen)

    def _seen(self, lines: PlaneLines) -> list[Floats]:
        return self._picked(lines, lines.within(*self._corners))

    def _picked(self, lines: PlaneLines, picked: Ints) -> list[Floats]:
        """These of the lines on the sheet, less the corners that no printer would show."""
        if not len(picked):
            return []
        starts, stops = lines.spans[picked].T
        counts = stops - starts
        spans = spans_of(counts)
        points = self._on_sheet(lines.points[np.repeat(starts - spans[:, 0], counts) + np.arange(counts.sum())])
        kept = np.asarray(np.diff(np.floor(points / _GRAIN), axis=0, prepend=np.nan).any(axis=1))
        kept[spans[:, 0]] = True
        kept[spans[:, 1] - 1] = True
        points = points[kept]
        ends = kept.cumsum()[spans[:, 1] - 1].tolist()
        return [points[start:end] for start, end in zip([0, *ends], ends, strict=False)]
