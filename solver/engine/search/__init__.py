"""Building plans and improving them."""
