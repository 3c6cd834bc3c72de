"""Profiles with no dates: HOMER's one kW a line, a numbered list, or one day by the clock."""

import numpy as np
import pandas as pd

from data_contracts.meters.model import UNITS, MeterUnit
from data_contracts.profiles.model import ProfileSettings
from data_contracts.tables import Table, fold
from data_contracts.tables.dates import parse_stamps

# A year with this many hours, to date the rows by.
_YEARS = {8760: 2025, 8784: 2024}
_COUNTER_WORDS = {"hour", "hours", "minute", "minutes", "step", "index", "time", "row", "t"}
_DATE_WORDS = {"timestamp", "date", "datetime"}
_CLOCK = r"(\d{1,2}):(\d\d)(?::\d\d)?"


def is_undated(table: Table) -> bool:
    return not any(_has_dates(table, header) for header in table.headers)


def is_time_column(table: Table, header: str) -> bool:
    return _has_dates(table, header) or not _COUNTER_WORDS.isdisjoint(fold(header).split("_"))


def read_undated(table: Table, settings: ProfileSettings) -> tuple[pd.DataFrame, float]:
    """Power in kW from 1 January, and the step in minutes."""
    columns, first_minute, stated_step = table.headers, 0.0, None
    if len(columns) > 1 and (counter := _counter(table, columns[0])):
        columns, (first_minute, stated_step) = columns[1:], counter
    values = pd.DataFrame({column: table.numbers(column, minimum=0) for column in columns})
    table.raise_problems()

    # A blank line is a gap: closing it up would move every later hour.
    rows = table.cells.index - table.cells.index[0]
    whole = rows[-1] + 1
    if len(columns) == len(table.headers) == 1 and _year_hours(whole) and not _year_hours(len(rows)):
        values = values.set_axis(rows).reindex(range(whole))
    hours = _year_hours(len(values))
    step = settings.step_minutes or stated_step or (hours and 60 * hours / len(values))
    step = step or (60 if len(values) == 24 else None)
    if step is None:
        message = f"The file has no times, and its {len(values):,} rows are not a whole year"
        table.refuse(message, "Add a timestamp column" + table.setting("step_minutes", "MINUTES"))

    is_homer = hours and table.header_row is None and len(table.headers) == 1
    units = [settings.unit or _unit(table, column) or ("kW" if is_homer else None) for column in columns]
    if None in units:
        fix = "Name it in a header, as in load (kW)" + table.setting("unit", "W", "kW", "Wh", "kWh")
        table.refuse("The file does not say what unit its readings are in", fix)
    elif is_homer and not settings.unit:
        table.warnings.append(
            f"This is read as HOMER's file, in kW. If it is not, add a header{table.setting('unit', 'UNIT')}"
        )
    table.raise_problems()
    assert step is not None
    to_kw = [{"W": 1e-3, "kW": 1, "Wh": 0.06 / step, "kWh": 60 / step}[str(unit)] for unit in units]
    minutes = first_minute + step * np.arange(len(values))
    start = pd.Timestamp(_YEARS[hours or 8760], 1, 1).as_unit("s")
    times = start + pd.to_timedelta(np.rint(minutes * 60).astype("timedelta64[s]"))
    return (values * to_kw).set_axis(times), float(step)


def _year_hours(rows: int) -> int | None:
    return next((hours for hours in _YEARS if rows % hours == 0 and 3600 % (rows // hours) == 0), None)


def _has_dates(table: Table, header: str) -> bool:
    probe = table.cells[header].iloc[:50]
    if probe.str.fullmatch(_CLOCK).all():
        return False
    # Under such a header, a number counts seconds or days.
    if _DATE_WORDS & set(fold(header).split("_")) or (
        fold(header) == "time" and probe.str.fullmatch(r"\d{5}.*").all()
    ):
        return True
    probe = probe[~probe.str.fullmatch(rf"{_CLOCK}|[-+]?\d*[.,]?\d*")]
    stamps = parse_stamps(probe) if len(probe) else None
    return stamps is not None and bool(np.isfinite(np.fmax(stamps.day_first_s, stamps.month_first_s)).any())


def _counter(table: Table, column: str) -> tuple[float, float | None] | None:
    """The first minute and the step, if this column only counts the rows."""
    cells, words = table.cells[column], set(fold(column).split("_"))
    if len(cells) < 2:
        return None
    if cells.str.fullmatch(_CLOCK).all():
        minutes = cells.str.extract(_CLOCK).astype(float).to_numpy() @ [60, 1]
        steps = np.diff(minutes) % 1440
        uneven = np.r_[False, (steps != steps[0]) | (steps == 0)]
        table.report(
            uneven, column, "The times are not evenly spaced", "Give every step a row, or add dates."
        )
        return float(minutes[0] % 1440), float(steps[0])
    numbers = Table(table.cells, table.name).numbers(column)
    step = float(numbers[1] - numbers[0])
    counts_rows = step == 1 and numbers[0] in (0, 1) and (np.diff(numbers) == 1).all()
    if not words & _COUNTER_WORDS and not counts_rows:
        return None
    unit_minutes = 60 if words & {"hour", "hours"} else 1 if words & {"minute", "minutes"} else None
    steps = np.diff(numbers)
    uneven = np.r_[False, ~np.isclose(steps % 24 if unit_minutes == 60 else steps, step)] | (step <= 0)
    table.report(uneven, column, "The rows are not evenly numbered", "Give every step a row, or add dates.")
    if unit_minutes is None:
        return 0.0, None
    return (0.0 if numbers[0] == step else float(numbers[0]) * unit_minutes), step * unit_minutes


def _unit(table: Table, column: str) -> MeterUnit | None:
    for text in (column, " ".join(cell for row in table.preamble for cell in row)):
        if len(units := {UNITS[word] for word in fold(text).split("_") if word in UNITS}) == 1:
            return units.pop()
    return None
