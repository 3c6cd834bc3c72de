"""The ways out: terminals, charts, files and pages, with users' text kept as text."""
