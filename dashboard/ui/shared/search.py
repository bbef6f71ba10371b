"""The search's settings: its method, that method's parameters, and its limits. They belong to one browser."""

from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard.ui.shared import session, text
from solver import InputError
from solver.methods.catalogue import CATALOGUE, Method


def search_settings(*, only_limits: bool = False) -> None:
    """The inputs for this browser's next search. `only_limits` leaves out the choice of method."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not only_limits:
            st.selectbox("Method", CATALOGUE, **_setting("method"))
        st.number_input("Search time (s)", 0.1, 86400.0, step=0.5, format="%g", **_setting("seconds"))
        st.number_input("Iterations", 1, 10**9, None, placeholder="By time", **_setting("iterations"))
        st.number_input("Seed", 0, 2**31, **_setting("seed"))
        st.number_input("Cores", 1, 256, None, placeholder="Automatic", **_setting("workers"))
    if only_limits:
        return
    method = CATALOGUE[session.view().search.method]
    if method.name == "auto":
        repeatable = "Untick, and give iterations, for a repeatable plan."
        st.checkbox("Start from the last plan", help=repeatable, **_setting("from_last_plan"))
    else:
        text.note(f"{method.summary} From: {method.source}.")
        _parameters(method)


def _setting(name: str) -> dict[str, Any]:
    view = session.view()
    key = f"search-{name}"
    st.session_state.setdefault(key, getattr(view.search, name))

    def on_change() -> None:
        view.search = replace(view.search, **{name: st.session_state[key]})
        if name == "method":
            view.search = replace(view.search, parameters={})

    return {"key": key, "on_change": on_change}


def _parameters(method: Method) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name, schema in method.parameters().model_json_schema()["properties"].items():
            _parameter(method, name, schema)
    try:
        method.parameters(session.view().search.parameters)
        method.require_cover(session.revision().scenario)
    except InputError as error:
        text.notice(str(error), "warning")


def _parameter(method: Method, name: str, schema: dict[str, Any]) -> None:
    view = session.view()
    key = f"search-{method.name}-{name}"
    label = name.replace("_", " ").capitalize()

    def on_change() -> None:
        values = {**view.search.parameters, name: st.session_state[key]}
        view.search = replace(view.search, parameters={n: value for n, value in values.items() if value is not None})

    options: dict[str, Any] = {"key": key, "on_change": on_change, "help": schema.get("description")}
    value = view.search.parameters.get(name, schema.get("default"))
    if schema.get("type") == "boolean":
        st.checkbox(label, value, **options)
    elif choices := schema.get("enum"):
        st.selectbox(label, choices, choices.index(value), width=170, **options)
    else:
        options |= {"placeholder": "Automatic", "width": 170}
        if "integer" in (kind.get("type") for kind in schema.get("anyOf", [schema])):
            st.number_input(label, value=value, step=1, **options)
        else:
            st.number_input(label, value=None if value is None else float(value), format="%g", **options)
