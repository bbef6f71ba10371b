"""Suggests communities from the places that came with OpenStreetMap's roads."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from solver.errors import InputError
from solver.intake.outcome import ESTIMATE, Note, Outcome, fresh_ids, listed
from solver.model.counting import counted
from solver.model.graph import FACILITIES, Place
from solver.model.members import Demand
from solver.model.scenario import Scenario
from solver.roads.geometry import km_between
from solver.roads.load import load_network
from solver.roads.snap import snap_all

# Assumptions, for a place that has no tagged population, beds or capacity.
PEOPLE = {
    "city": 100_000,
    "town": 10_000,
    "village": 500,
    "hamlet": 50,
    "isolated_dwelling": 5,
    "borough": 20_000,
    "suburb": 3_000,
    "quarter": 1_500,
    "neighbourhood": 500,
    "hospital": 200,
    "shelter": 100,
}
DISTRICTS = ("borough", "suburb", "quarter", "neighbourhood")
TOWN_KM = 5.0  # a district this near to a town or city is counted in its population
SAME_PLACE_KM = 0.1
OFF_ROAD_KM = 5.0


def suggest_communities(scenario: Scenario, kinds: Collection[str] = tuple(PEOPLE)) -> Outcome:
    """Adds places of these kinds, with their tagged population or an estimate that their name marks as one."""
    graph = load_network(scenario.network)
    notes = []
    if not graph.places:
        raise InputError("These roads came with no places. Load them from OpenStreetMap, or import a table.")
    places = [place for place in graph.places if place.kind in kinds and place.kind in PEOPLE]
    towns = [(place.lon, place.lat) for place in places if place.kind in ("city", "town")]
    present = [(demand.lon, demand.lat) for demand in scenario.demands if demand.lon is not None]
    spots = snap_all(graph, [(place.lon, place.lat) for place in places])
    left_out: dict[str, list[str]] = {}
    ids = {kind: fresh_ids(kind, (demand.id for demand in scenario.demands)) for kind in PEOPLE}
    demands = []
    estimated = Counter[str]()
    for place, spot in zip(places, spots, strict=True):
        if place.kind in DISTRICTS and is_within(place, towns, TOWN_KM):
            left_out.setdefault("part of a town or city that is counted", []).append(place.name)
        elif is_within(place, present, 0.001 if place.kind in FACILITIES else SAME_PLACE_KM):
            left_out.setdefault("already a community", []).append(place.name)
        elif spot.distance_km > OFF_ROAD_KM:
            left_out.setdefault(f"over {OFF_ROAD_KM:g} km from any road", []).append(place.name)
        else:
            name, people = name_and_people(place)
            if place.population is None:
                estimated[place.kind] += 1
            demands.append(Demand(id=next(ids[place.kind]), name=name, lon=place.lon, lat=place.lat, weight=people))
    if estimated:
        guesses = listed(f"{kind.replace('_', ' ')} {PEOPLE[kind]:,}" for kind in PEOPLE if kind in estimated)
        text = (
            f"No population is tagged for {estimated.total():,} of them. Their names end in{ESTIMATE}, and they count"
        )
        notes.append(Note(f"{text} as: {guesses}.", warning=True))
    notes += [Note(f"Left out as {why}: {listed(names)}.") for why, names in left_out.items()]
    total = sum(demand.weight for demand in demands)
    summary = f"{counted(len(demands), 'community')} added, with {total:,.0f} people."
    changed = scenario.replace(demands=[*scenario.demands, *demands])
    return Outcome(changed, summary, notes, "demands", [demand.id for demand in demands])


def name_and_people(place: Place) -> tuple[str, int]:
    """A place's name and population. Without a tagged population, both show that it is an estimate."""
    if place.population is None:
        return place.name + ESTIMATE, PEOPLE.get(place.kind, PEOPLE["village"])
    return place.name, place.population


def is_within(place: Place, positions: Sequence[tuple[float, float | None]], km: float) -> bool:
    """Whether a place lies this near to any of the positions."""
    others = np.array(positions, float).reshape(-1, 2)
    return bool((km_between(np.array([place.lon, place.lat]), others) <= km).any())
