"""Drafting a mapping from a file's headers and values, for its owner to confirm."""
