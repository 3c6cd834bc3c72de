"""What households can afford, the gap to the cost of supply, and what can be done about it."""
