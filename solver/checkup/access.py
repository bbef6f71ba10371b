"""Checks that people and depots are on the network at all, whatever the damage."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from solver.checkup.survey import NetworkSurvey
from solver.model.communities import ServiceId, people_of
from solver.model.counting import counted
from solver.model.findings import Cure, Finding, MemberChange, Severity
from solver.model.graph import Flags
from solver.model.members import Kind, Located
from solver.roads.geometry import chainage_of, point_at, project_onto
from solver.roads.index import RoadIndex
from solver.roads.topology import strong_components

_MANY_PEOPLE = 0.25  # of all: with so many out of the cost, a plan answers another question
_ISLAND = 0.1  # of the length of the main network
_MOVE_KM = 0.5  # a point is offered a move to the main network only if that lies so near


def roadless_people(survey: NetworkSurvey) -> Iterator[Finding]:
    """Needs that no depot meets even with no damage. A plan leaves them out of its cost.

    Each community is named once, for the first of them.
    """
    snapped = survey.snapped
    by_service = defaultdict(list)
    for community in survey.communities:
        lacking = [need for need in community.needs if need.id in survey.roadless]
        if need := next((need for need in lacking if snapped.source_nodes(need.service)), None):
            by_service[need.service].append(need)
    for service, demands in by_service.items():
        is_many = survey.people_in({one.id for one in demands}) > _MANY_PEOPLE * survey.people_in(snapped.demand_nodes)
        nodes = [snapped.demand_nodes[demand.id] for demand in demands]
        reached = _reached_from(_links(survey), snapped.source_nodes(service))
        cures = _moves(survey, "demands", demands, nodes, reached)
        for demand, node, cure in zip(demands, nodes, cures, strict=True):
            who = f"{demand.label!r} ({counted(people_of(demand), 'person')})"
            yield Finding(
                "no_road_before_damage" if service is None else "no_service_before_damage",
                Severity.SERIOUS if is_many else Severity.WARNING,
                *_roadless_words(who, service, has_a_road=bool(reached[node])),
                who,
                snapped.position(node, demand),
                ("demands", demand.id),
                people_of(demand),
                None if reached[node] else cure,
            )


def _roadless_words(who: str, service: ServiceId, *, has_a_road: bool) -> tuple[str, str]:
    """What looks wrong, and what to do about it."""
    within = " within its limit" * has_a_road
    gap = "It may rely on a ferry, or the map may have a gap or a wrong one-way road."
    if service is None:
        return f"No road leads to {who}{within}, even with no damage, so a plan leaves it out.", gap
    return (
        f"No place that offers {service!r} reaches {who}{within}, even with no damage, so a plan leaves that need out.",
        "Allow a longer drive, or add a place that is missing." if has_a_road else gap,
    )


def stranded_depots(survey: NetworkSurvey) -> Iterator[Finding]:
    """Depots from which little road can be reached. One that has sites or people of its own may be on a real island."""
    snapped = survey.snapped
    graph = survey.graph
    if not snapped.depot_nodes or not len(graph.tail):
        return
    component = strong_components(graph)
    km = np.bincount(component[graph.tail], graph.km * (component[graph.tail] == component[graph.head]))
    on_main = component == km.argmax()
    links = _links(survey)
    targets = [*snapped.site_nodes.values(), *snapped.demand_nodes.values()]
    reach: dict[int, Flags] = {}  # by component
    for depot in survey.scenario.depots:
        node = snapped.depot_nodes[depot.id]
        if on_main[node]:
            continue
        if component[node] not in reach:
            reach[component[node]] = _reached_from(links, [node])
        reached = reach[component[node]]
        own_km = graph.km[reached[graph.tail] & reached[graph.head]].sum()
        if own_km < _ISLAND * km.max():
            yield Finding(
                "depot_on_island",
                Severity.SERIOUS if targets and not reached[targets].any() else Severity.WARNING,
                f"The depot {depot.label!r} is on an island of {own_km:,.1f} km of road, which leads to none of "
                f"the main {km.max():,.1f} km.",
                "Move it, or mend the gap in the roads.",
                repr(depot.label),
                snapped.position(node, depot),
                ("depots", depot.id),
                cure=_moves(survey, "depots", [depot], [node], on_main)[0],
            )


def _links(survey: NetworkSurvey) -> csr_array:
    _, origins, destinations = survey.graph.arcs()
    size = len(survey.graph.node_ids)
    return csr_array((np.ones(len(origins)), (origins, destinations)), (size, size))


def _reached_from(links: csr_array, nodes: Sequence[int]) -> Flags:
    reached = np.zeros(links.shape[0], bool)
    for node in nodes:
        if not reached[node]:
            reached[breadth_first_order(links, node, return_predecessors=False)] = True
    return reached


def _moves(
    survey: NetworkSurvey, kind: Kind, members: Sequence[Located], nodes: Sequence[int], good: Flags
) -> list[Cure | None]:
    """For each member, a move onto the nearest road between good nodes, if one is near."""
    graph = survey.graph
    positions = [survey.snapped.position(node, member) for node, member in zip(nodes, members, strict=True)]
    placed = [row for row, position in enumerate(positions) if position]
    roads = graph.mapped[good[graph.tail[graph.mapped]] & good[graph.head[graph.mapped]]]
    cures: list[Cure | None] = [None] * len(members)
    if not placed or not len(roads):
        return cures
    points = np.array([positions[row] for row in placed])
    for row, point, road in zip(placed, points, RoadIndex(graph, roads).nearest(points).tolist(), strict=True):
        projection = project_onto(graph, road, point)
        if projection.offset_km <= _MOVE_KM:
            lon, lat = point_at(graph.shape(road), chainage_of(graph, road), projection.along_km).tolist()
            change = MemberChange(kind, members[row].id, {"node": None, "lon": lon, "lat": lat})
            cures[row] = Cure("Move to the nearest connected road", (change,))
    return cures
