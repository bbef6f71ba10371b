"""Questions about a scenario or a plan."""
