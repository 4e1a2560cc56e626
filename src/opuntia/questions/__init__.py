"""Check a question, pose it, pick a solver, and turn the outcome into a `Solution`."""
