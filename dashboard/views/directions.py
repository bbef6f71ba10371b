"""How to get there: the main roads of a drive, once each, with their distances."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dashboard.languages import N_, _, number
from dashboard.views.landmarks import Landmark
from solver.model.graph import Graph

MOST_ROADS = 6
SMALLEST_SHARE = 0.03  # of a drive; a road with less of it is not a main one
NEAR_KM = 0.15

# Translators: such as "400 m north of Port".
_FROM_LANDMARK = (
    N_("{distance} north of {place}"),
    N_("{distance} north-east of {place}"),
    N_("{distance} east of {place}"),
    N_("{distance} south-east of {place}"),
    N_("{distance} south of {place}"),
    N_("{distance} south-west of {place}"),
    N_("{distance} west of {place}"),
    N_("{distance} north-west of {place}"),
)


class MainRoad(NamedTuple):
    """A road and how far a drive follows it. The roads that have no name count as one, whose name is empty."""

    name: str
    km: float


class Directions(NamedTuple):
    """A drive's whole length, and its main roads in the order met."""

    km: float
    roads: tuple[MainRoad, ...]

    @property
    def words(self) -> str:
        """Such as "Drive 5.2 km: Ruta 5 (4.1 km) › Balmaceda (900 m)."."""
        if not self.km:
            return _("No driving.")
        if not any(road.name for road in self.roads):
            return _("Drive {distance}.", distance=distance(self.km))
        if len(self.roads) == 1 and distance(self.roads[0].km) == distance(self.km):
            return _("Drive {distance} on {road}.", distance=distance(self.km), road=self.roads[0].name)
        nameless = _("roads with no name")
        parts = [f"{road.name or nameless} ({distance(road.km)})" for road in self.roads]
        return _("Drive {distance}: {roads}.", distance=distance(self.km), roads=" › ".join(parts))


@dataclass
class _RoadTally:
    words: tuple[str, ...]
    km_by_name: dict[str, float]
    km_before_longest: float = 0  # how far into the drive its longest run begins
    longest_run_km: float = 0

    @property
    def km(self) -> float:
        return sum(self.km_by_name.values())

    @property
    def name(self) -> str:
        return max(self.km_by_name, key=self.km_by_name.__getitem__)


def directions(graph: Graph, path: Sequence[str]) -> Directions:
    """The directions along a path of node ids. "Balmaceda" and "Avenida Balmaceda" are taken for one road."""
    tallies: list[_RoadTally] = []
    by_name: dict[str, _RoadTally] = {}
    driven = 0.0
    run_km = 0.0
    last = None
    for road in graph.roads_along(path):
        name = graph.tags[road].name
        km = float(graph.km[road])
        if name not in by_name:
            by_name[name] = _tally_for(name, tallies)
        tally = by_name[name]
        tally.km_by_name[name] = tally.km_by_name.get(name, 0) + km
        run_km = km + (run_km if tally is last else 0)
        driven += km
        if run_km > tally.longest_run_km:
            tally.longest_run_km = run_km
            tally.km_before_longest = driven - run_km
        last = tally
    longest = sorted(tallies, key=lambda tally: -tally.km)[:MOST_ROADS]
    main = sorted((one for one in longest if one.km >= SMALLEST_SHARE * driven), key=lambda one: one.km_before_longest)
    return Directions(driven, tuple(MainRoad(one.name, one.km) for one in main))


def is_same_road(name: str, other: str) -> bool:
    """Whether two names are alike but for accents, case, spaces, and words such as "Avenida" in front."""
    return name == other or _one_ends_the_other(_plain_words(name), _plain_words(other))


def distance(km: float) -> str:
    """A distance no more precisely than a driver needs it: "40 m", "850 m", "1.2 km" or "23 km"."""
    metres = round(1000 * km) if km < 0.1 else 10 * round(100 * km)
    if metres < 1000:
        return f"{max(metres, int(km > 0))} m"
    return f"{number(km, 1 if km < 9.95 else 0)} km"


def landmark_words(landmark: Landmark) -> str:
    """Such as "near Port" or "400 m north of Port"."""
    if landmark.km < NEAR_KM:
        return _("near {place}", place=landmark.name)
    return _(_FROM_LANDMARK[landmark.compass_point], distance=distance(landmark.km), place=landmark.name)


def _tally_for(name: str, tallies: list[_RoadTally]) -> _RoadTally:
    words = _plain_words(name)
    for tally in tallies:
        if _one_ends_the_other(words, tally.words):
            return tally
    tallies.append(_RoadTally(words, {}))
    return tallies[-1]


def _plain_words(name: str) -> tuple[str, ...]:
    letters = (letter for letter in unicodedata.normalize("NFD", name.casefold()) if not "\u0300" <= letter <= "\u036f")
    return tuple("".join(letters).split())


def _one_ends_the_other(words: tuple[str, ...], others: tuple[str, ...]) -> bool:
    if "".join(words) == "".join(others):  # "B 38 a" and "B 38a"
        return True
    shorter, longer = sorted((words, others), key=len)
    # A number alone says too little: road "5" need not be "Calle 5".
    return any(word.isalpha() for word in shorter) and longer[-len(shorter) :] == shorter
