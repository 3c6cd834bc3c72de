"""The customer survey: its columns, and reading a user's file into them."""
