"""Where the server offers what a map needs."""

LEAFLET_URL = "/roadmend/leaflet"
SCRIPTS_URL = "/roadmend/map"
ROADS_URL = "/roadmend/roads/{digest}"
