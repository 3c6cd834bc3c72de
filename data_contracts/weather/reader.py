"""Telling a weather file's format by its content, and reading it."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.source import SourceLike
from data_contracts.tables import Dialect, Grid, Table, find_table, fold, read_grid
from data_contracts.weather import formats
from data_contracts.weather.model import WeatherRecord

MAX_YEARS = 50
_HEADING_ROWS = 100

# Each format is known by any one of these sets of headers.
_FORMATS: list[tuple[Callable[[Table], WeatherRecord], list[tuple[str, ...]]]] = [
    (formats.nasa_power, [("YEAR", "MO"), ("YEAR", "DOY"), ("YEAR", "ALLSKY_SFC_SW_DWN")]),
    (formats.pvgis, [("time(UTC)", "G(h)"), ("time", "G(i)"), ("time", "Gb(i)")]),
    (formats.pvwatts, [("Hour", "Beam Irradiance (W/m2)"), ("Hour", "Beam Irradiance (W/m^2)")]),
    (formats.renewables_ninja, [("time", "electricity"), ("time", "irradiance_direct")]),
    (formats.tmy3, [("Date (MM/DD/YYYY)", "Time (HH:MM)")]),
]


def read_weather(source: SourceLike) -> WeatherRecord:
    """Read hourly weather from NASA POWER, PVGIS, PVWatts or Renewables.ninja, or an EPW or TMY3 file."""
    reader, table = _recognise(read_grid(source))
    record = reader(table)
    if not table.problems:
        table.report(np.isnat(record.times), None, "This row has no time", "Fill it in, or delete the row.")
        again = pd.Index(record.times.astype("datetime64[h]")).duplicated() & ~np.isnat(record.times)
        table.report(again, None, "This hour comes twice", "Keep one row for each hour.")
    table.raise_problems()
    if len(record.times) == 0 or np.ptp(record.times) > np.timedelta64(366 * MAX_YEARS, "D"):
        fix = f"Give from one to {MAX_YEARS} years, and check the first and last dates."
        raise InputError(Problem("The dates do not span a usable time", fix, file=table.name))
    return record


def _recognise(grid: Grid) -> tuple[Callable[[Table], WeatherRecord], Table]:
    top = grid.rows(_HEADING_ROWS)
    for row_number, row in enumerate(top, 1):
        headers = set(map(fold, row))
        if row and fold(row[0]) == "data_periods" and any(above[:1] == ["LOCATION"] for above in top):
            cells = grid.cells.iloc[row_number:].rename(columns=lambda index: str(index + 1))
            cells = cells[(cells != "").any(axis=1)].reindex(columns=map(str, range(1, 17)), fill_value="")
            return formats.epw, Table(cells, grid.name, grid.sheet, preamble=top[:row_number])
        for reader, signatures in _FORMATS:
            if any(headers.issuperset(map(fold, signature)) for signature in signatures):
                return reader, find_table(grid, dialect=Dialect(header_row=row_number))
    fix = "Give an hourly CSV from NASA POWER, PVGIS, PVWatts or Renewables.ninja, or an EPW or TMY3 file."
    raise InputError(
        Problem("This is not a weather format that surveyload knows", fix, grid.name, grid.sheet)
    )
