"""Live: report progress and news, replan, and see whose orders changed."""

from dashboard.ui import session
from dashboard.ui.header import header

with header(session.revision()):
    pass
