"""The catalogue of methods, and a folder for each paper. See docs/methods.md."""
