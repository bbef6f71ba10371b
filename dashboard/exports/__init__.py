"""A plan as files for the wall, the truck and QGIS. See docs/exports.md."""
