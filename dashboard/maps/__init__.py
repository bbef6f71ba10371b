"""The map: a constant Folium base, and a scene of plain data that static/map.js draws on it."""
