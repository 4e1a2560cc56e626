"""Outputs to look at: maps, charts and the page."""
