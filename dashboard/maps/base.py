"""The Folium objects that carry a scene to the browser."""

import base64
import json
from typing import Any

import folium
from branca.element import MacroElement
from jinja2 import Template

from dashboard.addresses import BACKGROUND_URL, LEAFLET_URL, SCRIPTS, SCRIPTS_URL
from dashboard.maps.scene import Scene


class _Mount(MacroElement):
    _template = Template(
        "{% macro script(this, kwargs) %}"
        "Roadmend.mount({{ this._parent.get_name() }}, {{ this.settings|tojson }});"
        "{% endmacro %}"
    )

    def __init__(self, settings: dict[str, str | None]) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.settings = settings


class _Show(MacroElement):
    _template = Template('{% macro script(this, kwargs) %}Roadmend.show("{{ this.encoded }}");{% endmacro %}')

    def __init__(self, scene: Scene) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        # On its way the script passes through Jinja, regular expressions and eval. None of them can alter Base64.
        self.encoded = base64.b64encode(json.dumps(vars(scene), default=vars, separators=(",", ":")).encode()).decode()

    def render(self, **_: Any) -> str:
        """st_folium takes the script from the macro. Folium would also compile it as a template, which is slow."""
        return ""


def base_map(roads_url: str | None, *, memory: str | None = None) -> folium.Map:
    """The same arguments give the same script, which keeps the view as it is between reruns.

    With a `memory`, the browser also keeps the view under that name across a refresh or a change of page.
    """
    base = folium.Map(location=(20, 0), zoom_start=2, tiles=None, prefer_canvas=True, zoom_snap=0.25, font_size="13px")
    base.default_js = [("leaflet", f"{LEAFLET_URL}/leaflet.js"), *((name, f"{SCRIPTS_URL}/{name}") for name in SCRIPTS)]
    base.default_css = [("leaflet", f"{LEAFLET_URL}/leaflet.css"), ("map", f"{SCRIPTS_URL}/map.css")]
    base.add_child(_Mount({"roads": roads_url, "background": BACKGROUND_URL, "memory": memory}))
    return base


def scene_layer(scene: Scene) -> folium.FeatureGroup:
    """The layer that st_folium swaps on each rerun. It hands the scene to static/map.js."""
    layer = folium.FeatureGroup(control=False)
    layer.add_child(_Show(scene))
    return layer
