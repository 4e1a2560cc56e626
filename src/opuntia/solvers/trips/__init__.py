"""Trips between sites and clients, on a network or in a matrix, measured only as far as they are wanted."""
