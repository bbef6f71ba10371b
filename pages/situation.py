"""Situation: mark the damage, and see who is cut off."""

from dashboard.ui.situation.page import show

show()
