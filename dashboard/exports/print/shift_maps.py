"""A crew's maps for one shift: its whole route, and close-ups of the places where it works."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dashboard.exports.crew_shifts import CrewShift
from dashboard.exports.print.ground import SMALLEST_KM, Line, MapFrame
from dashboard.exports.print.labels import points_along
from dashboard.exports.print.lettering import badge_beside, name_beside, name_places, name_streets
from dashboard.exports.print.maps import DAMAGE_PEN, MapMark, PrintedMaps, draw_marks
from dashboard.exports.print.sheet import SMALL, WHITE, Box, Pen, Sheet, TextStyle
from dashboard.exports.print.symbols import legend, legend_height, line_key, symbol_keys
from dashboard.exports.report import Position
from dashboard.languages import _
from dashboard.views import wording
from dashboard.views.colours import INK
from dashboard.views.plan_view import driven_line
from dashboard.views.work_orders import WorkOrder

DRIVING_POINTS_A_KM = 140  # about 1:20,000, at which each street shows
MOST_CLOSE_UPS = 9
_MOST_ROWS = 18  # of orders and close-ups together, which then fit two pages; but 3 close-ups at least
_CLOSE_UP_KM = 0.8  # orders within this of each other share one
_CLOSE_UP_SPANS_KM = (SMALLEST_KM, 1, 2)  # a close-up widens until it shows some roads besides the crew's own
_ROADS_TO_STEER_BY = 12
_ARROW_EVERY_POINTS = 60
_SQUARE_POINTS_A_STREET = 5000
_TAG_TYPE = TextStyle(6.5, bold=True)


class ShiftMaps:
    """Draws the maps of one crew's sheet."""

    def __init__(self, maps: PrintedMaps, shift: CrewShift) -> None:
        self._maps = maps
        self._shift = shift
        self._snapped = maps.report.snapped
        self._style = maps.report.styles[shift.crew.id]
        graph = self._snapped.graph
        # A drive of the past may be on roads that were split otherwise.
        drives = [one for one in shift.activities if one.path and (graph.find_arcs(one.path) >= 0).all()]
        self._route = [line for drive in drives if (line := driven_line(graph, drive))]
        self._driven = {road for drive in drives for road in graph.roads_along(drive.path)}
        self._own = [site for order in shift.orders for site in order.site_ids]
        self._own += [one.site for one in shift.in_hand if one.site in self._snapped.site_nodes]
        self._extent = [position for line in self._route for position in line] + self._positions(self._own)
        self._route_points_a_km = math.inf

    @property
    def is_drawable(self) -> bool:
        """Whether anything of the shift has coordinates."""
        return bool(self._extent)

    def route(self, width: float, height: float) -> str:
        """The map of the whole shift, with its legend, in SVG."""
        sheet = Sheet(width, height)
        marks = self._marks()
        keys = [line_key(sheet, _("Route"), Pen(self._style.colour, 2.4))]
        keys += symbol_keys(sheet, {one.symbol for one in marks})
        if self._maps.closed:
            keys.append(line_key(sheet, _("Damaged road"), DAMAGE_PEN))
        keys += self._maps.ground.keys(sheet)
        frame = Box(0.5, 0.5, width - 0.5, height - 13 - legend_height(keys, width))
        view = MapFrame(sheet, frame, self._maps.ground, self._extent)
        self._route_points_a_km = view.points_a_km
        self._draw(view, marks, is_close=view.points_a_km >= DRIVING_POINTS_A_KM)
        legend(sheet, keys, sheet.whole._replace(top=frame.bottom + 3))
        sheet.text(width, height - 5, SMALL.clipped(self._maps.report.credit, width), SMALL, "end")
        return sheet.svg()

    def close_up_groups(self) -> list[list[WorkOrder]]:
        """The orders that share each close-up. There are none if `route` was drawn large enough to drive by."""
        orders = [order for order in self._shift.orders if self._positions(order.site_ids)]
        reach_km = _CLOSE_UP_KM
        most = min(MOST_CLOSE_UPS, max(3, (_MOST_ROWS - len(orders)) // 3 * 3))
        while len(groups := self._within(orders, reach_km)) > most:
            reach_km *= 1.3
        return groups if self._route_points_a_km < DRIVING_POINTS_A_KM else []

    def close_up(self, orders: Sequence[WorkOrder], width: float, height: float) -> str:
        """The streets round some orders, in SVG."""
        sheet = Sheet(width, height)
        title = TextStyle(8, bold=True)
        labels = [order.label for order in orders]
        sheet.text(0, 5, title.clipped(wording.listing(labels, len(labels)), width), title)
        shown = self._positions([site for order in orders for site in order.site_ids])
        for least_km in _CLOSE_UP_SPANS_KM:
            view = MapFrame(sheet, Box(0.5, 12, width - 0.5, height - 0.5), self._maps.ground, shown, least_km)
            if len(view.roads_in_view()) >= _ROADS_TO_STEER_BY:
                break
        self._draw(view, self._marks(), is_close=True)
        return sheet.svg()

    def _within(self, orders: Sequence[WorkOrder], reach_km: float) -> list[list[WorkOrder]]:
        groups: list[list[WorkOrder]] = []
        planes: list[np.ndarray] = []
        for order in orders:
            own = self._maps.ground.km(self._positions(order.site_ids))
            for index, plane in enumerate(planes):
                if np.ptp(both := np.vstack([plane, own]), axis=0).max() <= reach_km:
                    groups[index].append(order)
                    planes[index] = both
                    break
            else:
                groups.append([order])
                planes.append(own)
        return groups

    def _positions(self, site_ids: Sequence[str]) -> list[Position]:
        return [at for site in site_ids if (at := self._snapped.position(self._snapped.site_nodes[site]))]

    def _marks(self) -> list[MapMark]:
        inner = {site for order in self._shift.orders for site in order.site_ids[1:-1]}  # which their stretches show
        marks = [MapMark("stop", at, "") for at in self._positions([site for site in self._own if site not in inner])]
        if not self._maps.is_crowded:
            marks += [MapMark("other", position, "") for position in self._positions(self._other_damage())]
        marks += self._maps.bases([])
        return marks + [MapMark("start", line[0], "") for line in self._route[:1]]

    def _other_damage(self) -> list[str]:
        """What is still closed when the shift begins."""
        finish = self._maps.report.finish
        begin = self._shift.period.begin
        own = set(self._own)
        return [site for site in self._maps.closed if site not in own and finish.get(site, math.inf) > begin]

    def _draw(self, view: MapFrame, marks: Sequence[MapMark], *, is_close: bool) -> None:
        colour = self._style.colour
        with view.sheet.within(view.frame):
            view.draw_ground()
            view.lines(self._route, Pen(WHITE, 4.4))
            view.lines(self._route, Pen(colour, 2.4))
            view.lines(self._maps.damaged(self._other_damage()), DAMAGE_PEN._replace(width=2 if is_close else 1.2))
            view.lines(self._maps.damaged(self._own), Pen(INK, 5.4))
            view.lines(self._maps.damaged(self._own), Pen(colour, 3.6))
            self._draw_arrows(view, self._route)
        view.draw_furniture()
        draw_marks(view, marks, 1)
        for order in self._shift.orders:
            for spot in view.spots(self._positions(order.site_ids[:1])):
                if spot:
                    badge_beside(view, spot, order.label, self._style, 8)
        for line in self._route:  # no name may hide a turn from the driver
            view.room.take_line(view.project(line))
        if is_close:
            self._tag_ends(view)
        most = int(view.frame.width * view.frame.height / _SQUARE_POINTS_A_STREET) + 3
        name_streets(view, self._driven, most if is_close else most // 2)
        name_places(view, most // 3)

    def _tag_ends(self, view: MapFrame) -> None:
        for order in self._shift.orders:
            for stop in {stop.tag: stop for stop in (order.stops[0], order.stops[-1])}.values():
                for spot in view.spots(self._positions([stop.site.id])):
                    if spot:
                        name_beside(view, spot, stop.tag, _TAG_TYPE, (5, 9, 14))

    def _draw_arrows(self, view: MapFrame, lines: Sequence[Line]) -> None:
        """They stand to the right of the line, so that a road that is driven both ways shows both."""
        left, top, right, bottom = view.frame
        arrows = []
        for line in lines:
            points = points_along(view.project(line), 3)
            for behind, tip in list(pairwise(points))[_ARROW_EVERY_POINTS // 6 :: _ARROW_EVERY_POINTS // 3]:
                if left < tip[0] < right and top < tip[1] < bottom:
                    ahead = tip - behind
                    aside = ahead[::-1] * (-1, 1)
                    arrows.append(
                        np.array([tip + ahead, tip - 1.2 * ahead + 1.5 * aside, tip - 1.2 * ahead - 0.3 * aside])
                    )
        for arrow in arrows:
            view.sheet.area([arrow], self._style.colour, Pen(INK, 0.4))
