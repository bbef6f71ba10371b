"""The plain replay, the Schedule that it makes, and the checks of a plan."""
