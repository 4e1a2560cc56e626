"""Every goal with every limit, as the least sum of what the clients' trips cost. See docs/sums.md."""
