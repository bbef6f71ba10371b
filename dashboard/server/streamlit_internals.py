"""All that Roadmend takes from Streamlit beyond its documented interface.

Edits are saved in widget callbacks, so each must run once and to its end, and Streamlit ensures neither. Nor has it
a documented way to give options to an app that another server runs. tests/dashboard/test_streamlit_internals.py
fails if an upgrade moves anything used here, or if another file reaches into Streamlit.
"""

from typing import Any
from weakref import WeakSet

from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.state.safe_session_state import SafeSessionState
from streamlit.web.bootstrap import load_config_options

_run_callbacks = SafeSessionState.on_script_will_rerun
_request_rerun = AppSession.request_rerun
_acting: WeakSet[object] = WeakSet()  # the script runners that serve an action, and not only polls


def set_options(options: dict[str, Any]) -> None:
    """Sets Streamlit's options as flags of `streamlit run` would, above any config.toml or environment variable."""
    load_config_options(options)


def safeguard_callbacks() -> None:
    """Wraps two methods of Streamlit, so that each action's callback runs once and to its end."""
    AppSession.request_rerun = _request_once  # type: ignore[method-assign,assignment]
    SafeSessionState.on_script_will_rerun = _without_breaks  # type: ignore[method-assign,assignment]


def drop_stray_presses(request: ClientState) -> None:
    """A poll that falls between a press and its own request carries that press too."""
    if request.is_auto_rerun:
        for widget in request.widget_states.widgets:
            if widget.trigger_value:
                widget.trigger_value = False


def _request_once(session: AppSession, client_state: ClientState | None) -> None:
    """Polls wait out an action: each names the page that it was sent from, and would undo a change of page."""
    polling = client_state is not None and client_state.is_auto_rerun
    if polling and session._scriptrunner in _acting:
        return
    if client_state:
        drop_stray_presses(client_state)
    _request_rerun(session, client_state)
    if not polling and session._scriptrunner:
        _acting.add(session._scriptrunner)


def _without_breaks(state: SafeSessionState, *arguments: Any, **options: Any) -> None:
    """When the next action arrives, Streamlit breaks a callback off at its next use of the state, for good."""
    # The state takes ordinary assignments for entries of its own.
    break_off = state._yield_callback
    object.__setattr__(state, "_yield_callback", lambda: None)
    try:
        _run_callbacks(state, *arguments, **options)
    finally:
        object.__setattr__(state, "_yield_callback", break_off)
