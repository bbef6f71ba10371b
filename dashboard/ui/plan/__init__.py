"""The Plan page: where each crew goes, and when each community is reached."""
