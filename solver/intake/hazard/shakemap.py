"""Samples damage to bridges from a USGS ShakeMap grid."""

import hashlib
import math
from collections import defaultdict
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import shapely
from scipy.interpolate import RegularGridInterpolator

from solver.errors import InputError
from solver.files import limits
from solver.intake.components import component_labels
from solver.intake.formats.markup import parse_xml
from solver.intake.hazard.damage import ProposedSite, closing_positions, road_name
from solver.intake.hazard.overlay import RoadOverlay, Stretch
from solver.intake.options import Options
from solver.intake.outcome import ESTIMATE, Note
from solver.intake.source import Source
from solver.model.counting import counted
from solver.model.record import LARGEST

STATES = ("moderate", "extensive", "complete")  # slight damage closes no bridge


class FragilityCurve(NamedTuple):
    """The shaking at which half of a class of bridges reach each damage state, from FEMA's Hazus model."""

    hazus_class: str
    medians: tuple[float, float, float]  # of each state: spectral acceleration at 1 s, in g


# FEMA, Hazus Earthquake Model Technical Manual 5.1, as tabulated in NHERI SimCenter's Damage and Loss Model Library.
CURVES = {
    ("conventional", "single span"): FragilityCurve("HWB3", (1.0, 1.2, 1.7)),
    ("conventional", "several spans"): FragilityCurve("HWB5", (0.35, 0.45, 0.7)),
    ("seismic", "single span"): FragilityCurve("HWB4", (1.0, 1.2, 1.7)),
    ("seismic", "several spans"): FragilityCurve("HWB7", (0.8, 1.1, 1.7)),
}
DISPERSION = 0.6
SINGLE_SPAN_KM = 0.03  # an assumption: maps do not count a bridge's spans
_G_IN = {"": 0.01, "pctg": 0.01, "%g": 0.01, "g": 1.0}


def shaken_bridges(roads: RoadOverlay, source: Source, options: Options, notes: list[Note]) -> list[ProposedSite]:
    """Draws a damage state for each bridge from its fragility curve, and gives a site for each that closes."""
    shaking = _shaking(source, notes)
    lons, lats = shaking.grid
    roads.extent.require_overlap(source.name, np.array([shapely.box(lons[0], lats[0], lons[-1], lats[-1])]), 0)
    damaged: list[tuple[Stretch, str]] = []
    bridges = _bridges(roads)
    outside = 0
    expected = 0.0
    for bridge in bridges:
        first = roads.graph.shape(bridge[0][0].road)
        lon, lat = first[len(first) // 2]
        acceleration = float(shaking((lons[0] + (lon - lons[0]) % 360, lat)))
        if math.isnan(acceleration):
            outside += 1
            continue
        km = sum(piece.km for stretch in bridge for piece in stretch)
        curve = CURVES[options.fragility, "single span" if km <= SINGLE_SPAN_KM else "several spans"]
        chances = [NormalDist().cdf(math.log(max(acceleration, 1e-9) / one) / DISPERSION) for one in curve.medians]
        expected += chances[0]
        if reached := sum(_draw(options.seed, lon, lat) < chance for chance in chances):
            damaged += [(stretch, STATES[reached - 1]) for stretch in bridge]
    notes += _notes(len(bridges), outside, expected, options)
    found = []
    for (stretch, state), position in zip(damaged, closing_positions(roads, [one for one, _ in damaged]), strict=True):
        name = f"{road_name(roads, stretch) or 'Bridge'}: {state} bridge damage{ESTIMATE}"
        found.append(ProposedSite("bridge", name, roads.scenario.assumed(f"bridge_{state}"), position))
    return found


def _draw(seed: int, lon: float, lat: float) -> float:
    """Uniform in [0, 1), by the bridge's place: so other bridges, or a wider region, do not change its fate."""
    return int.from_bytes(hashlib.sha256(f"{seed} {lon:.6f} {lat:.6f}".encode()).digest()[:6]) / 2**48


def _bridges(roads: RoadOverlay) -> list[list[Stretch]]:
    """Roads on one structure share its fate."""
    stretches = roads.stretches(map(roads.whole, roads.graph.mapped[roads.bridge[roads.graph.mapped]].tolist()))
    arrivals: dict[int, int] = {}
    links = [
        (arrivals.setdefault(node, at), at)
        for at, stretch in enumerate(stretches)
        for piece in stretch
        for node in roads.ends(piece)
    ]
    bridges = defaultdict(list)
    for stretch, group in zip(stretches, component_labels(len(stretches), links).tolist(), strict=True):
        bridges[group].append(stretch)
    return list(bridges.values())


def _notes(bridges: int, outside: int, expected: float, options: Options) -> list[Note]:
    if not bridges:
        return [Note("No road is marked as a bridge, so a ShakeMap cannot be applied.", warning=True)]
    short, long = (CURVES[options.fragility, spans].hazus_class for spans in ("single span", "several spans"))
    notes = [
        Note(
            f"This is an estimate, not observed damage: one random draw (seed {options.seed}) for "
            f"{counted(bridges - outside, 'bridge')}. On average {expected:.1f} of them would close.",
            "seed",
            warning=True,
        ),
        Note(
            f"Fragility curves: FEMA's Hazus Earthquake Model Technical Manual 5.1, class {short} for bridges up to "
            f"{1000 * SINGLE_SPAN_KM:g} m and {long} for longer ones. They describe bridges in the United States.",
            "fragility",
        ),
    ]
    return notes + [Note(f"Outside the grid, and left open: {counted(outside, 'bridge')}.", warning=True)] * (
        outside > 0
    )


def _shaking(source: Source, notes: list[Note]) -> RegularGridInterpolator:
    """Spectral acceleration at 1 s, in g, by lon and lat."""
    root, _ = parse_xml(source)
    fields = {field.get("name", "").upper(): field for field in root.iter("grid_field")}
    if not fields.keys() >= {"LON", "LAT", "PSA10"}:
        raise InputError(f"{source.name}: it has no PSA10, which the bridge curves need. Use the event's grid.xml.")
    unit = fields["PSA10"].get("units", "").strip().lower()
    if unit not in _G_IN:
        raise InputError(f"{source.name}: PSA10 is in {unit!r:.40}, not percent of g. Use the event's grid.xml.")
    if not unit:
        notes.append(Note("The grid names no unit, so its shaking is taken as percent of g, as ShakeMap writes it."))
    numbers = root.findtext("grid_data") or ""
    limits.VALUES.check(sum(map(numbers.count, " \t\n")), source.name)
    try:
        rows = np.array(numbers.split(), float).reshape(-1, len(fields))
        lon, lat, value = (rows[:, int(fields[name].attrib["index"]) - 1] for name in ("LON", "LAT", "PSA10"))
        if not (np.abs([lon, lat]) <= 360).all() or (np.abs(value) > LARGEST).any():
            raise source.damaged("grid")
        lon = lon % 360 if np.ptp(lon) > 180 else lon
        (lons, columns), (lats, lines) = (np.unique(axis, return_inverse=True) for axis in (lon, lat))
        stated = root.findall("grid_specification")[0].attrib
        if not len(rows) == len(lons) * len(lats) == int(stated["nlon"]) * int(stated["nlat"]):
            raise source.damaged("grid")
        grid = np.full((len(lons), len(lats)), np.nan)
        grid[columns, lines] = value * _G_IN[unit]
        return RegularGridInterpolator((lons, lats), grid, bounds_error=False)
    except (LookupError, ValueError):
        raise source.damaged("grid") from None
