"""Where the server offers what a map needs."""

LEAFLET_URL = "/roadmend/leaflet"
SCRIPTS_URL = "/roadmend/map"
SCRIPTS = ("base.js", "tools.js", "clock.js", "map.js")
ROADS_URL = "/roadmend/roads/{digest}"
