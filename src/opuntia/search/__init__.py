"""The search over costs, by set covers, for a meshed core and for a matrix alike."""
