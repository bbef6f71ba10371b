"""The briefing and the pictures, drawn with Matplotlib and so without a browser."""
