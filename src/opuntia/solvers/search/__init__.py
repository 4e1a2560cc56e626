"""The one search: it closes the bracket between a plan and a bound, for any ground, rule and goal."""
