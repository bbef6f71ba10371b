"""Replanning as time passes and news comes in."""
