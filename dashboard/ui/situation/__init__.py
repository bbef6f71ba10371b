"""The Situation page: mark the damage, and see who is cut off."""
