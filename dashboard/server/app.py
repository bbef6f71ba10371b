"""The script that Streamlit runs for every page. To add a page, put its script in pages/ and a line in PAGES."""

import streamlit as st

from dashboard.resources import STATIC, pages_folder
from dashboard.server.access import WALL
from dashboard.server.warm_up import turn_to_import
from solver import InputError

PAGES = (
    ("situation", "Situation", ":material/map:"),
    ("plan", "Plan", ":material/route:"),
    ("what_if", "What if", ":material/alt_route:"),
    ("live", "Live", ":material/sensors:"),
    ("export", "Export", ":material/print:"),
)


def show_wall() -> None:
    """Draws the wall display, which is imported only now, once the start-up's imports are done."""
    from dashboard.ui.wall import wall

    wall()


def run() -> None:
    """Draws the page that the browser asks for, if its role allows, and shows an InputError in its place."""
    from dashboard.ui.shared import following, session, text

    wall = st.Page(show_wall, title="Wall display", url_path=WALL.strip("/"), visibility="hidden")
    try:
        # A session can only call back what its own runs have drawn, so a wall's can reach nothing else.
        if st.user.get("role") != "planner":
            show_wall()
            return
        pages = [st.Page(pages_folder() / f"{name}.py", title=title, icon=icon) for name, title, icon in PAGES]
        page = st.navigation([*pages, wall], position="top")
        if page.url_path != wall.url_path:
            session.begin()
            following.follow(session.view().scenario_id)
        page.run()
    except InputError as error:
        text.notice(str(error), "error")


st.set_page_config(page_title="Roadmend", page_icon=str(STATIC / "icon.svg"), layout="wide")
st.html(STATIC / "page.css")
st.logo(str(STATIC / "logo.svg"), size="large")
with turn_to_import():
    run()
