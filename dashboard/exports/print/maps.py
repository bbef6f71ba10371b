"""The printed map of a whole plan: the coming shift in the crews' colours, and later work faint."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from dashboard.exports.print.ground import Line, MapFrame, ProjectedGround
from dashboard.exports.print.lettering import badge_beside, name_beside, name_places
from dashboard.exports.print.sheet import SMALL, Box, Pen, Sheet, Spot, TextStyle
from dashboard.exports.print.symbols import SYMBOLS, LegendEntry, legend, legend_height, line_key, mark, symbol_keys
from dashboard.exports.report import PlanReport, Position
from dashboard.languages import _, ngettext
from dashboard.maps.stretches import closed_stretches
from dashboard.views.colours import INK
from dashboard.views.services import community_openings
from dashboard.views.work_orders import WorkOrder, work_orders
from solver import Crew
from solver.model.communities import HOSPITAL

CREWS_IN_LEGEND = 16
CROWDED = 80  # sites; with more, marks are finer, and a damaged road is only a line
MANY_COMMUNITIES = 200  # with more, those that are not cut off are left out
_COMMUNITIES = ("connected", "cut", "never")
DEPOT_TYPE = TextStyle(7.5, bold=True)
DAMAGE_PEN = Pen("#5b4a42", 1.8)
_RELIEF_PEN = Pen(INK, 0.7, (0.7, 2))
_DASHES = ((), (7, 2), (3, 1.2), (8, 1.5, 2, 1.5))
_LATER_OPACITY = 0.22
_SQUARE_POINTS_A_NAME = 20_000
_SQUARE_POINTS_A_LABEL = 4500
_COMMUNITY_TYPE = TextStyle(6.5, colour="#8f1d10")


class MapMark(NamedTuple):
    """A point to draw, with its key in SYMBOLS."""

    symbol: str
    position: Position
    name: str


class PrintedMaps:
    """What a plan's maps on paper share, and the map of all crews. With `whole`, no work counts as later."""

    def __init__(self, report: PlanReport, *, whole: bool) -> None:
        self.report = report
        self._whole = whole
        self.is_crowded = len(report.scenario.sites) > CROWDED
        self.stretches = closed_stretches(report.snapped)
        orders = [order for own in work_orders(report).values() for order in own]
        self._next = [order for order in orders if whole or order.period == 0]
        self._later = [order for order in orders if not whole and order.period > 0]
        west, south, east, north = report.snapped.graph.bounds or (0, 0, 0, 0)
        self._marks = [*self._communities(), *self._sites(), *self.bases(report.scenario.crews)]
        extent = [position for lines in self._routes.values() for line in lines for position in line]
        beside_the_point = {"connected", "hospital", *(("cut", "never") if self.is_crowded else ())}
        extent += [one.position for one in self._marks if one.symbol not in beside_the_point]
        self._extent = extent or [(west, south), (east, north)]
        self.ground = ProjectedGround(report.snapped, self._extent)

    @property
    def is_wide(self) -> bool:
        """Whether the whole plan suits a sheet in landscape."""
        plane = self.ground.km(self._extent)
        width, height = plane.max(axis=0) - plane.min(axis=0)
        return bool(width > height)

    def draw(self, sheet: Sheet, box: Box) -> None:
        """Fills the box with the map of all crews, its legend and its credit."""
        report = self.report
        marks = [one for one in self._marks if not (self.is_crowded and one.symbol == "later")]
        keys = self._keys(sheet, {one.symbol for one in marks})
        frame = box._replace(bottom=box.bottom - 14 - legend_height(keys, box.width))
        view = MapFrame(sheet, frame, self.ground, self._extent)
        with sheet.within(frame):
            view.draw_ground()
            view.lines(self.damaged(self.closed), DAMAGE_PEN._replace(width=1.1) if self.is_crowded else DAMAGE_PEN)
            scale = 0.5 if self.is_crowded else 1
            communities = draw_marks(view, [one for one in marks if one.symbol in _COMMUNITIES], scale)
            self._draw_work(view)
        view.draw_furniture()
        draw_marks(view, [one for one in marks if one.symbol not in _COMMUNITIES], scale)
        unlabelled = self._label_orders(view)
        for line in (line for (_crew, is_later), lines in self._routes.items() if not is_later for line in lines):
            view.room.take_line(view.project(line))
        _name_communities(view, communities)
        legend(sheet, keys, box._replace(top=frame.bottom + 3))
        drawn = len(communities["cut"]) + len(communities["never"])
        note = _left_off(unlabelled, sum(one.symbol in ("cut", "never") for one in marks) - drawn)
        sheet.text(box.left, box.bottom - 5, note, SMALL)
        sheet.text(
            box.right, box.bottom - 5, SMALL.clipped(report.credit, box.width - SMALL.width(note) - 10), SMALL, "end"
        )

    def bases(self, crews: Sequence[Crew]) -> Iterator[MapMark]:
        """The depots and hospitals, and where any of these crews starts away from its depot."""
        snapped = self.report.snapped
        in_use = {crew.depot for crew in snapped.scenario.crews}
        for depot in snapped.scenario.depots:
            is_hospital = HOSPITAL in depot.offers and not depot.supply and depot.id not in in_use
            if position := snapped.position(snapped.depot_nodes[depot.id], depot):
                yield MapMark("hospital" if is_hospital else "depot", position, depot.label)
        for crew in crews:
            node = snapped.crew_nodes[crew.id]
            if node != snapped.depot_nodes[crew.depot] and (position := snapped.position(node)):
                yield MapMark("start", position, self.report.styles[crew.id].letter)

    def damaged(self, site_ids: Sequence[str]) -> list[Line]:
        """The damaged road at these sites."""
        return [line for site in site_ids for line in self.stretches.get(site, ())]

    @cached_property
    def closed(self) -> list[str]:
        """The sites that close a road now."""
        scenario = self.report.scenario
        return [site.id for site in scenario.sites if site.is_blocking(scenario.now)]

    @cached_property
    def _routes(self) -> dict[tuple[str, bool], list[list[Position]]]:
        """By crew, and whether they are for later: the drives to each stop, and home."""
        graph = self.report.snapped.graph
        routes: dict[tuple[str, bool], list[list[Position]]] = defaultdict(list)
        for is_later, orders in ((True, self._later), (False, self._next)):
            for order in orders:
                routes[order.crew.id, is_later] += [graph.line_along(order.stops[0].path), graph.line_along(order.path)]
        for route in self.report.routes.values():
            if route.stops and route.return_path:
                routes[route.id, (route.id, True) in routes].append(graph.line_along(route.return_path))
        return dict(routes)

    def _communities(self) -> Iterator[MapMark]:
        snapped = self.report.snapped
        openings = community_openings(self.report.scenario, self.report.plan)
        for opening in sorted(openings, key=lambda opening: -opening.community.people):
            main = opening.community.main
            symbol = "never" if opening.last is None else "cut" if opening.last > snapped.scenario.now else "connected"
            is_clutter = symbol == "connected" and len(openings) > MANY_COMMUNITIES
            if not is_clutter and (position := snapped.position(snapped.demand_nodes[main.id], main)):
                # Among many, an id tells a reader nothing.
                yield MapMark(symbol, position, "" if self.is_crowded and not main.name else opening.community.label)

    def _sites(self) -> Iterator[MapMark]:
        report = self.report
        coming = {site for order in self._next for site in order.site_ids[: 1 if self.is_crowded else None]}
        for site in report.scenario.sites:
            if site.id in report.visits:
                symbol = "stop" if site.id in coming else "later"
            else:
                symbol = "left" if site.open_at is None else "begun" if report.repairs_for(site.id) else "opens"
            if position := report.snapped.position(report.snapped.site_nodes[site.id]):
                yield MapMark(symbol, position, site.label)

    def _pen(self, crew_id: str) -> Pen:
        """Earlier crews are wider and later ones dashed, so that crews on one road all show, in grey too."""
        row = list(self.report.routes).index(crew_id)
        width = max(1.6, 2.6 - 0.5 * row)
        return Pen(self.report.styles[crew_id].colour, width, _DASHES[row % len(_DASHES)])

    def _draw_work(self, view: MapFrame) -> None:
        for (crew, is_later), lines in self._routes.items():
            if is_later and not self.is_crowded:
                view.lines(lines, Pen(self.report.styles[crew].colour, 1.4, opacity=_LATER_OPACITY))
        view.lines(self._relief_lines, _RELIEF_PEN)
        for (crew, is_later), lines in self._routes.items():
            if not is_later:
                view.lines(lines, self._pen(crew))
        for order in self._next:
            view.lines(self.damaged(order.site_ids), Pen(self.report.styles[order.crew.id].colour, 3))

    @cached_property
    def _relief_lines(self) -> list[list[Position]]:
        """Only for the whole plan, since they are its outcome. Each road is drawn once."""
        graph = self.report.snapped.graph
        paths = [relief.path for relief in self.report.plan.demands if self._whole and relief.opens and relief.path]
        roads = {road for path in paths for road in graph.roads_along(path)}
        return [graph.shape(road).tolist() for road in sorted(roads)]

    def _keys(self, sheet: Sheet, symbols: set[str]) -> list[LegendEntry]:
        def route(crew: Crew, x: float, y: float) -> None:
            style = self.report.styles[crew.id]
            sheet.lines([[(x - 10, y), (x + 4, y)]], self._pen(crew.id))
            sheet.badge(x + 7, y, style.letter, style)

        crews = [crew for crew in self.report.scenario.crews if self.report.routes[crew.id].stops]
        keys = [LegendEntry(self.report.crew_name(crew), partial(route, crew)) for crew in crews[:CREWS_IN_LEGEND]]
        if rest := len(crews[CREWS_IN_LEGEND:]):
            keys.append(LegendEntry(more_crews(rest), lambda x, y: None))
        keys += symbol_keys(sheet, symbols)
        if self.closed:
            keys.append(line_key(sheet, _("Damaged road"), DAMAGE_PEN))
        if self._relief_lines:
            keys.append(line_key(sheet, _("Relief path"), _RELIEF_PEN))
        return keys + self.ground.keys(sheet)

    def _label_orders(self, view: MapFrame) -> int:
        """Each crew's first order is labelled first, and largest. Returns how many of the coming found no room."""
        firsts = {own[0] for own in work_orders(self.report).values() if own}
        orders = sorted(self._next, key=lambda order: (order not in firsts, order.start))
        most = max(len(firsts), int(view.frame.width * view.frame.height / _SQUARE_POINTS_A_LABEL))
        labelled = sum(self._label(view, order, 9.5 if order in firsts else 6.5) for order in orders[:most])
        return len(orders) - labelled

    def _label(self, view: MapFrame, order: WorkOrder, size: float) -> bool:
        position = self.report.snapped.position(order.stops[0].node)
        spot = position and view.spot(position)
        return bool(spot and badge_beside(view, spot, order.label, self.report.styles[order.crew.id], size))


