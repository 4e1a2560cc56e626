"""Other libraries' graphs and matrices as plain arrays."""
