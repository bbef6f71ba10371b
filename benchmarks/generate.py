"""Seeded scenarios: on random, nearly planar road networks, on street grids, and on a real city's streets."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from solver import Depot, Scenario, flatten
from solver.model.members import Located

ROADS_PER_JUNCTION = 1.8
MEAN_ROAD_KM = 20
SPEEDS_KMH = (15, 25, 40)
CREW_FACTORS = ((1, 1), (1.5, 0.7), (0.8, 1.4))  # travel, repair
FAULT_MINUTES = (20, 30, 40, 60, 90, 180)
BLOCK_KM = (0.08, 0.2)
STREET_KMH = 12


class Flood(NamedTuple):
    """The traits of a flooded town."""

    crews: int = 3
    closed: float = 0.5  # the share of streets with a site
    demands_per_site: float = 0.3
    decades: float = 2  # the orders of magnitude that the weights span
    depots: int = 1
    pace: float = 1  # multiplies the hours of all roads
    max_detour: float | None = None
    repair_all: bool = False


class _Streets(NamedTuple):
    ends: np.ndarray  # [street, 2]
    km: np.ndarray
    hours: np.ndarray
    oneway: np.ndarray
    points: np.ndarray  # by junction


def flooded_grid(sites: int, *, seed: int = 0, **traits: Any) -> Scenario:
    """A square street grid, just large enough for so many sites. `traits` are those of Flood."""
    flood = Flood(**traits)
    draw = np.random.default_rng([seed, sites, 4])
    side = int(np.ceil(0.5 + (0.25 + sites / flood.closed / 2) ** 0.5))
    junctions = np.arange(side**2).reshape(side, side)
    tails = np.concatenate([junctions[:, :-1].ravel(), junctions[:-1].ravel()])
    heads = np.concatenate([junctions[:, 1:].ravel(), junctions[1:].ravel()])
    km = draw.uniform(*BLOCK_KM, len(tails))
    points = np.column_stack(np.divmod(junctions.ravel(), side))
    streets = _Streets(np.column_stack([tails, heads]), km, km / STREET_KMH, np.zeros(len(km), bool), points)
    return _flooded(streets, sites, flood, draw)


def flooded_city(sites: int, *, seed: int = 0, **traits: Any) -> Scenario:
    """The streets of the bundled city, one-way ones included, flooded round a random junction."""
    from dashboard.example import example_scenario

    graph = flatten(example_scenario()).graph
    ends = np.column_stack([graph.tail, graph.head])
    streets = _Streets(ends, graph.km, graph.hours, graph.oneway, np.column_stack([graph.lon, graph.lat]))
    return _flooded(streets, sites, Flood(**traits), np.random.default_rng([seed, sites, 5]))


def mapped_flood(sites: int, *, seed: int = 0, **traits: Any) -> Scenario:
    """As `flooded_city`, but every point has coordinates on the bundled road file, as an imported hazard's do."""
    from dashboard.example import example_scenario

    network = example_scenario().network
    graph = flatten(example_scenario()).graph
    flood = flooded_city(sites, seed=seed, **traits)

    def placed(member: Located) -> Located:
        index = int((member.node or "")[1:])
        is_street = (member.node or "").startswith("x")
        lon, lat = graph.shape(index)[:2].mean(axis=0) if is_street else (graph.lon[index], graph.lat[index])
        return member.replace(node=None, lon=float(lon), lat=float(lat))

    kinds = {kind: list(map(placed, getattr(flood, kind))) for kind in ("depots", "sites", "demands")}
    return flood.replace(network=network, **kinds)


