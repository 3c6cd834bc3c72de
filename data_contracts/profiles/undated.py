"""Profiles with no dates: HOMER's one kW a line, a numbered list, years side by side, or one day."""

import calendar
import re

import numpy as np
import pandas as pd

from data_contracts.meters.choice import described, load_columns, unit_for
from data_contracts.meters.heading import are_stamps
from data_contracts.meters.labels import CALENDAR_WORDS, TIME_WORDS, label_of, without_unit, words
from data_contracts.meters.layout import title_of
from data_contracts.meters.model import KILO_PER_UNIT, POWER_UNITS
from data_contracts.meters.shape import UNDATED_LEAP_YEAR, UNDATED_YEAR
from data_contracts.profiles.model import ProfileSettings
from data_contracts.profiles.period import daily_periods
from data_contracts.results import Floats
from data_contracts.tables import Table, fold

_MINUTES_PER_COUNT = {"hour": 60, "hours": 60, "hr": 60, "h": 60, "heure": 60, "hora": 60} | {
    "minute": 1, "minutes": 1, "min": 1, "second": 1 / 60, "seconds": 1 / 60, "s": 1 / 60,
}  # fmt: skip
_COUNTER_WORDS = (CALENDAR_WORDS | TIME_WORDS | {"t"}) - {"year", "month", "week", "day", "weekday"}
_CLOCK = r"(\d{1,4}):(\d\d)(?::\d\d)?"
_YEAR = re.compile(r"(year|yr|annee|ano)_?\d+|(\w+_)?(199|20[0-7])\d")
_DAY_NAMES = {
    name.lower()
    for names in (calendar.day_name, calendar.day_abbr, calendar.month_name, calendar.month_abbr)
    for name in names
} - {""}
_DAY_NAMES |= {"day", "weekday", "weekdays", "weekend", "weekends", "season", "dry", "wet", "rainy"}


def is_undated(table: Table) -> bool:
    return not any(_has_dates(table, header) for header in table.headers)


def is_homer(table: Table) -> bool:
    """Whether it is one bare column, whole years long. A blank line in it is a gap."""
    rows = table.cells.index
    bare = table.header_row is None and len(table.headers) == 1
    return bare and any(
        _is_years(count, 60) or _one_year_step(count) for count in (len(rows), rows[-1] - rows[0] + 1)
    )


def read_undated(table: Table, settings: ProfileSettings) -> tuple[pd.DataFrame, float, str]:
    """Power in kW from 1 January, the step in minutes, and a sentence that says what was read."""
    headers, first_minute, stated_step = _without_counter(table)
    in_turn = _follow_in_time(table, headers, settings)
    chosen = settings.model_copy(update={"columns_are": in_turn or settings.columns_are})
    columns = (
        headers if in_turn and not settings.columns else load_columns(table, headers, chosen, to_add_up=True)
    )
    homer_unit = "kW" if is_homer(table) else None
    units = [unit_for(table, column, settings, title_of(table)) or homer_unit for column in columns]
    if None in units:
        fix = "Name it in a header, as in load (kW)" + table.setting("unit", "W", "kW", "Wh", "kWh")
        table.refuse("The file does not say what unit its readings are in", fix)
    values = pd.DataFrame(
        {
            column: table.numbers(column, minimum=0, units=[unit] if unit else [])
            for column, unit in zip(columns, units, strict=True)
        }
    )
    # Closing up blank lines would move every later hour.
    if homer_unit and not (_is_years(len(values), 60) or _one_year_step(len(values))):
        rows = table.cells.index - table.cells.index[0]
        values = values.set_axis(rows).reindex(range(rows[-1] + 1))
    step = (
        settings.step_minutes
        or stated_step
        or _step_minutes(table, values.sum(axis=1, min_count=1).to_numpy())
    )
    if homer_unit and not settings.unit:
        table.warnings.append(
            f"This is read as HOMER's file, in kW. If it is not, add a header{table.setting('unit', 'UNIT')}"
        )
    table.raise_problems()

    is_register = _are_registers(table, values, [unit in POWER_UNITS for unit in units], settings)
    if is_register:
        values = (used := values.diff().shift(-1)).where(used >= 0)
    values *= [KILO_PER_UNIT[str(unit)] * (1 if unit in POWER_UNITS else 60 / step) for unit in units]
    if in_turn:
        if len(values) * step % 1440:
            table.refuse(f"A column is not whole days, so the columns cannot be {in_turn}", "Check the step.")
        table.warnings.append(f"The {len(columns)} columns are read as {in_turn}, one after another.")
        values = pd.DataFrame({"load": values.to_numpy().T.ravel()})
    table.raise_problems()
    minutes = first_minute + step * np.arange(len(values))
    start = pd.Timestamp(
        UNDATED_LEAP_YEAR if len(values) * step == 366 * 1440 else UNDATED_YEAR, 1, 1
    ).as_unit("s")
    times = start + pd.to_timedelta(np.rint(minutes * 60).astype("timedelta64[s]"))
    return values.set_axis(times), float(step), described(columns, units, step, is_register)


def _without_counter(table: Table) -> tuple[list[str], float, float | None]:
    """The other columns, and the first minute and step that a column of times or row numbers states."""
    columns = table.headers
    timed = [name for name in columns if _COUNTER_WORDS & set(words(name)) and not label_of(name).unit]
    time = timed[0] if timed and table.header_row else columns[0]
    if len(columns) > 1 and not label_of(time).unit and (counter := _counter(table, time)):
        return [column for column in columns if column != time], *counter
    return columns, 0.0, None


