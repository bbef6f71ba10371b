"""A straight road on the equator, with a power line 110 m north of it. 0.01° is 1.1 km.

S ===x=== A ===y=== + ===z=== C      S is the source, x, y, z and w are faults, and A, B and C are villages
                    w
                    B
"""

import json

from solver import Scenario
from solver.intake import Source

NORTH = 0.001
MAIN = [(10.0, NORTH), (10.02, NORTH), (10.06, NORTH)]
SPUR = [(10.04, NORTH - 0.00002), (10.04, -0.02)]  # it stops 2 m short of the main line
RING = [(10.06, NORTH), (10.06, 0.03), (10.0, 0.03), (10.0, NORTH)]
FAULTS = {"x": (10.01, NORTH), "y": (10.03, NORTH), "z": (10.05, NORTH), "w": (10.04, -0.01)}
VILLAGES = {"A": (10.02, 0.0), "B": (10.04, -0.02), "C": (10.06, 0.0)}


def feeder(**changes):
    nodes = {"west": (10.0, 0.0), "fork": (10.04, 0.0), "east": (10.06, 0.0), "south": (10.04, -0.02)}
    fields = {
        "network": {
            "nodes": [{"id": name, "lon": lon, "lat": lat} for name, (lon, lat) in nodes.items()],
            "roads": [{"from": "fork", "to": end, "km": 3, "hours": 0.1} for end in ("west", "east", "south")],
        },
        "depots": [{"id": "1", "node": "west"}],
        "crews": [{"id": "line", "depot": "1"}],
        "sites": [
            {"id": name, "lon": lon, "lat": lat, "repair_hours": 1, "blocks": False}
            for name, (lon, lat) in FAULTS.items()
        ],
        "demands": [{"id": name, "lon": lon, "lat": lat, "weight": 100} for name, (lon, lat) in VILLAGES.items()],
    }
    return Scenario.from_dict(fields | changes)


def layer(*lines, points=((MAIN[0], {"type": "Substation"}),)):
    shapes = [({"type": "LineString", "coordinates": line}, {}) for line in lines]
    shapes += [({"type": "Point", "coordinates": point}, cells) for point, cells in points]
    features = [{"type": "Feature", "geometry": shape, "properties": cells} for shape, cells in shapes]
    return Source("lines.geojson", json.dumps({"type": "FeatureCollection", "features": features}).encode())


def table(text):
    return Source("table.csv", text.encode())


def said(outcome):
    return "\n".join(note.text for note in outcome.notes)
