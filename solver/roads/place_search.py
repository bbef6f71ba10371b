"""Chooses the region that the user meant among the matches of a place search."""

from typing import Any, NamedTuple

import shapely
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from solver.errors import InputError

_REGION_CLASSES = ("boundary", "place", "natural")
_SMALL_PLACES = ("house", "houses", "farm", "plot", "square", "city_block")  # of the class `place`, but no regions
_NEAR_DEGREES = 0.1  # a town's point may lie a little outside its outline


class PlaceMatch(NamedTuple):
    """A match of the search. `kind` is OpenStreetMap's word for it, such as city or hotel."""

    name: str
    kind: str
    is_region: bool
    outline: BaseGeometry


def best_match(hits: list[dict[str, Any]]) -> PlaceMatch:
    """The most important town, district or island that has an outline.

    The best match is often a town's mere point. The outline must then lie at that point, and not be a namesake's.
    """
    try:
        matches = [_match(hit) for hit in sorted(hits, key=lambda hit: -float(hit.get("importance") or 0))]
    except (LookupError, TypeError, ValueError, AttributeError, shapely.errors.ShapelyError):
        raise InputError("the place search sent something that is not map data. Try again, or draw the area.") from None
    if not matches:
        raise InputError("no such place was found. Check the spelling, add the country, or draw the area.")
    regions = [match for match in matches if match.is_region]
    if not regions:
        raise InputError(
            f"the best match is {_described(matches[0])}, which is no town or district. "
            "Name the district and its country, or draw the area."
        )
    for match in regions:
        if match.outline.area and match.outline.distance(regions[0].outline) <= _NEAR_DEGREES:
            return match
    namesake = next((match for match in matches if match.outline.area), None)
    refused = f" Not taken: {_described(namesake)}, which merely shares its name." if namesake else ""
    raise InputError(
        f"the map has no outline for {_described(regions[0])}.{refused} Name its district, or draw the area."
    )


def _match(hit: dict[str, Any]) -> PlaceMatch:
    category = hit.get("class") or hit.get("category") or "place"
    kind = str(hit.get("type") or category)
    is_region = category in _REGION_CLASSES and kind not in _SMALL_PLACES
    outline = shape(hit["geojson"]) if "geojson" in hit else shapely.Point(float(hit["lon"]), float(hit["lat"]))
    name = str(hit.get("display_name", "")).encode(errors="replace").decode()
    return PlaceMatch(
        name, category if kind == "yes" else kind.replace("_", " "), is_region, shapely.make_valid(outline)
    )


def _described(match: PlaceMatch) -> str:
    return f"{match.name!r:.200} ({match.kind:.40})" if match.name else "it"
