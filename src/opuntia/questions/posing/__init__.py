"""A question between the user's terms and the solvers': its options, its arrays, and the way back."""
