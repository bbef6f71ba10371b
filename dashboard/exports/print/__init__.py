"""The briefing and the pictures, made without a browser: figures are drawn as SVG, and Typst lays out the pages."""
