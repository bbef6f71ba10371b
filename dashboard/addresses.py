"""Where the server offers what the pages fetch: all that a map needs, and whether there is news."""

LEAFLET_URL = "/roadmend/leaflet"
SCRIPTS_URL = "/roadmend/map"
SCRIPTS = (
    "base.js",
    "choice.js",
    "ground.js",
    "layout.js",
    "markers.js",
    "lines.js",
    "legend.js",
    "tools.js",
    "clock.js",
    "map.js",
)
ROADS_URL = "/roadmend/roads/{digest}"
BACKGROUND_URL = "/roadmend/background"
TILES_URL = "/roadmend/tiles/{z}/{x}/{y}"
STAMP_URL = "/roadmend/stamp"
