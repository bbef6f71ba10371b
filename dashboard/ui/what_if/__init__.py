"""The views of the What if page, one a tab."""
