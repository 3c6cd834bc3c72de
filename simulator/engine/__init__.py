"""Hourly dispatch, compiled, with many systems side by side in vector lanes."""
