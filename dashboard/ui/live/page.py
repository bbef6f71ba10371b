"""The layout of the Live page."""

from dashboard.ui.live import board
from dashboard.ui.shared import session
from dashboard.ui.shared.header import header


def show() -> None:
    """Draws the page for the scenario that this browser has open."""
    revision = session.revision()
    controller, job = board.current(revision)

    with header(revision, points_to_inbox=False):
        board.actions(controller, job)

    if controller.has_orders:
        board.board(controller, job)
    else:
        board.nothing_to_follow(revision, job)
