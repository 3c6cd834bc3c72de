"""From survey answers to the numbers that a regression sees."""
