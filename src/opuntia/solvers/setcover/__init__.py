"""The set covering problem: do k columns cover all rows? Nothing here knows more than rows and columns."""
