"""Finds places by name, with no internet: among a scenario's own points, and the places and roads of its map."""

import difflib
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from dashboard.views import wording
from dashboard.views.numbering import site_tags
from dashboard.workspace.places import named_places
from solver.intake.cells import typed
from solver.intake.components import component_labels
from solver.intake.coordinates import pair_in
from solver.intake.outcome import ESTIMATE
from solver.intake.words import words_in
from solver.model.communities import communities_of
from solver.model.graph import FACILITIES, Graph, Place
from solver.model.members import KINDS, NOUNS, Kind
from solver.model.scenario import members_of
from solver.model.snapped import SnappedScenario
from solver.roads.geometry import km_along, km_between, on_plane, point_at
from solver.roads.load import load_network

MOST_MATCHES = 12
_ALIKE = 0.75  # of two spellings of one name
_SAME_PLACE_KM = 0.1
_SAME_ROAD_KM = 2.0  # further apart, roads of one name are matches of their own


class SearchMatch(NamedTuple):
    """Something that a search found: one of the scenario's members, a place, a road or a position."""

    name: str  # empty for typed coordinates
    what: str
    lon: float
    lat: float
    member: tuple[Kind, str] | None = None
    place: Place | None = None
    roads: tuple[int, ...] = ()  # in the network, before any point splits them


def find(snapped: SnappedScenario, query: str) -> list[SearchMatch]:
    """What matches a name, a site's number such as #12, or a pair of coordinates, the likeliest first.

    Case and accents do not count, and a misspelling finds what is near it.
    """
    graph = load_network(snapped.scenario.network)
    pair = pair_in(typed(query), lon_first=False)
    if pair and abs(pair[0]) <= 180 and abs(pair[1]) <= 90:
        return [SearchMatch("", "position", *pair)]
    own = list(_members(snapped))
    if query.strip().startswith("#"):
        numbered = [("sites", site) for site, tag in site_tags(snapped.scenario).items() if tag == query.strip()]
        if matches := [match for match in own if match.member in numbered]:
            return matches
    named = defaultdict(list)
    for match in own:
        named[_spelling(match.name)].append(match)
    places, roads = _gazetteer(graph)
    found: list[SearchMatch] = []
    for name in _likeliest(_spelling(query), [*dict.fromkeys([*named, *places, *roads])])[:MOST_MATCHES]:
        found += named[name]
        found += [_place(place) for place in places.get(name, ()) if not _is_marked(place, named[name])]
        found += _stretches(graph, roads.get(name, []))
    return found[:MOST_MATCHES]


def described(snapped: SnappedScenario, match: SearchMatch) -> str:
    """A match in words, with the nearest other place, which tells namesakes apart."""
    others = [place for place in named_places(snapped.graph) if place.name != match.name.removesuffix(ESTIMATE)]
    words = f"{match.name or f'{match.lat:.5f}, {match.lon:.5f}'}: {match.what}"
    if not others:
        return words
    km = km_between(np.array([match.lon, match.lat]), np.array([(place.lon, place.lat) for place in others]))
    return f"{words}, {wording.number(round(float(km.min()), 1))} km from {others[km.argmin()].name}"


def _spelling(name: str) -> str:
    return " ".join(words_in(name.removesuffix(ESTIMATE)))


def _likeliest(wanted: str, names: list[str]) -> list[str]:
    """The whole name, then the start of a word, then any part. Ties keep their order."""
    if not wanted:
        return []
    joined = wanted.replace(" ", "")
    holding = [name for name in names if joined in name.replace(" ", "")]
    holding.sort(key=lambda name: (name.replace(" ", "") != joined, f" {wanted}" not in f" {name}"))
    return holding or difflib.get_close_matches(wanted, names, MOST_MATCHES, _ALIKE)


@lru_cache(maxsize=2)
def _gazetteer(graph: Graph) -> tuple[dict[str, list[Place]], dict[str, list[int]]]:
    places = defaultdict(list)
    by_name = defaultdict(list)
    roads = defaultdict[str, list[int]](list)
    for place in [*named_places(graph), *(place for place in graph.places if place.kind in FACILITIES)]:
        places[_spelling(place.name)].append(place)
    for road in graph.mapped.tolist():
        by_name[graph.tags[road].name].append(road)
    for name, same in by_name.items():
        roads[_spelling(name)] += same
    return dict(places), dict(roads)


def _members(snapped: SnappedScenario) -> Iterator[SearchMatch]:
    nodes = {"sites": snapped.site_nodes, "demands": snapped.demand_nodes, "depots": snapped.depot_nodes}
    for kind in (kind for kind in KINDS if kind in nodes):
        members = members_of(snapped.scenario, kind)
        if kind == "demands":
            members = tuple(community.main for community in communities_of(snapped.scenario))
        for member in members:
            if position := snapped.position(nodes[kind][member.id], member):
                yield SearchMatch(member.label, f"your {NOUNS[kind]}", *position, member=(kind, member.id))


def _place(place: Place) -> SearchMatch:
    return SearchMatch(place.name, place.kind.replace("_", " "), place.lon, place.lat, place=place)


def _is_marked(place: Place, namesakes: list[SearchMatch]) -> bool:
    communities = [(one.lon, one.lat) for one in namesakes if one.member and one.member[0] == "demands"]
    return bool((km_between(np.array(place[1:3]), np.array(communities).reshape(-1, 2)) < _SAME_PLACE_KM).any())


def _stretches(graph: Graph, roads: list[int]) -> Iterator[SearchMatch]:
    """Each at the middle of its longest piece, where a site closes this road and no other."""
    if not roads:
        return
    nodes = np.column_stack([graph.tail[roads], graph.head[roads]]).ravel()
    ends = np.column_stack([graph.lon[nodes], graph.lat[nodes]])
    near = KDTree(on_plane(ends, ends[0])).query_pairs(_SAME_ROAD_KM, output_type="ndarray")
    groups = component_labels(len(roads), near // 2)
    for group in np.argsort(-np.bincount(groups, graph.km[roads]), kind="stable"):
        pieces = np.array(roads)[groups == group]
        longest = int(pieces[graph.km[pieces].argmax()])
        marks = km_along(graph.shape(longest))
        lon, lat = point_at(graph.shape(longest), marks, marks[-1] / 2).tolist()
        yield SearchMatch(graph.tags[longest].name, "road", lon, lat, roads=tuple(pieces.tolist()))
