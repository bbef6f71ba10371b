"""What lies under a printed map: its projection, the roads, the scale bar and the north arrow."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.path import Path

from dashboard.exports.print.labels import LabelGrid
from dashboard.exports.print.sheet import WHITE, Box, Sheet, TextStyle
from dashboard.exports.report import Position
from dashboard.maps.roads import rank_of
from dashboard.views.colours import INK
from solver.model.graph import Floats, Graph
from solver.roads.geometry import on_plane, packed_shapes, spans_of, wrapped

SMALLEST_KM = 1.2  # a map shows at least this much, so that a lone site has its streets round it
MOST_ROADS = 30_000  # beyond this the smallest roads would only grey the page
_PADDING = 26
_ROAD_LOOKS = ((0.2, "#d9d7cf"), (0.25, "#cfd0cb"), (0.55, "#b5b8b2"), (0.9, "#9ca19c"))  # by rank


class ProjectedRoads:
    """The roads in km east and north of their middle, worked out once for all the maps of an export."""

    def __init__(self, graph: Graph, around: Sequence[Position]) -> None:
        self.graph = graph
        lon, lat = np.array(around).T
        self._origin = np.array([lon[0] + wrapped(lon - lon[0]).mean(), lat.mean()])
        self._ranks = np.array([rank_of(tags) for tags in graph.tags], int)
        points, counts = packed_shapes(graph, np.arange(len(graph.tail)))
        plane = self.km(points)
        firsts = spans_of(counts)[:, 0]
        # NaN spreads through both, so a road with no coordinates is in no view.
        self._low = np.minimum.reduceat(plane, firsts)
        self._high = np.maximum.reduceat(plane, firsts)

    def km(self, positions: Sequence[Position] | Floats) -> Floats:
        """Longitudes and latitudes as km east and north of the middle."""
        return on_plane(np.asarray(positions, float).reshape(-1, 2), self._origin)

    def roads_within(self, low: Floats, high: Floats) -> list[np.ndarray]:
        """For each rank, the roads that may show between two corners given in km."""
        seen = ((self._high >= low) & (self._low <= high)).all(axis=1)
        for rank in (0, 1):
            if seen.sum() > MOST_ROADS:
                seen &= self._ranks != rank
        return [np.flatnonzero(seen & (self._ranks == rank)) for rank in range(len(_ROAD_LOOKS))]


class MapFrame:
    """A frame on a sheet that shows all of some positions, with north up."""

    def __init__(self, sheet: Sheet, frame: Box, ground: ProjectedRoads, shown: Sequence[Position]) -> None:
        self.sheet = sheet
        self.frame = frame
        self.ground = ground
        self.room = LabelGrid(frame)
        plane = ground.km(shown)
        low = plane.min(axis=0)
        high = plane.max(axis=0)
        self._size = np.array([frame.width, frame.height])
        self._middle = (low + high) / 2
        self.points_a_km = float(((self._size - 2 * _PADDING) / np.maximum(high - low, SMALLEST_KM)).min())

    def project(self, positions: Sequence[Position] | Floats) -> Floats:
        """Longitudes and latitudes as points on the sheet."""
        centre = self._size / 2 + (self.frame.left, self.frame.top)
        return np.asarray((self.ground.km(positions) - self._middle) * (self.points_a_km, -self.points_a_km) + centre)

    def spot(self, position: Position | None) -> tuple[float, float] | None:
        """Where a position lies on the sheet, or None outside the frame."""
        if position is None:
            return None
        ((x, y),) = self.project([position]).tolist()
        frame = self.frame
        return (x, y) if frame.left + 3 < x < frame.right - 3 and frame.top + 3 < y < frame.bottom - 3 else None

    def lines(self, lines: Sequence[Sequence[Position]], colour: str, **look: Any) -> None:
        """Draws lines of longitudes and latitudes, all with one look."""
        if lines := [line for line in lines if len(line) > 1]:
            self._stroke(np.concatenate(lines), np.array([len(line) for line in lines]), colour, look)

    def draw_roads(self) -> None:
        """Draws the background, and on it the roads, bolder by rank and as the scale grows."""
        self.sheet.box(self.frame, "#fbfaf6")
        reach = self._size / 2 / self.points_a_km
        boldness = min(2.5, max(1, self.points_a_km / 40))
        ranks = self.ground.roads_within(self._middle - reach, self._middle + reach)
        for roads, (width, colour) in zip(ranks, _ROAD_LOOKS, strict=True):
            if len(roads):
                self._stroke(*packed_shapes(self.ground.graph, roads), colour, {"linewidth": width * boldness})

    def draw_furniture(self) -> None:
        """The scale bar, the north arrow and the frame."""
        sheet = self.sheet
        (left, top, right, bottom) = self.frame
        most = min(90, self.frame.width / 4) / self.points_a_km
        unit = 10 ** math.floor(math.log10(most))
        km = max(step * unit for step in (1, 2, 5) if step * unit <= most)
        length = km * self.points_a_km
        label = f"{km:g} km" if km >= 1 else f"{km * 1000:g} m"
        plate = Box(left + 3, bottom - 16, left + 16 + length + sheet.measure(label, TextStyle(7)), bottom - 3)
        sheet.box(plate, WHITE, alpha=0.85)
        sheet.box(Box(left + 8, bottom - 11, left + 8 + length, bottom - 8), WHITE, INK)
        sheet.box(Box(left + 8, bottom - 11, left + 8 + length / 2, bottom - 8), INK)
        sheet.text(left + 12 + length, bottom - 9.5, label, TextStyle(7))
        x = right - 13
        y = top + 16
        sheet.path(Path([(x, y), (x + 4.5, y + 15), (x, y + 11.5), (x - 4.5, y + 15), (x, y)], closed=True), INK, WHITE)
        sheet.text(x, top + 10, "N", TextStyle(8, bold=True), "centre")
        sheet.box(self.frame, line="#8a949a")
        self.room.take(plate)
        self.room.take(Box(x - 8, top, right, y + 18))

    def _stroke(self, positions: Floats, counts: np.ndarray, colour: str, look: dict[str, Any]) -> None:
        codes = np.full(len(positions), Path.LINETO)
        codes[spans_of(counts)[:, 0]] = Path.MOVETO
        points = self.project(positions).round(2)  # finer than any printer, and half the size in a file
        self.sheet.path(Path(points, codes), line=colour, clip=self.frame, **look)
