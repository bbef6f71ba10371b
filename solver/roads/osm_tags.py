"""What OpenStreetMap's tags mean for a repair crew or a relief truck."""

import re
from collections.abc import Iterable, Mapping

from solver.model.graph import Place, RoadTags
from solver.model.map_details import ClosureReason
from solver.roads.road_classes import UNKNOWN_CLASS, is_driven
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
    ("amenity", "clinic"): "clinic",
    ("healthcare", "clinic"): "clinic",
    ("amenity", "refugee_site"): "shelter",
    ("social_facility", "shelter"): "shelter",
    ("emergency:social_facility", "shelter"): "shelter",
    ("emergency", "shelter"): "shelter",
    ("evacuation_center", "yes"): "shelter",
}
_VEHICLES = ("motorcar", "motor_vehicle", "vehicle")  # the most specific first
_TRUCKS = ("hgv", *_VEHICLES)
_YES = ("yes", "true", "1")
_NO = ("no", "false", "0")
# A track's grade stands in for a surface that is not tagged.
_TRACK_SURFACES = {"grade2": "gravel", "grade3": "unpaved", "grade4": "ground", "grade5": "grass"}
# Mappers put one of these before `highway` or `bridge`, or use it as a key or a value.
_DAMAGE_WORDS: Mapping[str, ClosureReason] = {
    "collapsed": "collapsed",
    "destroyed": "destroyed",
    "washed_out": "destroyed",
    "washed_away": "destroyed",
    "impassable": "impassable",
    "blocked": "blocked",
}
_STATE_KEYS = ("bridge", "tunnel", "highway", "damage", "status", "condition", "operational_status", "smoothness")
_FINER_STATE_KEYS = ("bridge:status", "bridge:condition", "damage:type", "practicability")
_OBSTACLES = ("debris", "landslide", "rockfall", "rubble", "mudslide", "fallen_tree")
_FORMER_HIGHWAY_KEYS = (*(f"{word}:highway" for word in _DAMAGE_WORDS), "damaged:highway")
# A low-water crossing is not among these: it goes under in a flood.
_BRIDGES = (*_YES, *_DAMAGE_WORDS, "viaduct", "aqueduct", "boardwalk", "cantilever", "covered", "movable", "trestle")
_BRIDGES += ("suspension", "arch", "beam", "truss", "swing", "bascule", "lift", "pontoon", "bailey", "damaged")
_TUNNELS = (*_YES, *_DAMAGE_WORDS, "avalanche_protector", "covered", "culvert", "flooded", "passage")
# An element with none of these keys says nothing of roads.
HIGHWAY_KEYS = ("highway", *_FORMER_HIGHWAY_KEYS)
BARRIER_KEYS = ("barrier", "obstacle", "bridge", *_DAMAGE_WORDS)
# These may be columns of a layer exported from OpenStreetMap.
CONDITION_KEYS = (*BARRIER_KEYS, "tunnel", "smoothness")
ACCESS_KEYS = (*_TRUCKS, "access", "emergency")


def is_road(tags: Tags) -> bool:
    """Whether the way is mapped as open to a truck. Private and farm roads count, since responders may use them."""
    return is_driven(tags.get("highway", "")) and tags.get("area") != "yes" and not access_ban(tags)


def is_struck_off(tags: Tags) -> bool:
    """Whether the way is a road that damage has closed, and that is therefore no longer mapped as drivable."""
    return not is_road(tags) and is_driven(_class_of(tags)) and tags.get("area") != "yes" and bool(closure_reason(tags))


def why_dropped(tags: Tags) -> str | None:
    """The tag that keeps a highway out of the network. None for a pavement or a square, where no site is meant."""
    if tags.get("area") == "yes" or tags.get("footway") in ("sidewalk", "crossing"):
        return None
    road_class = _class_of(tags)
    if is_driven(road_class):
        return access_ban(tags)
    return f"highway={road_class}" if road_class else None


def access_ban(tags: Tags) -> str | None:
    """The tag that shuts trucks out, if one does."""
    if any(tags.get(key) in ("yes", "designated") for key in ("emergency", "hgv")):
        return None
    key = next((key for key in (*_VEHICLES, "access") if key in tags), "access")
    return f"{key}=no" if tags.get(key) == "no" else None


def closure_reason(tags: Tags) -> ClosureReason:
    """Why the tags mark a way or a node as closed by damage, or "" if they do not."""
    states = _values(tags, (*_STATE_KEYS, *_FINER_STATE_KEYS))
    for word, reason in _DAMAGE_WORDS.items():
        stated = word in states
        flagged = tags.get(word) in (*_YES, "bridge") or (f"{word}:bridge" in tags and tags.get("bridge", "no") in _NO)
        # With both keys, the road has been built again.
        former = f"{word}:highway" in tags and not is_driven(tags.get("highway", ""))
        if stated or flagged or former:
            return reason
    if not _values(tags, ("barrier", "obstacle")).isdisjoint(_OBSTACLES):
        return "blocked"
    is_impassable = tags.get("passable") in _NO or ("damaged:highway" in tags and "highway" not in tags)
    return "impassable" if is_impassable else ""