def _left_off(orders: int, communities: int) -> str:
    unlabelled = ngettext("No room to label {count} order.", "No room to label {count} orders.", orders)
    outside = ngettext(
        "{count} waiting community is off the map.", "{count} waiting communities are off the map.", communities
    )
    return " ".join([unlabelled] * bool(orders) + [outside] * bool(communities))


def more_crews(count: int) -> str:
    """Ends a list that leaves some crews out."""
    return ngettext("and {count} more crew", "and {count} more crews", count)


def draw_marks(view: MapFrame, marks: Sequence[MapMark], scale: float) -> dict[str, list[tuple[str, Spot]]]:
    """Draws those in view, all but the bases at this scale, and names the depots. Returns each, by its symbol."""
    seen = defaultdict(list)
    for one, spot in zip(marks, view.spots([one.position for one in marks]), strict=True):
        if spot:
            seen[one.symbol].append((one.name, spot))
    for name, symbol in SYMBOLS.items():
        own_scale = 1 if name in ("depot", "start", "stop") else scale
        mark(view.sheet, symbol, [spot for _name, spot in seen[name]], own_scale)
        if name in ("stop", "depot", "start", "hospital"):
            reach = 0.8 * symbol.radius * own_scale
            for _name, (x, y) in seen[name]:
                view.room.take(Box(x - reach, y - reach, x + reach, y + reach))
    for letter, (x, y) in seen["start"]:
        view.sheet.text(x, y, letter, DEPOT_TYPE, "middle")
    for name, spot in seen["depot"]:
        name_beside(view, spot, name, DEPOT_TYPE, (7, 12, 20))
    return seen


def _name_communities(view: MapFrame, seen: dict[str, list[tuple[str, Spot]]]) -> None:
    most = int(view.frame.width * view.frame.height / _SQUARE_POINTS_A_NAME)
    waiting = [(name, spot) for name, spot in seen["never"] + seen["cut"] if name]
    named = {name for name, spot in waiting[:most] if name_beside(view, spot, name, _COMMUNITY_TYPE, (4,))}
    name_places(view, 2 * most - len(named), named)
