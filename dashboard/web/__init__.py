"""What the server runs and serves: the entry script, extra routes, and the look."""
