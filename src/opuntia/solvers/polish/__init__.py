"""Of the placements that keep a cost, one with a short mean trip."""
