"""The model's year: 365 days from 1 January, in local time."""

DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
HOURS_IN_YEAR = 8760
