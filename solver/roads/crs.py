"""Coordinate systems that users' files name. PROJ opens any file that one refers to, even while parsing it."""

import re
import warnings
from typing import TYPE_CHECKING

from solver.errors import InputError

if TYPE_CHECKING:
    from pyproj import Transformer

WGS84 = "EPSG:4326"
_HARMLESS = re.compile(r'(nadgrids=@null|init=(epsg|esri):\d+)(?=[ "]|$)', re.IGNORECASE)
_NAMES_A_FILE = re.compile(
    r"(grids|init|file|model)[\s\"]*=|=[\s\"]*pipeline"  # in a PROJ string
    r"|PROJ4_GRIDS|PARAMETERFILE|GEOID_?MODEL"  # in WKT
    r"|PARAMETER\s*[\[(]\s*[\"“][^\"”]{0,200}[\"”]\s*,\s*[\"“]|\"value\"\s*:\s*\""  # a parameter that is no number
    r"|\\u00[2-7]",  # JSON's way to hide a letter
    re.IGNORECASE,
)


def require_self_contained(crs: str | bytes) -> None:
    """Must come before PROJ or GDAL sees the text."""
    text = crs.decode(errors="replace") if isinstance(crs, bytes) else crs
    if _NAMES_A_FILE.search(_HARMLESS.sub("", text)):
        raise InputError("its coordinate system refers to another file. Save it with an EPSG code.")


def to_degrees(crs: str) -> "Transformer":
    """From this system to lon and lat."""
    import pyproj  # slow to import, and most files are in degrees

    require_self_contained(crs)
    try:
        with warnings.catch_warnings(action="ignore"):  # about old ways to write a system
            return pyproj.Transformer.from_crs(crs, WGS84, always_xy=True)
    except (pyproj.exceptions.ProjError, UnicodeError, RecursionError):
        raise InputError(
            f"the coordinate system {crs!r:.60} is unknown. Give an EPSG code, such as EPSG:32633."
        ) from None