def _follow_in_time(table: Table, headers: list[str], settings: ProfileSettings) -> str | None:
    """Gives "years" or "days" where the columns are not to be added up, and asks where it cannot be told."""
    if settings.columns_are or len(settings.columns or headers) < 2:
        return settings.columns_are if settings.columns_are in ("years", "days") else None
    names = [fold(without_unit(header)) for header in headers]
    if all(map(_YEAR.fullmatch, names)) and len(table.cells) >= 8760:
        return "years"
    are_numbered = table.header_row is None or sum(name.isdecimal() for name in names) > 1
    are_periods = (
        sum(
            bool(_YEAR.fullmatch(name) or re.fullmatch(r"y\d+", name) or _DAY_NAMES & set(name.split("_")))
            for name in names
        )
        > 1
    )
    if (are_numbered or are_periods) and not settings.columns:
        periods = (
            "years" if len(table.cells) >= 8760 else "hours" if len(table.cells) in (365, 366) else "days"
        )
        fix = "Head each with its customer's name" + table.setting("columns_are", periods, "meters")
        table.refuse(f"The {len(headers)} columns could be {periods}, or meters to add up", fix)
    return None


def _step_minutes(table: Table, total: Floats) -> float:
    rows, periods = len(total), daily_periods(total)
    fitting = [period for period in periods if _is_years(rows, 1440 / period)]
    if len(periods) == 1 or len(fitting) == 1:
        period = (fitting or periods)[0]
        if 1440 / period != _one_year_step(rows):
            table.warnings.append(
                f"The file has no times. Its load repeats every {period} rows, so they are taken as "
                f"{rows / period:,.0f} days from 1 January. If that is wrong, add times"
                + table.setting("step_minutes", "MINUTES")
            )
        return 1440 / period
    # Without a daily cycle to go by, only HOMER's own rule says that a long file is one year.
    if not periods and (step := _one_year_step(rows)) and (step == 60 or is_homer(table)):
        return step
    if rows != 24:
        message = (
            f"The file has no times, and its {rows:,} rows show no one daily cycle to tell their step by"
        )
        table.refuse(message, "Add a timestamp column" + table.setting("step_minutes", "MINUTES"))
    return 60


def _one_year_step(rows: int) -> float | None:
    fitting = (hours for hours in (8760, 8784) if rows % hours == 0 and 3600 % (rows // hours) == 0)
    return next((60 * hours / rows for hours in fitting), None)


def _is_years(rows: int, step_minutes: float) -> bool:
    years, leap_days = divmod(rows * step_minutes / 1440, 365)
    return years > 0 and leap_days % 1 == 0 and leap_days <= (years + 3) // 4


def _are_registers(
    table: Table, values: pd.DataFrame, are_power: list[bool], settings: ProfileSettings
) -> bool:
    if any(are_power) or settings.cumulative is not None:
        return bool(settings.cumulative) and not any(are_power)
    changes = values.diff()
    if ((changes > 0).sum() > 10 * (1 + (changes < 0).sum())).any():
        fix = "Give each step's own energy" + table.setting("cumulative", "true", "false")
        table.refuse("The readings mostly rise, and could be a register or energy in each interval", fix)
    return False


def _has_dates(table: Table, header: str) -> bool:
    probe = table.cells[header].iloc[:50]
    if probe.str.fullmatch(_CLOCK).all() or label_of(header).unit:
        return False
    # Under such a header, a large number counts seconds or days, and a small one the rows.
    if TIME_WORDS & set(words(header)) and probe.str.fullmatch(r"\d{5}.*|").all() and probe.iloc[0]:
        return True
    if TIME_WORDS & set(words(header)) - {"time"} and not probe.str.fullmatch(r"\d*[.,]?\d*").all():
        return True
    return bool(are_stamps(probe[probe.str.contains(r"\d[^\d.,]|\d\.\d+\.\d")].tolist()).any())


def _counter(table: Table, column: str) -> tuple[float, float | None] | None:
    """The first minute and the step, if this column only counts the rows."""
    cells, names = table.cells[column], set(words(column))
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
    steps = np.diff(numbers)
    step = float(steps[0])
    counts_rows = numbers[0] in (0, 1) and (steps == 1).all()
    if not names & _COUNTER_WORDS and not counts_rows:
        return None
    # It may start again each day or year.
    is_even = np.isclose(steps, step, rtol=0.02) | (numbers[1:] <= np.nanmin(numbers)) & (
        numbers[:-1] >= np.nanmax(numbers)
    )
    uneven = np.r_[False, ~is_even] | (step <= 0)
    table.report(uneven, column, "The rows are not evenly numbered", "Give every step a row, or add dates.")
    if (
        per_count := next(
            (_MINUTES_PER_COUNT[name] for name in words(column) if name in _MINUTES_PER_COUNT), None
        )
    ) is None:
        return 0.0, None
    step = float(np.mean(steps[steps > 0])) if step > 0 else 1.0  # Decimals of an hour are rounded.
    is_from_one = np.isclose(numbers[0], step, rtol=0.02) and np.nanmin(numbers) > 0
    return (0.0 if is_from_one else float(numbers[0]) * per_count % 1440), max(
        round(60 * step * per_count), 1
    ) / 60
