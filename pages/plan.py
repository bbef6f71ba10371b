"""Plan: where each crew goes, and when each community is reached."""

from dashboard.ui.plan.page import show

show()
