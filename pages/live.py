"""Live: report progress and news, replan, and see whose orders changed."""

from dashboard.live.ui import board
from dashboard.ui import session
from dashboard.ui.header import header

revision = session.revision()
desk, job = board.current(revision)

with header(revision):
    board.actions(desk, job)

if desk.has_orders:
    board.board(desk, job)
else:
    board.nothing_to_follow(revision, job)
