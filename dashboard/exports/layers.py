"""A plan as layers of rows, which the GIS formats and the spreadsheets share.

Members keep the scenario's own field names, so that they import again unchanged. Of each time there are two
columns: `_h` in hours from the start, and `_time` on the calendar where the scenario has a start.
"""

import json
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple, get_origin

from dashboard.exports.legs import km_of
from dashboard.exports.report import PlanReport, Position
from dashboard.views import wording
from dashboard.views.reasons import last_obstacles
from dashboard.views.shifts import UnfinishedRepair, rest_words, work_words
from dashboard.views.work_orders import work_orders
from solver import Crew, Demand, Depot, Site
from solver.model.communities import people_of
from solver.model.members import Located
from solver.model.pins import PIN_COLUMNS
from solver.model.site_numbers import site_numbers

Value = str | float | int | bool | datetime | None
Row = dict[str, Value]
Columns = dict[str, type]

_FIRST_FIELDS: Columns = {"id": str, "name": str, "node": str, "lon": float, "lat": float}
_UNFINISHED: Columns = {"site_id": str, "share_left": float, "work_left_h": float}


class LayerFeature(NamedTuple):
    """One row of a layer, with its geometry and how a viewer should show it."""

    title: str
    row: Row
    shape: Sequence[Position] = ()  # one position for a point; none without coordinates
    crew: str | None = None  # whose colour it has
    span: tuple[float, float | None] = (0, None)  # the hours in which it is shown


class ExportLayer(NamedTuple):
    """A table with typed columns: a layer in a GIS format, or a sheet in a workbook."""

    name: str
    title: str
    columns: Columns
    features: list[LayerFeature]
    is_lines: bool = False


def map_layers(report: PlanReport) -> list[ExportLayer]:
    """The layers that every GIS format holds. That of the rests is there only if the plan has any."""
    makers = [sites, communities, depots, crew_legs, relief_paths, *[rests] * report.has_rests]
    return [make(report) for make in makers]


def _unplanned(report: PlanReport, site: Site) -> str:
    if site.open_at is None:
        return "not repaired"
    if report.repairs_for(site.id):
        return "repaired" if site.is_open(report.scenario.now) else "under way"
    return "opens by itself"


def sites(report: PlanReport) -> ExportLayer:
    """A point for each site, with its own fields, who repairs it, when and why."""
    numbers = site_numbers(report.scenario)
    orders = _order_labels(report)
    features = []
    for site in report.scenario.sites:
        visits = report.visits.get(site.id, [])
        node = report.snapped.site_nodes[site.id]
        finish = report.finish.get(site.id)
        row = _fields(report, site, node) | {
            "status": "planned" if visits else _unplanned(report, site),
            "site_number": numbers[site.id],
            "stop": _joined([report.stop_label(crew.id, site.id) for crew, _ in visits]),
            "work_order": _joined([orders[crew.id, site.id] for crew, _ in visits]),
            "stretch": json.dumps(site.stretch, separators=(",", ":")) if site.stretch else None,
            "crew": _joined([crew.label for crew, _ in visits]),
            "letter": report.styles[visits[0][0].id].letter if visits else None,
            **_times(report, start=min((stop.start or 0.0 for _, stop in visits), default=None), finish=finish),
            "why": report.why.get(site.id),
        }
        crew = visits[0][0].id if visits else None
        features.append(LayerFeature(site.label, row, _point(report.snapped.position(node)), crew, (0, finish)))
    own: Columns = {"status": str, "site_number": int}
    own |= dict.fromkeys(("stop", "work_order", "crew", "letter"), str) | _time_columns(report, "start", "finish")
    return ExportLayer("sites", "Sites", _field_columns(Site) | own | {"why": str}, features)


def communities(report: PlanReport) -> ExportLayer:
    """A point for each demand, with its own fields and when it is reached."""
    last = last_obstacles(report)
    features = []
    for demand, relief in zip(report.scenario.demands, report.plan.demands, strict=True):
        node = report.snapped.demand_nodes[demand.id]
        row = _fields(report, demand, node) | {
            "status": "never reached" if relief.opens is None else "cut off" if relief.opens else "not cut off",
            **_times(report, reached=relief.opens),
            "opens_with": report.sites[last[demand.id]].label if demand.id in last else None,
            "why": relief.reason,
        }
        span = (0, relief.opens or None)
        features.append(LayerFeature(demand.label, row, _point(report.snapped.position(node, demand)), span=span))
    own = {"status": str} | _time_columns(report, "reached") | {"opens_with": str, "why": str}
    return ExportLayer("communities", "Communities", _field_columns(Demand) | own, features)


