"""Compiling, arrays, numbers, shortest paths and the clock: nothing here knows a `Network`."""
