"""Networks, matrices, locations, questions and plans, and how a plan is scored."""
