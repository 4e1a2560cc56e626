"""OpenStreetMap, layers of lines, points and polygons, and snapping points to a network."""
