"""Live: report progress and news, replan, and see whose orders changed."""

from dashboard.ui.live.page import show

show()
