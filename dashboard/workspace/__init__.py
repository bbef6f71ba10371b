"""Saved work, edits to it, and the jobs that run on it. Nothing here knows of Streamlit."""
