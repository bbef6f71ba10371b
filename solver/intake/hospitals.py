"""Adds hospitals and clinics, from the map or from a file, as depots that offer care."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from solver.errors import InputError
from solver.intake.columns import plain
from solver.intake.communities import OFF_ROAD_KM, PEOPLE, is_within
from solver.intake.members import add_rows, member_table
from solver.intake.options import Options
from solver.intake.outcome import ESTIMATE, Note, Outcome, fresh_ids, listed
from solver.intake.source import Source
from solver.intake.table import InputRow, InputTable, text_of
from solver.model.communities import HOSPITAL, communities_of
from solver.model.counting import counted
from solver.model.graph import CARE_KINDS
from solver.model.members import Demand, Depot
from solver.model.needs import HOSPITAL_HOURS, with_demands, with_minutes, with_need
from solver.model.scenario import Scenario
from solver.roads.load import load_network
from solver.roads.snap import snap_all

SAME_HOSPITAL_KM = 0.1  # a map often has one hospital both as a point and as grounds
_KIND_HEADINGS = re.compile(r"amenity|healthcare|(facility)?(type|tipo|category|categoria|kind)(facility)?|fclass")
_NO_CARE = re.compile(r"pharma|farmac|chemist|dent|odont|laborat|veterin|optom|optic")


def suggest_hospitals(
    scenario: Scenario, kinds: Collection[str] = CARE_KINDS, options: Options | None = None
) -> Outcome:
    """Adds the map's places of these kinds. If no community needs a hospital yet, every one now does."""
    graph = load_network(scenario.network)
    places = [place for place in graph.places if place.kind in kinds and place.kind in CARE_KINDS]
    if not places:
        raise InputError(
            f"These roads came with no {' or '.join(kinds) or HOSPITAL}. "
            "Import a file of hospitals, or put a depot on the map that offers a hospital."
        )
    known = [(depot.lon, depot.lat) for depot in scenario.depots if depot.serves(HOSPITAL) and depot.lon is not None]
    ids = fresh_ids(HOSPITAL, (depot.id for depot in scenario.depots))
    hospitals = []
    twins = []
    for place in sorted(places, key=lambda place: CARE_KINDS.index(place.kind)):
        if is_within(place, known, SAME_HOSPITAL_KM):
            twins.append(place.name)
        else:
            known.append((place.lon, place.lat))
            hospitals.append(Depot(id=next(ids), name=place.name, lon=place.lon, lat=place.lat))
    notes = [Note(f"Left out as within {1000 * SAME_HOSPITAL_KM:g} m of another: {listed(twins)}.")] if twins else []
    notes.append(Note("The map does not say which of them take emergencies, or still work. Delete those that do not."))
    return _with_hospitals(scenario, hospitals, options or Options(), notes)


def import_hospitals(scenario: Scenario, source: Source, options: Options | None = None) -> Outcome:
    """Adds a table's rows, read as depots are. If no community needs a hospital yet, every one now does."""
    options = options or Options()
    notes = list[Note]()
    table = _places_of_care(member_table("depots", source, options), options, notes)
    present = tuple(depot for depot in scenario.depots if depot.serves(HOSPITAL))
    read = add_rows(Scenario(network=scenario.network, depots=present), "depots", table, options, stem=HOSPITAL)
    # A list that is numbered from 1 must not wipe out the crews' depots.
    others = {depot.id for depot in scenario.depots if not depot.serves(HOSPITAL)}
    hospitals = [
        depot.model_copy(update={"id": f"{HOSPITAL}/{depot.id}"}) if depot.id in others else depot
        for depot in read.scenario.depots
        if depot.id in read.ids
    ]
    return _with_hospitals(scenario, hospitals, options, [*notes, *read.notes])


def waiting_for_relief(scenario: Scenario, hospitals: Sequence[Depot]) -> Scenario:
    """Adds a community at each of these hospitals that has none, with an assumed number of people."""
    taken = {(demand.node, demand.lon, demand.lat) for demand in scenario.demands}
    ids = fresh_ids(HOSPITAL, (key for demand in scenario.demands for key in (demand.id, demand.community) if key))
    added = [
        Demand(
            id=next(ids), name=one.label + ESTIMATE, node=one.node, lon=one.lon, lat=one.lat, weight=PEOPLE[HOSPITAL]
        )
        for one in hospitals
        if (one.node, one.lon, one.lat) not in taken
    ]
    return scenario.replace(demands=[*scenario.demands, *added])


