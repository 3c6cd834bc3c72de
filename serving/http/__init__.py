"""The service: `api` for programs and `pages` for people, on one application."""
