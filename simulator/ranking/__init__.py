"""The ranking's arithmetic: each community's gap and grant, their order, and a budget's choice."""
