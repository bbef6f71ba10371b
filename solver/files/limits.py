"""How much Roadmend takes in. See docs/limits.md."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from solver.errors import InputError

MEGABYTE = 2**20
UPLOAD_MEGABYTES = 500


class LimitError(InputError):
    """The input may be sound, but there is too much of it."""


class Limit(NamedTuple):
    """The most of something that an input may hold, with the cure to offer past it."""

    most: int
    what: str  # reads on from the number
    cure: str
    unit: int = 1  # how many of the checked amount make one of `what`

    def check(self, amount: float, place: str = "") -> None:
        """Raises LimitError past the limit. Its message omits the amount, since counting may have stopped early."""
        if amount > self.most * self.unit:
            raise self.error(place)

    def error(self, place: str = "") -> LimitError:
        """The error that names this limit and its cure."""
        return LimitError(f"{place}{': ' * bool(place)}over the limit of {self.most:,} {self.what}. {self.cure}")


_CLIP = "Clip it to the stricken region, or keep only the layer that you need."
_SMALLER = "Use the roads of a smaller area."

UPLOAD = Limit(UPLOAD_MEGABYTES, "MB in one upload", _CLIP, MEGABYTE)
UNPACKED = Limit(1000, "MB unpacked", _CLIP, MEGABYTE)
MEMBERS = Limit(10_000, "files in an archive", "Zip only the files that you need.")
ARCHIVE_DEPTH = Limit(2, "archives nested in one another", "Unpack it, and use the file inside.")
NESTING = Limit(100, "levels of nesting", "It is nested too deeply for a map or a scenario: export it again.")
VALUES = Limit(20_000_000, "values in a file", _CLIP)
FEATURES = Limit(1_000_000, "features in a layer", _CLIP)
LINES = Limit(200_000, "lines in a layer of roads", _CLIP)
ROWS = Limit(20_000, "rows in a table", "Keep only the rows of the stricken region.")
COLUMNS = Limit(2_000, "columns in a table", "Delete the columns that you do not need.")
RASTER_CELLS = Limit(2_000_000_000, "raster cells over the roads", "Make the raster coarser.")

AREA = Limit(100_000, "km² in a download", "Choose a smaller area, or load the roads from a file (.osm.pbf).")
CORNERS = Limit(10_000, "corners of an area", "Simplify its outline.")
JUNCTIONS = Limit(500_000, "junctions", _SMALLER)
ROADS = Limit(1_000_000, "roads", _SMALLER)
SITES = Limit(10_000, "sites", "Merge sites that lie close together, or plan each district by itself.")
DEMANDS = Limit(10_000, "communities", "Merge neighbouring ones, or plan each district by itself.")
CREWS = Limit(500, "crews", "Enter those that work together as one crew, or plan each district by itself.")
DEPOTS = Limit(500, "depots", "Keep those that crews or relief start from.")

# By the name of the list in a scenario or a plan.
LISTS: Mapping[str, Limit] = MappingProxyType(
    {
        "sites": SITES,
        "demands": DEMANDS,
        "crews": CREWS,
        "depots": DEPOTS,
        "nodes": JUNCTIONS,
        "roads": ROADS,
        "polygon": CORNERS,
    }
)