def depots(report: PlanReport) -> ExportLayer:
    """A point for each depot, with its own fields."""
    placed = [(depot, report.snapped.depot_nodes[depot.id]) for depot in report.scenario.depots]
    features = [
        LayerFeature(one.label, _fields(report, one, at), _point(report.snapped.position(at, one)))
        for one, at in placed
    ]
    return ExportLayer("depots", "Depots", _field_columns(Depot), features)


def crews(report: PlanReport) -> ExportLayer:
    """A row for each crew, with its own fields and its letter. It has no geometry."""
    features = [
        LayerFeature(crew.label, _fields(report, crew, None) | {"letter": report.styles[crew.id].letter})
        for crew in report.scenario.crews
    ]
    return ExportLayer("crews", "Crews", _field_columns(Crew) | {"letter": str}, features)


def crew_legs(report: PlanReport) -> ExportLayer:
    """A line for each drive to a stop, and for the way home. As a table, it is the schedule."""
    orders = _order_labels(report)
    numbers = site_numbers(report.scenario)
    features = []
    for crew in report.scenario.crews:
        for leg in report.legs[crew.id]:
            lon, lat = report.snapped.position(leg.node) or (None, None)
            row: Row = {
                "stop": leg.label,
                "crew": crew.label,
                "destination": leg.goal,
                **_times(report, depart=leg.depart, arrive=leg.arrive, start=leg.start, finish=leg.finish),
                "km": round(leg.km, 3),
                "lat": lat,
                "lon": lon,
                "roads": _joined(leg.roads),
                "waits": " ".join(leg.waits) or None,
                "why": report.why[leg.site.id] if leg.site else "Back to its depot.",
                "letter": report.styles[crew.id].letter,
                "crew_id": crew.id,
                "site_id": leg.site.id if leg.site else None,
                "site_number": numbers[leg.site.id] if leg.site else None,
                "work_order": orders[crew.id, leg.site.id] if leg.site else None,
            }
            if report.has_rests:
                own = report.rests_on(crew.id, leg)
                row["rests"] = " ".join(rest_words(report, rest) for rest in own) or None
                row["rest_h"] = float(sum(rest.end - rest.begin for rest in own))
            span = leg.depart, leg.arrive if leg.finish is None else leg.finish
            features.append(LayerFeature(f"{leg.label} {leg.goal}", row, _line(leg.line), crew.id, span))
    columns: Columns = dict.fromkeys(("stop", "crew", "destination"), str)
    columns |= _time_columns(report, "depart", "arrive", "start", "finish") | dict.fromkeys(("km", "lat", "lon"), float)
    columns |= dict.fromkeys(("roads", "waits", "why", "letter", "crew_id", "site_id"), str)
    columns |= {"site_number": int, "work_order": str}
    if report.has_rests:
        columns |= {"rests": str, "rest_h": float}
    return ExportLayer("crew_legs", "Crew legs", columns, features, is_lines=True)


def _order_labels(report: PlanReport) -> dict[tuple[str, str], str]:
    """By crew and site, the label of the order that the stop belongs to."""
    orders = work_orders(report)
    return {(crew, site): order.label for crew in orders for order in orders[crew] for site in order.site_ids}


def rests(report: PlanReport) -> ExportLayer:
    """A point for each rest: where the crew stops, from when to when, and the share of a repair that it leaves."""
    features = []
    for crew in report.scenario.crews:
        letter = report.styles[crew.id].letter
        for rest in report.rests[crew.id]:
            lon, lat = rest.where.position or (None, None)
            row: Row = {
                "crew": crew.label,
                "place": rest.where.words,
                **_times(report, begin=rest.begin, end=rest.end),
                **_unfinished(rest.unfinished),
                "lat": lat,
                "lon": lon,
                "letter": letter,
                "crew_id": crew.id,
            }
            title = f"{letter} rests {rest.where.words}"
            features.append(LayerFeature(title, row, _point(rest.where.position), crew.id, (rest.begin, rest.end)))
    columns: Columns = {"crew": str, "place": str} | _time_columns(report, "begin", "end") | _UNFINISHED
    columns |= {"lat": float, "lon": float, "letter": str, "crew_id": str}
    return ExportLayer("rests", "Rests", columns, features)


