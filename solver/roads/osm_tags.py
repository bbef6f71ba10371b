"""What OpenStreetMap's tags mean for a repair crew or a relief truck."""

import re
from collections.abc import Mapping

from solver.model.graph import Place, RoadTags
from solver.model.network import CLASS_KMH
from solver.roads.speeds import parse_limit

Tags = Mapping[str, str]

CREDIT = "© OpenStreetMap contributors (ODbL)"
PLACE_KINDS = (
    "city",
    "town",
    "village",
    "hamlet",
    "isolated_dwelling",
    "borough",
    "suburb",
    "quarter",
    "neighbourhood",
)
# A shelter for people who have fled. Plain amenity=shelter is mostly a roof at a bus stop.
FACILITY_TAGS = {
    ("amenity", "hospital"): "hospital",
    ("healthcare", "hospital"): "hospital",
    ("amenity", "refugee_site"): "shelter",
    ("social_facility", "shelter"): "shelter",
    ("emergency:social_facility", "shelter"): "shelter",
    ("emergency", "shelter"): "shelter",
    ("evacuation_center", "yes"): "shelter",
}
_VEHICLES = ("motorcar", "motor_vehicle", "vehicle")  # the most specific first
_YES = ("yes", "true", "1")
_NO = ("no", "false", "0")
# A track's grade stands in for a surface that is not tagged.
_TRACK_SURFACES = {"grade2": "gravel", "grade3": "unpaved", "grade4": "ground", "grade5": "grass"}


def is_road(tags: Tags) -> bool:
    """Whether a truck may drive the way. Private and farm roads count, since responders may use them."""
    if tags.get("highway") not in CLASS_KMH or tags.get("area") == "yes":
        return False
    if any(tags.get(key) in ("yes", "designated") for key in ("emergency", "hgv")):
        return True
    return next((tags[key] for key in (*_VEHICLES, "access") if key in tags), "yes") != "no"


def direction(tags: Tags) -> int:
    """1 where traffic only follows the way, -1 where it only runs against it, 0 for both."""
    oneway = tags.get("oneway", "").lower()
    if oneway in _YES:
        return 1
    if oneway in ("-1", "reverse"):
        return -1
    if oneway in (*_NO, "reversible", "alternating"):
        return 0
    return int(tags.get("highway") == "motorway" or _is_roundabout(tags))


def road_tags(tags: Tags) -> RoadTags:
    """A way's class, name, surface, speed limit and structure."""
    limits = (tags.get(key, "") for key in ("maxspeed", "maxspeed:hgv", "maxspeed:forward", "maxspeed:backward"))
    maxspeed = ";".join(filter(None, limits))
    return RoadTags(
        road_class=tags.get("highway", ""),
        name=tags.get("name") or tags.get("ref", "").replace(";", " / "),
        surface=tags.get("surface") or _TRACK_SURFACES.get(tags.get("tracktype", ""), ""),
        limit_kmh=parse_limit(maxspeed) if maxspeed else None,
        bridge=tags.get("bridge", "no") not in _NO,
        tunnel=tags.get("tunnel", "no") not in (*_NO, "building_passage"),
        roundabout=_is_roundabout(tags),
    )


def restriction_kind(tags: Tags) -> str | None:
    """Such as no_left_turn or only_straight_on; None unless it binds a truck at all hours."""
    if not tags.get("type", "").startswith("restriction") or "hour_on" in tags or "day_on" in tags:
        return None
    if not {"hgv", *_VEHICLES}.isdisjoint(map(str.strip, tags.get("except", "").split(";"))):
        return None
    keys = [*(f"restriction:{vehicle}" for vehicle in ("hgv", *_VEHICLES)), "restriction"]
    kind = next((tags[key] for key in keys if key in tags), "")
    return kind if kind.startswith(("no_", "only_")) and not kind.endswith("_on_red") else None


def facility_kind(tags: Tags) -> str | None:
    """ "hospital" or "shelter" where the tags mark one, else None."""
    return next((kind for (key, value), kind in FACILITY_TAGS.items() if tags.get(key) == value), None)


def place_at(lon: float, lat: float, tags: Tags) -> Place | None:
    """The named settlement or the facility that the tags describe, if any."""
    if tags.get("place") in PLACE_KINDS and tags.get("name"):
        return Place(tags["name"], lon, lat, tags["place"], _people(tags, "population"))
    if kind := facility_kind(tags):
        people = _people(tags, "population", "beds", "capacity:beds", "capacity:persons", "capacity")
        return Place(tags.get("name") or kind.capitalize(), lon, lat, kind, people)
    return None


def _people(tags: Tags, *keys: str) -> int | None:
    counts = (re.fullmatch(r"\d{1,9}|\d{1,3}([ ,.]\d{3}){1,2}", tags.get(key, "").strip()) for key in keys)
    return next((int(re.sub(r"\D", "", count[0])) for count in counts if count), None)


def _is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")
