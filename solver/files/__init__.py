"""Size limits, safe archives, JSON and XML, and files that are written whole."""
