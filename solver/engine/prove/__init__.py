"""Lower bounds, and the exact searches that raise them."""
