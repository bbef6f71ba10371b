"""Has each action's callback run once, and to its end. Edits are saved in callbacks, and Streamlit ensures neither."""

from typing import Any
from weakref import WeakSet

from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.state.safe_session_state import SafeSessionState

_run_callbacks = SafeSessionState.on_script_will_rerun
_request_rerun = AppSession.request_rerun
_acting: WeakSet[object] = WeakSet()  # the script runners that serve an action, and not only polls


def safeguard_callbacks() -> None:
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
