"""Meshes that lie far apart: each is solved alone, as one more block of the sweep."""
