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
_CALENDAR_WORDS = {"year", "month", "day", "weekday", "hour", "minute", "index"}
_DATE_WORDS = {"timestamp", "date", "datetime"}
_CLOCK = r"(\d{1,2}):(\d\d)(?::\d\d)?"


def is_undated(table: Table) -> bool:
    return not any(_has_dates(table, header) for header in table.headers)


def is_time_column(table: Table, header: str) -> bool:
    return _has_dates(table, header) or not _COUNTER_WORDS.isdisjoint(fold(header).split("_"))


def is_homer(table: Table) -> bool:
    """Whether it is one bare column, a year long. A blank line in it is a gap."""
    rows = table.cells.index
    bare = table.header_row is None and len(table.headers) == 1
    return bare and bool(_year_hours(len(rows)) or _year_hours(rows[-1] - rows[0] + 1))


def _sorted_columns(table: Table) -> tuple[list[str], float, float | None]:
    """The columns of load, and the first minute and step that another column states."""
    columns, first_minute, step = table.headers, 0.0, None
    time = next((column for column in columns if is_time_column(table, column)), columns[0])
    if len(columns) > 1 and not _unit_in(time) and (counter := _counter(table, time)):
        columns, (first_minute, step) = [column for column in columns if column != time], counter
    loads = [column for column in columns if _unit_in(column)]
    loads = loads or [column for column in columns if fold(column) not in _CALENDAR_WORDS] or columns
    if unused := [column for column in columns if column not in loads]:
        table.warnings.append(f"These columns are not read as load: {', '.join(unused)}.")
    return loads, first_minute, step


def read_undated(table: Table, settings: ProfileSettings) -> tuple[pd.DataFrame, float]:
    """Power in kW from 1 January, and the step in minutes."""
    columns, first_minute, stated_step = _sorted_columns(table)
    title = " ".join(cell for row in table.preamble for cell in row)
    homer_unit = "kW" if is_homer(table) else None
    units = [settings.unit or _unit_in(column) or _unit_in(title) or homer_unit for column in columns]
    values = pd.DataFrame(
        {
            column: table.numbers(column, minimum=0, units=[unit] if unit else [])
            for column, unit in zip(columns, units, strict=True)
        }
    )
    table.raise_problems()

    if homer_unit and not _year_hours(len(values)):  # Closing up blank lines would move every later hour.
        rows = table.cells.index - table.cells.index[0]
        values = values.set_axis(rows).reindex(range(rows[-1] + 1))
    hours = _year_hours(len(values))
    step = settings.step_minutes or stated_step or (hours and 60 * hours / len(values))
    step = step or (60 if len(values) == 24 else None)
    if step is None:
        message = f"The file has no times, and its {len(values):,} rows are not a whole year"
        table.refuse(message, "Add a timestamp column" + table.setting("step_minutes", "MINUTES"))

    if None in units:
        fix = "Name it in a header, as in load (kW)" + table.setting("unit", "W", "kW", "Wh", "kWh")
        table.refuse("The file does not say what unit its readings are in", fix)
    elif homer_unit and not settings.unit:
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


def _unit_in(text: str) -> MeterUnit | None:
    units = {UNITS[word] for word in fold(text).split("_") if word in UNITS}
    return units.pop() if len(units) == 1 else None
