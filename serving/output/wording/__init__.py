"""Figures, phrases and tables that read the same in every output."""
