"""Keeping trained models: one-file archives, tracked and registered in MLflow."""
