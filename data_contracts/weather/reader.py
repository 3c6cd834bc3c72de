"""Telling a weather file's format by its content, and reading it."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.source import SourceLike, open_source
from data_contracts.tables import Dialect, Grid, Table, find_table, fold, read_grid
from data_contracts.tables.numbers import parse_number
from data_contracts.weather import formats, nasa
from data_contracts.weather.columns import quantity_of
from data_contracts.weather.documents import is_json, json_table
from data_contracts.weather.model import WeatherRecord
from data_contracts.weather.plain import named_columns

Reader = Callable[[Table], WeatherRecord]

MAX_YEARS = 50
_HEADING_ROWS = 100
_PERIODS = {"hour": "h", "day": "D", "month": "M"}

# Each format is known by any one of these sets of headers.
_FORMATS: list[tuple[Reader, list[tuple[str, ...]]]] = [
    (nasa.nasa_power_months, [("PARAMETER", "JAN", "DEC")]),
    (nasa.nasa_power, [("YEAR", nasa.SUNSHINE), ("YEAR", "MO", "T2M"), ("YEAR", "DOY", "T2M")]),
    (formats.pvgis, [("time(UTC)", "G(h)"), ("time", "G(i)"), ("time", "Gb(i)")]),
    (formats.pvwatts, [("Hour", "Beam Irradiance (W/m2)"), ("Hour", "Beam Irradiance (W/m^2)")]),
    (formats.renewables_ninja, [("time", "electricity"), ("time", "irradiance_direct")]),
    (formats.tmy3, [("Date (MM/DD/YYYY)", "Time (HH:MM)")]),
]
_KNOWN = (
    "Give a table with a time and a GHI column, or a file from NASA POWER, PVGIS, Open-Meteo, NSRDB, SAM, "
    "PVWatts or Renewables.ninja, or an EPW or TMY3 file."
)


def read_weather(source: SourceLike) -> WeatherRecord:
    """Read a weather file, whose format is told from its content.

    Parameters
    ----------
    source
        A table with a GHI column; a file from NASA POWER, PVGIS, Open-Meteo, NSRDB, SAM, PVWatts or
        Renewables.ninja; or an EPW or TMY3 file.

    Returns
    -------
    WeatherRecord
        Hours, days or months on the file's own clock, in W/m² and °C. Shorter steps are averaged to hours.
    """
    source = open_source(source)
    if is_json(source):
        table = json_table(source)
        reader = _provider_reader(table.headers) or named_columns
    else:
        reader, table = _recognise(read_grid(source))
    record = reader(table)
    if not table.problems and len(record.times) == len(table.cells):
        table.report(np.isnat(record.times), None, "This row has no time", "Fill it in, or delete the row.")
        periods = pd.Index(
            record.times.astype(f"datetime64[{_PERIODS[record.step]}]").astype("datetime64[s]")
        )
        again = periods.duplicated() & ~np.isnat(record.times)
        table.report(again, None, f"This {record.step} comes twice", f"Keep one row for each {record.step}.")
    table.raise_problems()
    if len(record.times) == 0 or np.ptp(record.times) > np.timedelta64(366 * MAX_YEARS, "D"):
        fix = f"Give from one to {MAX_YEARS} years, and check the first and last dates."
        raise InputError(Problem("The dates do not span a usable time", fix, file=table.name))
    return record


def _provider_reader(row: list[str]) -> Reader | None:
    headers = set(map(fold, row))
    fitting = (reader for reader, sets in _FORMATS if any(headers.issuperset(map(fold, one)) for one in sets))
    return next(fitting, None)


def _recognise(grid: Grid) -> tuple[Reader, Table]:
    top = grid.rows(_HEADING_ROWS)
    for row_number, row in enumerate(top, 1):
        if row and fold(row[0]) == "data_periods" and any(above[:1] == ["LOCATION"] for above in top):
            cells = grid.cells.iloc[row_number:].rename(columns=lambda index: str(index + 1))
            cells = cells[(cells != "").any(axis=1)].reindex(columns=map(str, range(1, 17)), fill_value="")
            return formats.epw, Table(cells, grid.name, grid.sheet, preamble=top[:row_number])
        if reader := _provider_reader(row):
            return reader, find_table(grid, dialect=Dialect(header_row=row_number))
    if header_row := _sunshine_header_row(top):
        return named_columns, find_table(grid, dialect=Dialect(header_row=header_row))
    raise InputError(
        Problem("This is not a weather format that surveyload knows", _KNOWN, grid.name, grid.sheet)
    )


def _sunshine_header_row(rows: list[list[str]]) -> int | None:
    """The last row that names sunshine above a number, since a heading may speak of sunshine too."""
    found = None
    for number, row in enumerate(rows, 1):
        places = [i for i, cell in enumerate(row) if quantity_of(cell) in ("ghi", "dni", "plane")]
        if any(i < len(below) and parse_number(below[i]) for i in places for below in rows[number:]):
            found = number
    return found