def _flooded(streets: _Streets, sites: int, flood: Flood, draw: np.random.Generator) -> Scenario:
    """The water covers the streets nearest to a junction. Demands and depots lie at their ends."""
    centre = streets.points[draw.integers(len(streets.points))]
    distance = np.hypot(*(streets.points[streets.ends[:, 0]] - centre).T)
    under_water = np.argsort(distance, kind="stable")[: round(sites / flood.closed)]
    closed = set(draw.choice(under_water, sites, replace=False).tolist())
    roads = []
    for index, (tail, head) in enumerate(streets.ends.tolist()):
        parts = (
            [(f"j{tail}", f"x{index}"), (f"x{index}", f"j{head}")] if index in closed else [(f"j{tail}", f"j{head}")]
        )
        km = float(streets.km[index]) / len(parts)
        hours = flood.pace * float(streets.hours[index]) / len(parts)
        roads += [
            {"from": a, "to": b, "km": km, "hours": hours, "oneway": bool(streets.oneway[index])} for a, b in parts
        ]
    nodes = [f"j{index}" for index in range(len(streets.points))] + [f"x{index}" for index in sorted(closed)]
    junctions = np.unique(streets.ends[under_water])
    homes = draw.choice(junctions, round(sites * flood.demands_per_site))
    factors = [CREW_FACTORS[index % len(CREW_FACTORS)] for index in range(flood.crews)]
    return Scenario.from_dict(
        {
            "name": f"A flood of {sites} sites",
            "network": {"nodes": [{"id": node} for node in nodes], "roads": roads},
            "depots": [
                {"id": f"depot{index}", "node": f"j{junction}"}
                for index, junction in enumerate(draw.choice(junctions, flood.depots, replace=False))
            ],
            "crews": [
                {"id": f"c{k}", "depot": f"depot{k % flood.depots}", "travel_factor": travel, "repair_factor": repair}
                for k, (travel, repair) in enumerate(factors)
            ],
            "sites": [
                {"id": f"s{index}", "node": f"x{index}", "repair_hours": round(draw.uniform(0.3, 2), 2)}
                for index in sorted(closed)
            ],
            "demands": [
                {"id": f"d{index}", "node": f"j{junction}", "weight": round(10 ** draw.uniform(0, flood.decades), 1)}
                for index, junction in enumerate(homes)
            ],
            "rules": {"max_detour": flood.max_detour, "repair_all": flood.repair_all},
        }
    )


def generate(
    sites: int, *, crews: int = 1, damage: float = 0.4, max_detour: float | None = 0.1, gamma: int = 0, seed: int = 0
) -> Scenario:
    """`damage` is the share of roads with a site. At most 1,000 junctions hold a demand."""
    draw = np.random.default_rng([seed, sites])
    junctions = max(5, round(sites / damage / ROADS_PER_JUNCTION))
    points = draw.random((junctions, 2)) * MEAN_ROAD_KM * junctions**0.5
    pairs = _road_pairs(points, max(sites, round(junctions * ROADS_PER_JUNCTION)), draw)
    roads = []
    site_rows = []
    for index, (a, b) in enumerate(draw.permutation(pairs).tolist()):
        km = float(np.hypot(*(points[a] - points[b])) * draw.uniform(1, 1.3))
        speed = int(draw.choice(SPEEDS_KMH))
        parts = [(f"j{a}", f"j{b}", km)]
        if index < sites:
            cut = km * draw.uniform(0.2, 0.8)
            hours = round(draw.uniform(1, 8), 1)
            parts = [(f"j{a}", f"x{index}", cut), (f"x{index}", f"j{b}", km - cut)]
            overrun = round(hours * draw.random(), 1)
            site_rows.append({"id": f"s{index}", "node": f"x{index}", "repair_hours": hours, "overrun_hours": overrun})
        roads += [{"from": tail, "to": head, "km": part, "hours": part / speed} for tail, head, part in parts]

    nodes = [{"id": f"j{index}"} for index in range(junctions)] + [{"id": row["node"]} for row in site_rows]
    centre = np.hypot(*(points - points.mean(axis=0)).T).argmin()
    factors = [CREW_FACTORS[index % len(CREW_FACTORS)] for index in range(crews)]
    return Scenario.from_dict(
        {
            "name": f"{sites} sites, {crews} crews, seed {seed}",
            "network": {"nodes": nodes, "roads": roads},
            "depots": [{"id": "depot", "node": f"j{centre}"}],
            "crews": [
                {"id": f"c{index}", "depot": "depot", "travel_factor": travel, "repair_factor": repair}
                for index, (travel, repair) in enumerate(factors)
            ],
            "sites": site_rows,
            "demands": [
                {"id": f"d{index}", "node": f"j{index}", "weight": int(draw.integers(1, 50))}
                for index in range(min(junctions, 1000))
            ],
            "rules": {"max_detour": max_detour, "gamma": gamma},
            "objective": {"isolation": 1, "relief_travel": int(gamma > 0)},
        }
    )