def direction(tags: Tags) -> int:
    """1 where a truck may only follow the way, -1 where it may only run against it, 0 for both."""
    keys = [*(f"oneway:{vehicle}" for vehicle in _TRUCKS), "oneway"]
    oneway = next((tags[key].lower() for key in keys if key in tags), "")
    if oneway in _YES:
        return 1
    if oneway in ("-1", "reverse"):
        return -1
    if one_side := _is_barred(tags, "backward") - _is_barred(tags, "forward"):
        return one_side
    if oneway in (*_NO, "reversible", "alternating"):
        return 0
    return int(_class_of(tags) == "motorway" or _is_roundabout(tags))


def road_tags(tags: Tags) -> RoadTags:
    """A way's class, name, surface, speed limit and structure."""
    limits = (tags.get(key, "") for key in ("maxspeed", "maxspeed:hgv", "maxspeed:forward", "maxspeed:backward"))
    maxspeed = ";".join(filter(None, limits))
    return RoadTags(
        road_class=_class_of(tags),
        name=tags.get("name") or tags.get("ref", "").replace(";", " / "),
        surface=tags.get("surface") or _TRACK_SURFACES.get(tags.get("tracktype", ""), ""),
        limit_kmh=parse_limit(maxspeed) if maxspeed else None,
        bridge=_is_bridge(tags),
        tunnel=tags.get("tunnel") in _TUNNELS,
        roundabout=_is_roundabout(tags),
        closed=closure_reason(tags),
        struck_off=is_struck_off(tags),
    )


def restriction_kind(tags: Tags) -> str | None:
    """Such as no_left_turn or only_straight_on; None unless it binds a truck at all hours."""
    relation, _, vehicle = tags.get("type", "").partition(":")
    if relation != "restriction" or vehicle not in ("", *_TRUCKS) or "hour_on" in tags or "day_on" in tags:
        return None
    if not set(_TRUCKS).isdisjoint(map(str.strip, tags.get("except", "").split(";"))):
        return None
    keys = [*(f"restriction:{vehicle}" for vehicle in _TRUCKS), "restriction"]
    kind = next((tags[key] for key in keys if key in tags), "")
    return kind if kind.startswith(("no_", "only_")) and not kind.endswith("_on_red") else None


def facility_kind(tags: Tags) -> str | None:
    """The kind of hospital, clinic or shelter that the tags mark, if any."""
    return next((kind for (key, value), kind in FACILITY_TAGS.items() if tags.get(key) == value), None)


def place_at(lon: float, lat: float, tags: Tags) -> Place | None:
    """The named settlement or the facility that the tags describe, if any."""
    if tags.get("place") in PLACE_KINDS and tags.get("name"):
        return Place(tags["name"], lon, lat, tags["place"], _people(tags, "population"))
    if kind := facility_kind(tags):
        people = _people(tags, "population", "beds", "capacity:beds", "capacity:persons", "capacity")
        return Place(tags.get("name") or kind.capitalize(), lon, lat, kind, people)
    return None


def _class_of(tags: Tags) -> str:
    """Of a destroyed road, the class that it had."""
    stated = tags.get("highway", "")
    former = next((tags[key] for key in _FORMER_HIGHWAY_KEYS if key in tags), "")
    if former and not is_driven(stated):
        return UNKNOWN_CLASS if former in _YES else former
    return UNKNOWN_CLASS if stated in _DAMAGE_WORDS else stated


def _is_barred(tags: Tags, side: str) -> bool:
    keys = (f"{vehicle}:{side}" for vehicle in (*_VEHICLES, "access"))
    return next((tags[key] for key in keys if key in tags), "") == "no"


def _is_bridge(tags: Tags) -> bool:
    keys = ("bridge", "collapsed:bridge", "destroyed:bridge")
    return not _values(tags, keys).isdisjoint(_BRIDGES) and tags.get("bridge:structure") != "low_water_crossing"


def _values(tags: Tags, keys: Iterable[str]) -> set[str]:
    """The values under these keys, as mappers in a hurry may type them: "Washed out", "debris; log"."""
    lists = (tags[key].lower().split(";") for key in keys if key in tags)
    return {value.strip().replace(" ", "_") for values in lists for value in values}


def _people(tags: Tags, *keys: str) -> int | None:
    counts = (re.fullmatch(r"\d{1,9}|\d{1,3}([ ,.]\d{3}){1,2}", tags.get(key, "").strip()) for key in keys)
    return next((int(re.sub(r"\D", "", count[0])) for count in counts if count), None)


def _is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")