def _places_of_care(table: InputTable, options: Options, notes: list[Note]) -> InputTable:
    """Lists of health facilities often hold pharmacies and dentists too."""
    headings = [heading for heading in table.headings if _KIND_HEADINGS.fullmatch(plain(heading))]

    def other_kind(row: InputRow) -> str | None:
        kinds = [text_of(row.cells.get(heading)) for heading in headings]
        if any(HOSPITAL in plain(kind) for kind in kinds):
            return None
        return next((kind for kind in kinds if _NO_CARE.match(plain(kind))), None)

    left_out = [f"{row.place} ({kind:.40})" for row in table.rows if (kind := other_kind(row))]
    if len(left_out) == len(table.rows):
        raise InputError(f"{table.name}: it holds no hospital or clinic, only {listed(left_out, 3)}. Choose another.")
    if left_out:
        notes.append(Note(f"Left out as neither a hospital nor a clinic: {listed(left_out)}.", warning=True))
    spent = set(headings) - set(options.column.values())  # or they would be reported as not used
    other_headings = [heading for heading in table.headings if heading not in spent]
    return replace(table, headings=other_headings, rows=[row for row in table.rows if not other_kind(row)])


def _with_hospitals(scenario: Scenario, found: Sequence[Depot], options: Options, notes: list[Note]) -> Outcome:
    present = {depot.id: depot for depot in scenario.depots}
    hospitals = [_offering_care(depot, present.get(depot.id)) for depot in _near_roads(scenario, found, notes)]
    changed = scenario.replace(depots=list((present | {depot.id: depot for depot in hospitals}).values()))
    new = sum(depot.id not in present for depot in hospitals)
    summary = f"{counted(new, HOSPITAL)} added" + f", {len(hospitals) - new:,} there already" * (new < len(hospitals))
    changed = _needing_care(changed, options.hospital_minutes, notes)
    if options.hospitals_wait:
        changed = waiting_for_relief(changed, hospitals)
        notes.append(Note(f"Each waits for relief too, with an assumed {PEOPLE[HOSPITAL]} people.", warning=True))
    return Outcome(changed, summary + ".", notes, "depots", [depot.id for depot in hospitals])


def _offering_care(depot: Depot, was: Depot | None) -> Depot:
    """Relief starts at a hospital only if its row says so, or it did before."""
    supply = depot.supply if "supply" in depot.model_fields_set else bool(was and was.supply)
    return depot.replace(supply=supply, offers=list(dict.fromkeys([*depot.offers, HOSPITAL])))


def _near_roads(scenario: Scenario, hospitals: Sequence[Depot], notes: list[Note]) -> list[Depot]:
    """One in the next province would be put on the nearest road, and seem minutes away."""
    placed = {one.id: (one.lon, one.lat) for one in hospitals if one.lon is not None and one.lat is not None}
    spots = snap_all(load_network(scenario.network), list(placed.values())) if placed else []
    far = {name for name, spot in zip(placed, spots, strict=True) if spot.distance_km > OFF_ROAD_KM}
    if far:
        names = listed(one.label for one in hospitals if one.id in far)
        notes.append(Note(f"Left out as over {OFF_ROAD_KM:g} km from any road: {names}.", warning=True))
    return [one for one in hospitals if one.id not in far]


def _needing_care(scenario: Scenario, minutes: float | None, notes: list[Note]) -> Scenario:
    places = {(one.node, one.lon, one.lat) for one in scenario.depots if one.serves(HOSPITAL)}
    if not places:
        return scenario
    if all(demand.service != HOSPITAL for demand in scenario.demands):
        minutes = minutes or 60 * HOSPITAL_HOURS
        needy = {
            one.id for one in communities_of(scenario) if (one.main.node, one.main.lon, one.main.lat) not in places
        }
        scenario = with_need(scenario, HOSPITAL, needy)
    needs = [demand for demand in scenario.demands if demand.service == HOSPITAL]
    if not needs:
        notes.append(Note("No community needs them yet. Add the communities, and tick the need of a hospital."))
    elif minutes:
        scenario = with_demands(scenario, (with_minutes(need, minutes) for need in needs))
        text = f"A hospital within {minutes:g} minutes is now a need of {counted(len(needs), 'community')}."
        notes.append(Note(text, "hospital_minutes"))
    return scenario
