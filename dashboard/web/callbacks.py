"""Lets every callback run to its end.

When a browser's next action arrives, Streamlit breaks off whatever is running at its next use of the session's state,
and never calls a broken-off callback again. Edits are saved in callbacks, so a quick second click would lose the first.
"""

from typing import Any

from streamlit.runtime.state.safe_session_state import SafeSessionState

_run_callbacks = SafeSessionState.on_script_will_rerun


def let_callbacks_finish() -> None:
    SafeSessionState.on_script_will_rerun = _without_breaks  # type: ignore[method-assign,assignment]


def _without_breaks(state: SafeSessionState, *arguments: Any, **options: Any) -> None:
    # The state takes ordinary assignments for entries of its own.
    break_off = state._yield_callback
    object.__setattr__(state, "_yield_callback", lambda: None)
    try:
        _run_callbacks(state, *arguments, **options)
    finally:
        object.__setattr__(state, "_yield_callback", break_off)
