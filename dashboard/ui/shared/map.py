"""Puts a scene on the page, and hands on what the user does there."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit_folium import st_folium

from dashboard.addresses import ROADS_URL
from dashboard.maps.base import base_map, scene_layer
from dashboard.maps.scene import Scene
from dashboard.ui.shared import session, text
from dashboard.workspace.store import Revision

MapEvent = dict[str, Any]  # see maps/static/tools.js


def show_map_if_any(
    name: str, revision: Revision, scene: Scene, on_event: Callable[[MapEvent], None] | None = None
) -> None:
    """As `show_map`, or a notice where the roads have no coordinates."""
    if scene.bounds is None:
        text.notice("These roads have no coordinates, so there is no map.")
    else:
        show_map(name, revision, scene, on_event)


def show_map(name: str, revision: Revision, scene: Scene, on_event: Callable[[MapEvent], None] | None = None) -> None:
    """Draws a scene, and calls `on_event` once for each click or drag.

    The style sheet gives the map its height, by the class st-key-<name>-map.
    """
    key = f"{name}-{revision.scenario_id}"

    def on_change() -> None:
        events = (st.session_state[key] or {}).get("events", [])
        handled = session.view().memory.setdefault(key, set())
        for event in events:
            if on_event and event["token"] not in handled:
                handled.add(event["token"])
                on_event(event)

    network = revision.scenario.network
    # A view is worth keeping where one works on the map, and only for as long as the roads stay.
    memory = f"{key}-{(network.file or revision.network_digest)[-20:]}" if on_event else None
    with st.container(key=f"{name}-map"):
        st_folium(
            base_map(ROADS_URL.format(digest=revision.network_digest), memory=memory),
            key=key,
            feature_group_to_add=scene_layer(scene),
            render=False,  # it renders the map in any case; this is for the page around it
            returned_objects=[],
            use_container_width=True,
            on_change=on_change,
        )
