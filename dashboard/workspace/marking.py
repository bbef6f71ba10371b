"""Edits that come from a click on the map."""

from typing import Any

from dashboard.workspace import edits
from solver import InputError, Scenario, Site
from solver.model.members import Kind, Located
from solver.roads.closure_sites import without_superseded
from solver.roads.load import load_network
from solver.roads.snap import FAR_KM, Snap, snap

DECIMALS = 7  # about a centimetre


def mark(scenario: Scenario, kind: Kind, lon: float, lat: float) -> Scenario:
    """Adds a member where the map was clicked.

    Damage goes on the nearest road and is named after it. Other points stay where they were put.
    """
    fields: dict[str, Any] = {"lon": round(lon, DECIMALS), "lat": round(lat, DECIMALS)}
    if kind == "sites":
        spot = road_at(scenario, lon, lat)
        fields = {"lon": round(spot.lon, DECIMALS), "lat": round(spot.lat, DECIMALS)}
        if spot.name:
            fields["name"] = spot.name
    return without_superseded(scenario, edits.add(scenario, kind, fields))


def road_at(scenario: Scenario, lon: float, lat: float) -> Snap:
    """The nearest point on a road. Raises InputError if that is too far to have been meant."""
    spot = snap(load_network(scenario.network), lon, lat)
    if spot.distance_km > 10 * FAR_KM:
        raise InputError(f"The nearest road is {spot.distance_km:,.0f} km from there. Click on a road.")
    return spot


def drag(scenario: Scenario, kind: Kind, seen: Located, lon: float, lat: float) -> Scenario:
    """Moves a member to where its marker was dropped. A site lands on the nearest road."""
    if kind == "sites":
        spot = snap(load_network(scenario.network), lon, lat)
        lon = spot.lon
        lat = spot.lat
    return edits.move(scenario, kind, seen, round(lon, DECIMALS), round(lat, DECIMALS))


def on_divided_highway(scenario: Scenario, site: Site) -> bool:
    """Whether the site's road has a carriageway for each direction."""
    return (
        site.lon is not None
        and site.lat is not None
        and snap(load_network(scenario.network), site.lon, site.lat).divided
    )
