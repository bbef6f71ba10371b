"""Fails when an upgrade of Streamlit moves what dashboard/server/streamlit_internals.py leans on."""

import ast
import inspect
import re
from pathlib import Path

import pytest
from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.state.safe_session_state import SafeSessionState
from streamlit.testing.v1 import AppTest
from streamlit.web.bootstrap import load_config_options

from dashboard.server import streamlit_internals
from dashboard.server.streamlit_internals import drop_stray_presses, safeguard_callbacks

ROOT = Path(__file__).parents[2]
DOCUMENTED = {"streamlit", "streamlit.delta_generator"}  # the second only for the type of a container


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield "streamlit.*" if node.module == "streamlit" else node.module


def test_one_file_alone_reaches_into_streamlit():
    reaching = {
        path.relative_to(ROOT).as_posix()
        for path in (ROOT / "dashboard").rglob("*.py")
        for module in imported_modules(path)
        if module.split(".")[0] == "streamlit" and module not in DOCUMENTED
    }
    assert reaching == {"dashboard/server/streamlit_internals.py"}


def test_the_scripts_of_the_pages_import_only_their_own_folder():
    imports = {path.stem: set(imported_modules(path)) for path in (ROOT / "pages").glob("*.py")}
    assert imports
    assert imports == {name: {f"dashboard.ui.{name}.page"} for name in imports}


@pytest.mark.parametrize(
    ("owner", "usage"),
    [
        (AppSession, r"self\._scriptrunner = ScriptRunner\("),
        (AppSession, r"self\.request_rerun\(client_state\)"),
        (SafeSessionState, r"self\._yield_callback\(\)"),
    ],
)
def test_streamlit_still_uses_what_is_wrapped(owner, usage):
    assert re.search(usage, inspect.getsource(owner))


def test_the_wrapped_functions_take_the_same_arguments():
    assert list(inspect.signature(streamlit_internals._request_rerun).parameters) == ["self", "client_state"]
    assert list(inspect.signature(load_config_options).parameters) == ["flag_options"]


def test_a_second_click_does_not_break_off_the_edit_of_the_first():
    def page():
        import streamlit as st
        from streamlit.runtime.scriptrunner import RerunData, get_script_run_ctx

        def save():
            get_script_run_ctx().script_requests.request_rerun(RerunData())
            st.session_state["saved"] = True

        st.button("Save", on_click=save)

    safeguard_callbacks()
    assert "saved" in AppTest.from_function(page, default_timeout=120).run().button[0].click().run().session_state


@pytest.mark.parametrize("polling", [True, False])
def test_a_press_counts_only_in_its_own_request(polling):
    widgets = [{"id": "button", "trigger_value": True}, {"id": "name", "string_value": "Bridge"}]
    request = ClientState(is_auto_rerun=polling, widget_states={"widgets": widgets})
    drop_stray_presses(request)
    pressed, typed = request.widget_states.widgets
    assert (pressed.trigger_value, typed.string_value) == (not polling, "Bridge")
