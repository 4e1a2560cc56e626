"""The p-center problem on a meshed network or a matrix: every client is served, by its nearest center."""
