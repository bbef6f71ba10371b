"""A bound by prices: demands pay for the repairs that they need, and crews earn those payments on their best routes."""
