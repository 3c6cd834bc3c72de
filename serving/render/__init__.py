"""Showing results in terminals, spreadsheets and charts, with users' text kept as text."""
