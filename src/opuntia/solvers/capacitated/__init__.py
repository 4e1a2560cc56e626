"""Everyone within capacities: each client goes whole to one center, which takes only so much weight."""
