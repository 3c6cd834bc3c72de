"""The times of a weather table's rows, and rows of any step as hours, days or months."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from data_contracts.results import Floats
from data_contracts.tables import Table, fold
from data_contracts.tables.dates import parse_stamps
from data_contracts.weather.cells import HALF_HOUR, TYPICAL_YEAR, Times, hour_starts
from data_contracts.weather.model import Step, WeatherRecord

_TIME_WORDS = {"time", "timestamp", "datetime", "date", "period", "fecha", "data", "horodatage", "utc"}
_PLAIN_YEAR = 2003
_SERIES = ("ghi", "dni", "dhi", "plane", "temperature_c")
_LEAST_SHARE_OF_AN_HOUR = 0.5


@dataclass(frozen=True)
class Timing:
    starts: Times
    step: Step
    row_hours: Floats
    is_utc: bool = False


def row_timing(table: Table) -> Timing:
    """From timestamps, from columns for the parts of a date, or from the number of rows in a year."""
    times, is_utc = _from_parts(table), False
    if times is None and (column := _stamp_column(table)):
        clock = table.find("time", "hour", "heure", "hora")
        clock = clock if clock != column and clock and table.cells[clock].str.contains(":").any() else None
        stated = parse_stamps(table.cells[clock or column].iloc[:50]).utc_offset_s
        is_utc = bool(np.isfinite(stated).any()) or not {"utc", "gmt"}.isdisjoint(fold(column).split("_"))
        times = table.timestamps(column, clock, utc_offset_hours=0).to_numpy("datetime64[s]")
        if not clock and (hour := table.find("hour", "hr", "heure", "hora")) and hour != column:
            times = times + (3600 * np.nan_to_num(_hours_from_zero(table, hour))).astype("timedelta64[s]")
    if times is None:
        times = _from_count(table)
    if not table.problems:
        table.report(np.isnat(times), None, "This row has no time", "Fill it in, or delete the row.")
    table.raise_problems()

    gaps_hours = np.diff(np.unique(times)) / np.timedelta64(1, "h")
    usual_hours = float(np.quantile(gaps_hours, 0.5, method="lower")) if len(gaps_hours) else np.nan
    if 28 * 24 <= usual_hours <= 31 * 24:
        month_hours = 24.0 * pd.DatetimeIndex(times).days_in_month.to_numpy()
        return Timing(times.astype("datetime64[M]").astype("datetime64[s]"), "month", month_hours)
    if not (usual_hours <= 1 or usual_hours == 24):
        message = f"The rows are {usual_hours:g} hours apart" if len(gaps_hours) else "There is only one row"
        table.refuse(message, "Give a row for each hour or less, for each day, or for each month.")
        table.raise_problems()
    if usual_hours < 1:  # Longer steps are checked once they are hours, days or months.
        table.report(pd.Index(times).duplicated(), None, "This time comes twice", "Keep one row for each.")
    return Timing(times, "hour" if usual_hours <= 1 else "day", np.full(len(times), usual_hours), is_utc)


def in_hours(record: WeatherRecord, row_hours: float, middle: float) -> WeatherRecord:
    """`record.times` are as stamped, and each row stands for the moment `middle` rows after its stamp."""
    times = record.times + np.timedelta64(round(3600 * row_hours * middle), "s")
    if row_hours == 1:
        return replace(record, times=times)
    given = {name: values for name in _SERIES if (values := getattr(record, name)) is not None}
    hours = times.astype("datetime64[h]")
    groups = pd.DataFrame(given).groupby(hours.astype(np.int64))
    means = groups.mean().where(groups.count() * row_hours >= _LEAST_SHARE_OF_AN_HOUR)
    centre = np.timedelta64(round(np.mean((times - hours) / np.timedelta64(1, "s"))), "s")
    starts = means.index.to_numpy().astype("datetime64[h]")
    return replace(
        record, times=starts + (centre or HALF_HOUR), **{name: means[name].to_numpy() for name in given}
    )


def _stamp_column(table: Table) -> str | None:
    hinted = [header for header in table.headers if _TIME_WORDS & set(re.findall("[a-z]+", fold(header)))]
    for header in [*hinted, table.headers[0]]:
        stamps = parse_stamps(table.cells[header].iloc[:50])
        if np.isfinite(np.fmax(stamps.day_first_s, stamps.month_first_s)).mean() > 0.5:
            return header
    return None


def _from_parts(table: Table) -> Times | None:
    month, day_of_year = table.find("month", "mo", "mois", "mes"), table.find("doy", "day_of_year")
    day, hour = table.find("day", "dy", "jour", "dia"), table.find("hour", "hr", "heure", "hora")
    year_column = table.find("year", "yr", "annee", "ano")
    if not (month or (day_of_year and year_column)) or (not (day and year_column) and _stamp_column(table)):
        return None
    ones = np.ones(len(table.cells))
    year = table.numbers(year_column, minimum=1900, maximum=2200, required=True) if year_column else ones
    hours = _hours_from_zero(table, hour) if hour else 0 * ones
    if hour and (minute := table.find("minute", "min")):
        hours = hours + table.numbers(minute, minimum=0, maximum=60, required=True) / 60
    if day_of_year and not (month and day):
        days = table.numbers(day_of_year, minimum=1, maximum=366, required=True) - 1
        table.raise_problems()
        return np.asarray(hour_starts(table, year, ones, ones, hours) + days.astype("timedelta64[D]"))
    assert month is not None
    months = _month_numbers(table, month)
    days = table.numbers(day, minimum=1, maximum=31, required=True) if day else ones
    # A typical year takes each of its months from another year.
    is_typical = not year_column or (len(set(zip(year, months, strict=True))) == 12 and np.ptp(year) > 1)
    return hour_starts(table, TYPICAL_YEAR if is_typical else year, months, days, hours)


def _hours_from_zero(table: Table, column: str) -> Floats:
    if table.cells[column].str.contains(":").any():
        stamps = parse_stamps("1970-01-01 " + table.cells[column]).day_first_s
        table.report(np.isnan(stamps), column, "This is not a time of day", "Write it as 13:00.")
        return np.asarray(stamps / 3600)
    hours = table.numbers(column, minimum=0, maximum=24, required=True)
    return hours - 1 if (hours == 24).any() and not (hours == 0).any() else hours


def _month_numbers(table: Table, column: str) -> Floats:
    cells = table.cells[column]
    named = pd.to_datetime(parse_stamps(cells + " 2001").day_first_s, unit="s").month.to_numpy(float)
    is_named = cells.str.match(r"\D").to_numpy() & ~np.isnan(named)
    numbers = table.numbers(column, minimum=1, maximum=12, skip=is_named)
    table.report(cells == "", column, "A month is needed here", "Fill it in.")
    return np.where(is_named, named, numbers)


def _from_count(table: Table) -> Times:
    rows = len(table.cells)
    years = {
        8760: (_PLAIN_YEAR, "h"),
        8784: (TYPICAL_YEAR, "h"),
        365: (_PLAIN_YEAR, "D"),
        366: (TYPICAL_YEAR, "D"),
    }
    year, unit = (years | {12: (_PLAIN_YEAR, "M")}).get(rows, (0, ""))
    if not year:
        message = f"No column holds the time, and {rows:,} rows are not one year of hours, days or months"
        table.refuse(message, "Add a column headed time, with times as 2024-01-31 18:00.")
        table.raise_problems()
    table.warnings.append(f"{table.name} has no dates, so its rows are taken as one year from 1 January.")
    times: Times = np.arange(str(year), str(year + 1), dtype=f"datetime64[{unit}]").astype("datetime64[s]")
    return times
