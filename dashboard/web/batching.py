"""Sends a page's elements together. A browser draws the whole page again for each batch, and Streamlit makes many."""

import time
from weakref import WeakKeyDictionary

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.app_session import AppSession, AppSessionState

HOLD_SECONDS = 0.8

_flush = AppSession.flush_browser_queue
_held_until: WeakKeyDictionary[AppSession, float] = WeakKeyDictionary()


def batch_elements() -> None:
    AppSession.flush_browser_queue = _flush_in_batches  # type: ignore[method-assign,assignment]


def _flush_in_batches(session: AppSession) -> list[ForwardMsg]:
    """That a run has begun is told at once, and so is its end."""
    if session._state != AppSessionState.APP_IS_RUNNING:
        _held_until.pop(session, None)
        return _flush(session)
    if time.monotonic() < _held_until.get(session, 0):
        return []
    messages = _flush(session)
    if messages and (wake := session._message_enqueued_callback):
        _held_until[session] = time.monotonic() + HOLD_SECONDS
        session._event_loop.call_later(HOLD_SECONDS + 0.01, wake)
    return messages
