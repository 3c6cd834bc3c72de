"""Surveys, files, jobs and results, kept in SQLite or PostgreSQL."""
