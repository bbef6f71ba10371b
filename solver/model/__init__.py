"""Scenarios, plans, their validation, and a plain replay of a plan."""
