"""Maximal covering (Church and ReVelle), and the partial p-center as a sequence of such problems."""
