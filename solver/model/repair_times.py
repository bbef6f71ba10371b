"""Every repair time that Roadmend assumes where the user gives none. A scenario's `repair_times` changes rows."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple


class Assumption(NamedTuple):
    """One assumed repair time or factor, with its unit and what it stands for."""

    value: float
    unit: str
    meaning: str


# The work of one crew to open one lane, not to rebuild. These are round guesses, not measurements.
REPAIR_TIMES: Mapping[str, Assumption] = MappingProxyType(
    {
        "site": Assumption(4, "h", "A site or road block with no time of its own"),
        "setup": Assumption(0.5, "h", "Setting up at a stretch of road"),
        "flood": Assumption(4, "h/km", "Flooded road"),
        "tsunami": Assumption(12, "h/km", "Road under tsunami debris"),
        "landslide": Assumption(80, "h/km", "Road under a landslide"),
        "other": Assumption(12, "h/km", "Road in a hazard of another kind"),
        "road_possibly_damaged": Assumption(2, "h/km", "Road graded possibly damaged"),
        "road_damaged": Assumption(16, "h/km", "Road graded damaged"),
        "road_destroyed": Assumption(100, "h/km", "Road graded destroyed"),
        "bridge_moderate": Assumption(6, "h", "Bridge with moderate or possible damage"),
        "bridge_extensive": Assumption(36, "h", "Bridge with extensive damage"),
        "bridge_complete": Assumption(96, "h", "Bypass of a destroyed bridge"),
        "major_roads": Assumption(1.5, "factor", "Hours a km on motorway, trunk and primary roads"),
        "minor_roads": Assumption(0.6, "factor", "Hours a km on service roads and tracks"),
    }
)
