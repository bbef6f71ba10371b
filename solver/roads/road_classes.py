"""The one table of road classes, for OpenStreetMap and for users' layers: which are driven, and their names."""

import re
from functools import lru_cache

from solver.model.network import CLASS_KMH, SURFACE_KMH

UNKNOWN_CLASS = "road"  # OpenStreetMap's own word for a road that nobody has classed
UNBUILT_CLASSES = ("proposed", "construction", "abandoned")

# Each row is an OpenStreetMap `highway` value, and the words for it in English, Spanish, French and Portuguese.
# The first row that matches wins: what is not driven comes first, as a "proposed motorway" is no road.
_CLASS_WORDS = {
    "proposed": r"propos\w*|planned|planning|unbuilt|future|paper|propuest\w*|proyect\w*|planificad\w*|projet\w*"
    r"|prevue?|planejad\w*|planead\w*|previst[oa]|programmee?|unformed|not built|inexist\w+|no[n]? constru\w+",
    "construction": r"construction|construccion|construcao|implantacao",
    "abandoned": r"abandon\w*|disused|razed|demolished|dismantled|decommissioned|desaffecte\w*|desativad\w*",
    "railway": r"rail|railways?|railroads?|subway|tram|tramway|ferrocarril|ferrovia\w*|ferrea|ferree|chemin de fer",
    "runway": r"runways?|taxiway|airstrip|aterrizaje|atterrissage|pouso",
    "ferry": r"ferry|ferries|transbordador|balsa|bac",
    "waterway": r"waterway|river|stream|canal|hidrovia",
    "cycleway": r"cycleway|cycle|bicycle|bike\w*|ciclo\w*|cyclable|greenway|voie verte",
    "steps": r"steps|stairs|stairway|escaleras?|escalinatas?|escaliers?|escadas?|escadaria",
    "footway": r"foot|footways?|footpaths?|footbridge|sidewalk|walkway|walking|hiking|pedestrian|acera|peatonal"
    r"|trottoir|pieton\w*|passerelle|pasarela|pedonal|pedestres?|passarela|andador|boardwalk|pe posto",
    "bridleway": r"bridleway|bridle|mule|herradura|muletier",
    "path": r"paths?|pathway|senda|sendero|sentier|(non|no|nao) motori[sz]\w*|(multi|shared) ?use",
    "motorway": r"motorway|freeway|expressway|interstate|autopista|autovia|autoroute|auto ?estrada",
    "trunk": r"trunk|troncal",
    "primary": r"prima\w*|main|principal\w*|na[tc]ional\w*|federal|arterial",
    "secondary": r"se[ck][ou]nda\w*|regional\w*|depart[ae]ment\w*|provincial\w*|estadual|estatal|state",
    "tertiary": r"ter[tc]ia\w*|collector|colectora|coletora|district|distrital",
    "residential": r"residen\w*|streets?|calle|rue|rua",
    "service": r"service|driveway|alley|parking|servicio|servico",
    "track": r"tracks?|trail|piste|trocha|trilha|picada",
    "unclassified": r"local\w*|rural\w*|vecinal|vicinal|communal\w*|municipal|minor",
    UNKNOWN_CLASS: r"roads?|carretera|camino|via|route|chemin|voie|estrada|rodovia|caminho",
}
# What runs beside a road, or where it leads, does not make it one of those: "street with sidewalk", "canal road".
_BESIDE = re.compile(r"\b(with|con|avec|com) .*|\b(river|canal|ferry|railway)(?=( access| service)? road\b)")
_PATTERNS = {road_class: re.compile(rf"\b(?:{words})\b") for road_class, words in _CLASS_WORDS.items()}
# These mean a class only when they stand alone: "service corridor" is no indoor corridor.
_WHOLE_WORDS = {"highway": "motorway", "highways": "motorway"} | {
    value: value
    for value in (
        *CLASS_KMH,
        "corridor",
        "hallway",
        "crossing",
        "rest_area",
        "services",
        "elevator",
        "platform",
        "raceway",
        "escape",
        "via_ferrata",
        "bus_guideway",
    )
}
_SURFACE_WORDS = {
    "unpaved": r"unpaved|unsealed|(no|non|nao|sin|sem) (paviment|asfalt|revet|bitum)\w*",
    "gravel": r"gravel|murram|laterite|grava|ripio|afirmado|lastre|gravier|cascalho",
    "earth": r"earth|tierra|terre|terra|leito natural",
    "sand": r"sand|arena|sable|areia",
}


def is_driven(road_class: str) -> bool:
    """Whether a truck drives on roads of this class."""
    return road_class in CLASS_KMH


@lru_cache(maxsize=4096)
def class_named(words: str) -> str | None:
    """The OpenStreetMap class that a layer's words stand for, driven or not. None if they are not known.

    `words` are in lower case, without accents, and parted by spaces.
    """
    if whole := _WHOLE_WORDS.get(re.sub(r"^[\d ]+", "", words).replace(" ", "_")):
        return whole
    own = _BESIDE.sub("", words)
    return next((road_class for road_class, pattern in _PATTERNS.items() if pattern.search(own)), None)


@lru_cache(maxsize=4096)
def surface_named(words: str) -> str:
    """The OpenStreetMap surface that a layer's words stand for, or "" if they slow no truck."""
    if (own := words.replace(" ", "_")) in SURFACE_KMH:
        return own
    return next((surface for surface, pattern in _SURFACE_WORDS.items() if re.search(rf"\b({pattern})\b", words)), "")
