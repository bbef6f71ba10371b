"""Sends a page's elements together. A browser draws the whole page again for each batch, and Streamlit makes many."""

import time
from weakref import WeakKeyDictionary

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.app_session import AppSession, AppSessionState
from streamlit.runtime.scriptrunner import get_script_run_ctx

HOLD_SECONDS = 0.8

_flush = AppSession.flush_browser_queue
_batched: set[str] = set()  # sessions
_held_until: WeakKeyDictionary[AppSession, float] = WeakKeyDictionary()


def batch_elements() -> None:
    AppSession.flush_browser_queue = _flush_in_batches  # type: ignore[method-assign,assignment]


def set_batched(wanted: bool) -> None:
    """For the calling page. One that loads a map or a chart anew does better to get each element early."""
    if context := get_script_run_ctx():
        (_batched.add if wanted else _batched.discard)(context.session_id)


def _flush_in_batches(session: AppSession) -> list[ForwardMsg]:
    """That a run has begun is told at once, and so is its end."""
    if session._state != AppSessionState.APP_IS_RUNNING or session.id not in _batched:
        _held_until.pop(session, None)
        return _flush(session)
    if time.monotonic() < _held_until.get(session, 0):
        return []
    messages = _flush(session)
    if messages and (wake := session._message_enqueued_callback):
        _held_until[session] = time.monotonic() + HOLD_SECONDS
        session._event_loop.call_later(HOLD_SECONDS + 0.01, wake)
    return messages
