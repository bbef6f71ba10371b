"""Replanning as time passes and news comes in. See docs/live.md."""
