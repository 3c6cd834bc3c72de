"""What the weather formats' readers share: checked columns, dates, and figures from a file's heading."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.results import Floats
from data_contracts.tables import Table

TYPICAL_YEAR = 2004  # Stands in where months come from different years. It has room for a 29 February.
MAX_IRRADIANCE_W_PER_M2 = 1600
GAP_CODES = (-999, -9900, 9999)
HALF_HOUR = np.timedelta64(30, "m")

Times = NDArray[np.datetime64]


def needed(table: Table, *names: str) -> str:
    if not (column := table.find(*names)):
        table.refuse(f"The column {names[0]} is missing", "Download the data again, with that column.")
        table.raise_problems()
    return str(column)


def irradiance(table: Table, column: str | None, w_per_unit: float = 1) -> Floats | None:
    """In W/m². Sensors read a little below zero at night."""
    if column is None:
        return None
    low, high = -20 / w_per_unit, MAX_IRRADIANCE_W_PER_M2 / w_per_unit
    return np.maximum(table.numbers(column, minimum=low, maximum=high, missing=GAP_CODES) * w_per_unit, 0)


def temperature(table: Table, column: str | None, gap_codes: Collection[float] = GAP_CODES) -> Floats | None:
    return None if column is None else table.numbers(column, minimum=-80, maximum=65, missing=gap_codes)


def hour_starts(table: Table, year: Floats | int, month: Floats, day: Floats, hour: Floats) -> Times:
    parts = pd.DataFrame({"year": year, "month": month, "day": day})
    dates = pd.to_datetime(parts.where(parts.abs() < 3000), errors="coerce")
    table.report(dates.isna() & parts.notna().all(axis=1), None, "There is no such date", "Correct it.")
    times: Times = (dates + pd.to_timedelta(np.clip(hour, -1, 25), unit="h")).to_numpy("datetime64[s]")
    return times


def calendar_columns(table: Table, month: str, day: str, hour: str, first_hour: int = 0) -> list[Floats]:
    """Month, day, and the hour from 0."""
    return [
        table.numbers(month, minimum=1, maximum=12, required=True),
        table.numbers(day, minimum=1, maximum=31, required=True),
        table.numbers(hour, minimum=first_hour, maximum=first_hour + 23, required=True) - first_hour,
    ]


def assumptions(table: Table) -> tuple[str, ...]:
    """The readers' own warnings, which name the file. That a heading stands above the table needs none."""
    return tuple(warning for warning in table.warnings if warning.startswith(table.name))


def heading_of(table: Table) -> str:
    return "\n".join(" ".join(row) for row in table.preamble)


def stated(heading: str, label: str, limit: float = np.inf) -> float | None:
    """The number that follows `label`, a pattern, on its line. Beyond ±`limit` it is no such figure."""
    found = re.search(label + r"[ \t:\"]*([-−]?\d+(?:[.,]\d+)?)", heading, re.IGNORECASE)
    return number(found[1], limit) if found else None


def number(text: str, limit: float) -> float | None:
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return None
    return value if abs(value) <= limit else None
