"""Seeded scenarios on random, nearly planar road networks."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from solver import Scenario

ROADS_PER_JUNCTION = 1.8
MEAN_ROAD_KM = 20
SPEEDS_KMH = (15, 25, 40)
CREW_FACTORS = ((1, 1), (1.5, 0.7), (0.8, 1.4))  # travel, repair


def generate(
    sites: int, *, crews: int = 1, damage: float = 0.4, max_detour: float | None = 0.1, gamma: int = 0, seed: int = 0
) -> Scenario:
    """`damage` is the share of roads with a site. At most 1,000 junctions hold a demand."""
    draw = np.random.default_rng([seed, sites])
    junctions = max(5, round(sites / damage / ROADS_PER_JUNCTION))
    points = draw.random((junctions, 2)) * MEAN_ROAD_KM * junctions**0.5
    pairs = _road_pairs(points, max(sites, round(junctions * ROADS_PER_JUNCTION)), draw)
    roads, site_rows = [], []
    for index, (a, b) in enumerate(draw.permutation(pairs).tolist()):
        km, speed = float(np.hypot(*(points[a] - points[b])) * draw.uniform(1, 1.3)), int(draw.choice(SPEEDS_KMH))
        parts = [(f"j{a}", f"j{b}", km)]
        if index < sites:
            cut, hours = km * draw.uniform(0.2, 0.8), round(draw.uniform(1, 8), 1)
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
