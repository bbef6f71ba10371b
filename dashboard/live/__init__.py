"""The Live page: its record in the workspace, what it does, and what it shows. See docs/live.md."""
