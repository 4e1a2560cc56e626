"""Layers of lines and points, and snapping points to a network."""
