"""Meshed networks: the sweep folds the cactus parts into the core, and only the core is searched."""
