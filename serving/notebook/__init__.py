"""The way in from Python, as `cli` is from a terminal. The `surveyload` package re-exports it."""
