"""Appliances and how they are used: the catalogue, users' tables, and RAMP's workbooks."""
