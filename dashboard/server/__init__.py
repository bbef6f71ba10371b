"""The web server: start-up, access, routes, and the script that Streamlit runs."""

from dashboard.server.start import serve

__all__ = ["serve"]
