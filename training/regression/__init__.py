"""Regressions of log daily use on prepared answers."""
