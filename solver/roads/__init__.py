"""Getting a road network, snapping points to it, and flattening."""
