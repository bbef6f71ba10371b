"""Keeps a page up to date with what others do. The browser asks, since only it knows when its user is typing."""

from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from dashboard.addresses import STAMP_URL
from dashboard.ui.shared import session

_SCRIPT = Path(__file__).with_name("follow.js")


def follow(scenario_id: str) -> None:
    """Call it before the page reads the store: a change in between then costs a redraw, and is not missed."""
    url = f"{STAMP_URL}?{urlencode({'scenario': scenario_id, 'browser': session.browser()})}"
    data = {"url": url, "stamp": session.workspace().stamp(scenario_id)}
    _follower()(key="follower", data=data, on_news_change=lambda: None)


@cache
def _follower() -> Any:
    return st.components.v2.component("follower", js=_SCRIPT.read_text(encoding="utf-8"), isolate_styles=False)