def golden_times(sites: int = 9, *, seed: int = 0) -> Scenario:
    """Kim's largest size: one crew, and a dozen demands whose harm jumps after a time."""
    base = generate(sites, max_detour=None, seed=seed)
    draw = np.random.default_rng([seed, 1])
    demands = [
        demand.replace(
            weight=draw.uniform(1, 5),
            weight_after=draw.uniform(6, 10),
            golden_hours=draw.uniform(0, 6 * sites),
            golden_penalty=draw.uniform(0, 400),
        )
        for demand in base.demands
    ]
    return base.replace(demands=demands, objective={"isolation": 1, "makespan": 1})


def deadlines(sites: int = 70, *, crews: int = 15, seed: int = 0) -> Scenario:
    """Chen's largest size: like crews at two depots, long repairs, and a price on lateness."""
    base = generate(sites, crews=crews, seed=seed)
    draw = np.random.default_rng([seed, 2])
    depots = [*base.depots, Depot(id="second", node="j0")]
    return base.replace(
        depots=depots,
        crews=[{"id": crew.id, "depot": depots[index % 2].id} for index, crew in enumerate(base.crews)],
        sites=[
            site.replace(repair_hours=draw.uniform(2, 90), start_by=24 * int(draw.integers(1, 4)), late_weight=10)
            for site in base.sites
        ],
        demands=[],
        objective={"crew_travel": 1, "lateness": 1},
    )


def complete_network(sites: int = 70, *, seed: int = 0) -> Scenario:
    """The recipe of Chen et al. (2011, section 6): a road of random length between every two sites and depots.

    The paper does not give its deadlines; these are those of `deadlines`.
    """
    draw = np.random.default_rng([seed, sites, 6])
    depots = ["depot0", "depot1"]
    site_ids = [f"s{index}" for index in range(sites)]
    pairs = list(combinations([*depots, *site_ids], 2))
    lengths = draw.uniform(0.3, 28, len(pairs)).tolist()
    return Scenario.from_dict(
        {
            "name": f"A complete network of {sites} sites, seed {seed}",
            "network": {
                "nodes": [{"id": node} for node in (*depots, *site_ids)],
                "roads": [
                    {"from": a, "to": b, "km": hours * SPEEDS_KMH[0], "hours": hours}
                    for (a, b), hours in zip(pairs, lengths, strict=True)
                ],
            },
            "depots": [{"id": depot, "node": depot} for depot in depots],
            "crews": [{"id": f"c{index}", "depot": depots[index % 2]} for index in range(15)],
            "sites": [
                {
                    "id": site,
                    "node": site,
                    "repair_hours": draw.uniform(2, 90),
                    "start_by": 24 * int(draw.integers(1, 4)),
                    "late_weight": 10,
                }
                for site in site_ids
            ],
            "objective": {"crew_travel": 1, "lateness": 1},
        }
    )


def power_lines(sites: int = 57, *, crews: int = 8, seed: int = 0) -> Scenario:
    """Kira's size: faults in one town, half of which wait for another, and like crews that may join forces."""
    base = generate(sites, crews=crews, seed=seed)
    draw = np.random.default_rng([seed, 3])
    roads = [road.replace(km=road.km / 30, hours=road.hours / 30) for road in base.network.roads or ()]
    faults = [
        site.replace(
            repair_hours=int(draw.choice(FAULT_MINUTES)) / 60,
            blocks=False,
            after=[f"s{draw.integers(index)}"] if index and draw.random() < 0.5 else [],
        )
        for index, site in enumerate(base.sites)
    ]
    return base.replace(
        network=base.network.replace(roads=roads),
        crews=[{"id": crew.id, "depot": crew.depot, "returns": True} for crew in base.crews],
        sites=faults,
        demands=[],
        rules={"teamwork_hours": 1 / 3},
        objective={"makespan": 1},
    )


def _road_pairs(points: np.ndarray, count: int, draw: np.random.Generator) -> np.ndarray:
    """A shortest spanning tree, and then short links between neighbours."""
    triangles = Delaunay(points).simplices
    pairs = np.unique(np.sort(np.concatenate([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]]), axis=1), axis=0)
    lengths = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    tree = minimum_spanning_tree(coo_array((lengths, tuple(pairs.T)), shape=(len(points),) * 2))
    in_tree = {tuple(sorted(pair)) for pair in np.column_stack(tree.nonzero()).tolist()}
    rank = np.where([tuple(pair) in in_tree for pair in pairs.tolist()], 0, lengths * draw.uniform(1, 3, len(pairs)))
    chosen: np.ndarray = pairs[np.argsort(rank, kind="stable")[:count]]
    return chosen
