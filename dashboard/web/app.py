"""The script that Streamlit runs for every page. To add a page, put its script in pages/ and a line in PAGES."""

from pathlib import Path

import streamlit as st

from dashboard.resources import pages_folder
from dashboard.ui import session, text
from solver import InputError

STATIC = Path(__file__).parent / "static"
PAGES = (
    ("situation", "Situation", ":material/map:"),
    ("plan", "Plan", ":material/route:"),
    ("what_if", "What if", ":material/alt_route:"),
    ("live", "Live", ":material/sensors:"),
    ("export", "Export", ":material/print:"),
)

st.set_page_config(page_title="Roadmend", page_icon=str(STATIC / "icon.svg"), layout="wide")
st.logo(str(STATIC / "logo.svg"), size="large")
st.html(STATIC / "page.css")
page = st.navigation(
    [
        st.Page(script, title=title, icon=icon)
        for name, title, icon in PAGES
        if (script := pages_folder() / f"{name}.py").exists()
    ],
    position="top",
)
try:
    session.begin()
    page.run()
except InputError as error:
    text.notice(str(error), "error")