def shifts(report: PlanReport) -> ExportLayer:
    """The orders by day: a row for each shift, with where it begins and ends. It has no geometry."""
    features = []
    for crew in report.scenario.crews:
        for shift in report.shifts[crew.id]:
            row: Row = {
                "crew": crew.label,
                "day": report.clock.day(shift.begin),
                **_times(report, begin=shift.begin, end=shift.end),
                "begins": shift.begins.words,
                "work": work_words(report, crew, shift),
                "ends": shift.ends.words,
                **_unfinished(shift.unfinished),
                "crew_id": crew.id,
            }
            features.append(LayerFeature(crew.label, row))
    columns: Columns = {"crew": str, "day": str} | _time_columns(report, "begin", "end")
    columns |= {"begins": str, "work": str, "ends": str} | _UNFINISHED | {"crew_id": str}
    return ExportLayer("shifts", "Shifts", columns, features)


def _unfinished(repair: UnfinishedRepair | None) -> Row:
    return dict(zip(_UNFINISHED, repair or (None, None, None), strict=True))


def relief_paths(report: PlanReport) -> ExportLayer:
    """A line for each demand that is reached by road, from its depot."""
    graph = report.snapped.graph
    features = []
    for demand, relief in zip(report.scenario.demands, report.plan.demands, strict=True):
        if relief.path:
            row: Row = {"community_id": demand.id, "community": demand.label, "people": people_of(demand)}
            row["service"] = demand.service
            row |= _times(report, opens=relief.opens) | {"km": round(km_of(graph, relief.path), 3)}
            line = _line(graph.line_along(relief.path))
            features.append(LayerFeature(demand.label, row, line, span=(relief.opens or 0, None)))
    columns = {"community_id": str, "community": str, "people": float} | _time_columns(report, "opens") | {"km": float}
    columns["service"] = str
    return ExportLayer("relief_paths", "Relief paths", columns, features, is_lines=True)


def _fields(report: PlanReport, member: Located, node: int | None) -> Row:
    row = {PIN_COLUMNS.get(field, field): _cell(value) for field, value in member if field != "stretch"}
    if node is not None and (position := report.snapped.position(node, member)):
        row["lon"], row["lat"] = position
    return row


def _cell(value: Value | tuple[Any, ...] | dict[str, float]) -> Value:
    if isinstance(value, dict):
        return _joined([f"{crew} = {hours!r}" for crew, hours in value.items()])
    if isinstance(value, tuple) and value and isinstance(value[0], tuple):
        return wording.spans(value)
    return _joined(value) if isinstance(value, tuple) else value


def _field_columns(kind: type[Located]) -> Columns:
    def column(name: str) -> type:
        annotation = kind.model_fields[name].annotation
        is_list = get_origin(annotation) in (dict, tuple)
        is_number = name == "turn" or ("float" in str(annotation) and not is_list)
        return bool if annotation is bool else float if is_number else str

    later = [name for name in kind.model_fields if name not in _FIRST_FIELDS]
    return _FIRST_FIELDS | {PIN_COLUMNS.get(name, name): column(name) for name in later}


def _times(report: PlanReport, **hours: float | None) -> Row:
    row: Row = {f"{name}_h": value for name, value in hours.items()}
    if report.clock.start:
        row |= {f"{name}_time": report.clock.moment(value) for name, value in hours.items()}
    return row


def _time_columns(report: PlanReport, *names: str) -> Columns:
    dates: Columns = {f"{name}_time": datetime for name in names if report.clock.start}
    return dates | {f"{name}_h": float for name in names}


def _joined(words: Sequence[str]) -> str | None:
    return "; ".join(words) or None


def _point(position: Position | None) -> list[Position]:
    return [position] if position else []


def _line(line: list[Position]) -> list[Position]:
    return [(round(lon, 7), round(lat, 7)) for lon, lat in line] if len(line) > 1 else []
