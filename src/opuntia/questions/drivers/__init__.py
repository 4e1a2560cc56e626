"""For each solver: pose a question in its arrays, run it, and word what cannot be done."""
