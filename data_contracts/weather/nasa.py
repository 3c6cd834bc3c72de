"""NASA POWER's tables: of hours, of days, and of months across the page."""

import re
from dataclasses import replace

import numpy as np

from data_contracts.results import Floats
from data_contracts.tables import Table
from data_contracts.weather.cells import (
    GAP_CODES,
    HALF_HOUR,
    TYPICAL_YEAR,
    assumptions,
    heading_of,
    needed,
    stated,
    temperature,
)
from data_contracts.weather.model import WeatherRecord
from data_contracts.weather.timing import row_timing
from data_contracts.weather.units import DAY_HOURS, sunshine_w_per_m2, w_per_m2_per_unit
from data_contracts.year import DAYS_IN_MONTH

SUNSHINE = "ALLSKY_SFC_SW_DWN"
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


def nasa_power(table: Table) -> WeatherRecord:
    sun = needed(table, SUNSHINE)
    if not table.find("HR") and len(table.cells.drop_duplicates(table.headers[:3])) < len(table.cells) / 2:
        needed(table, "HR")
    timing = row_timing(table)
    is_hourly = timing.step == "hour"
    return replace(
        _placed(table),
        times=timing.starts + HALF_HOUR if is_hourly else timing.starts,
        step=timing.step,
        ghi=sunshine_w_per_m2(table, sun, _unit_line(table), timing.row_hours),
        temperature_c=temperature(table, table.find("T2M")),
        lowest_c=None if is_hourly else temperature(table, table.find("T2M_MIN")),
        highest_c=None if is_hourly else temperature(table, table.find("T2M_MAX")),
        warnings=assumptions(table),
    )


def nasa_power_months(table: Table) -> WeatherRecord:
    """A row for each parameter and year; its climatology has no years.

    T2M_MAX and T2M_MIN are not read, since they may be a month's extremes and not its usual day's.
    """
    names, year_column = table.cells[needed(table, "PARAMETER")], table.find("YEAR")
    if not (names == SUNSHINE).any():
        table.refuse(f"The parameter {SUNSHINE} is missing", "Download the data again, with that parameter.")
        table.raise_problems()
    sun, air = (replace(table, cells=table.cells[names == name]) for name in (SUNSHINE, "T2M"))

    def years(rows: Table) -> Floats:
        if year_column is None:
            return np.full(len(rows.cells), TYPICAL_YEAR)
        return rows.numbers(year_column, minimum=1900, maximum=2200, required=True)

    sun_years, air_years = years(sun), years(air)
    columns = [needed(table, month) for month in MONTHS]
    table.raise_problems()
    if len(set(sun_years)) < len(sun_years):
        table.refuse("The rows are for several places", "Download the data for a single point.")
    hours = DAY_HOURS * np.array(DAYS_IN_MONTH, dtype=float)
    sizes = np.transpose([sun.numbers(month, missing=GAP_CODES) for month in columns])
    ghi = sizes * w_per_m2_per_unit(table, SUNSHINE, _unit_line(table), sizes, hours)
    sun.report((ghi < 0).any(axis=1), None, "Sunshine cannot be below 0", "Correct it.")
    by_year = dict(
        zip(air_years, np.transpose([np.asarray(temperature(air, month)) for month in columns]), strict=True)
    )
    months = (12 * (sun_years[:, None] - 1970) + np.arange(12)).astype(np.int64).ravel()
    return replace(
        _placed(table),
        times=months.astype("datetime64[M]").astype("datetime64[s]"),
        step="month",
        ghi=ghi.ravel(),
        temperature_c=np.concatenate([by_year.get(year, np.full(12, np.nan)) for year in sun_years]),
        warnings=assumptions(table),
    )


def _unit_line(table: Table) -> str:
    found = re.search(SUNSHINE + r"\b.*(\(.*\))", heading_of(table))
    return found[1] if found else ""


def _placed(table: Table) -> WeatherRecord:
    heading = heading_of(table)
    return WeatherRecord(
        table.name,
        "NASA POWER",
        np.array([], dtype="datetime64[s]"),
        utc_offset_hours=0 if re.search(r"\bin UTC\b", heading) else None,
        latitude=stated(heading, "Latitude", 90),
        longitude=stated(heading, "Longitude", 180),
    )
