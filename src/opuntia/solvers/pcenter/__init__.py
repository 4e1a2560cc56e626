"""The rule that every client is served, by its nearest center."""
