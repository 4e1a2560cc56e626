"""Do k columns cover all rows? Nothing here knows more than rows and columns."""
