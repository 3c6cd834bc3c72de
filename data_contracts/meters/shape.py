"""Tables in other shapes, turned so that time runs down one column."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.errors import Problem
from data_contracts.meters.heading import are_stamps
from data_contracts.meters.labels import CUSTOMER_HEADERS, TIME_WORDS, label_of, unit_in, words
from data_contracts.meters.model import MeterSettings
from data_contracts.tables import Table, fold
from data_contracts.tables.dates import clock_s
from data_contracts.tables.grid import check_size
from data_contracts.tables.words import listed

UNDATED_YEAR, UNDATED_LEAP_YEAR = 2025, 2024
STAMP, END_STAMP = "timestamp", "end time"
_CLOCK = re.compile(r"(?i)(\d{1,2}[:h]\d\d(?::\d\d)?(?: ?[ap]m)?|\d{1,2} ?[ap]m)(?: ?[-–] ?\d[\d:h]+)?")
_NUMBERED = re.compile(r"(h|hr|he|hour|heure|hora)?_?(\d{1,4})(h)?")
_STEPS_IN_A_DAY = (24, 48, 96)


@dataclass
class _Turned(Table):
    """Its problems name their place in the file as it was written."""

    place: Callable[[Problem], Problem] = lambda problem: problem

    def raise_problems(self) -> None:
        self.problems = [self.place(problem) for problem in self.problems]
        super().raise_problems()


def customer_column(table: Table) -> str | None:
    spelled = {"_".join(words(header)): header for header in reversed(table.headers)}
    return table.find(*(spelled.get(name, name) for name in CUSTOMER_HEADERS))


def time_downwards(table: Table, settings: MeterSettings) -> Table:
    """Join the parts of a date, and turn a table that has dates or times of day across its header."""
    if table.header_row is None:
        if settings.columns_are != "hours":
            return table
        table = replace(
            table, cells=table.cells.set_axis([str(n) for n in range(len(table.headers))], axis=1)
        )
    dated = [
        header for header, is_date in zip(table.headers, are_stamps(table.headers), strict=True) if is_date
    ]
    if len(dated) > 1:
        return _turned(table, dict(zip(dated, dated, strict=True)), None, STAMP)
    table = _with_joined_dates(table)
    ends = [*table.headers[:6], *table.headers[-3:]]
    is_date = are_stamps(table.cells[ends].iloc[0].tolist())
    dates = ends[is_date.argmax()] if is_date.any() else table.find(STAMP, "date", "datetime")
    if dates is None and (hours := _hours_of_a_year(table)):
        return _turned(table, hours, None, STAMP)
    if clocks := _clock_headers(table, dates, settings):
        minutes = list(clocks.values())
        is_end = minutes[0] > 0 and minutes[-1] % 1440 == 0
        times = {header: f"{at // 60:02}:{at % 60:02}" for header, at in clocks.items()}
        if is_end:
            times[list(clocks)[-1]] = "24:00"
        return _turned(table, times, _days(table, dates), END_STAMP if is_end else STAMP)
    return table


def _with_joined_dates(table: Table) -> Table:
    """Columns for year, month, day and hour, or a date beside the number of its hour, as one timestamp."""
    year, month, day = table.find("year", "annee"), table.find("month", "mois"), table.find("day", "jour")
    hour, minute = table.find("hour", "hr", "heure", "hora", "hour_ending"), table.find("minute", "min")
    date = table.find("date", "day", "fecha", "data")
    has_date = date and are_stamps([table.cells[date].iloc[0]])[0]
    counts_hours = hour is not None and table.cells[hour].str.fullmatch(r"\d{0,2}").all()
    if table.find(STAMP, "datetime") or not ((has_date and counts_hours) or (month and day and not has_date)):
        return table
    if has_date:
        used, dates = [date], table.cells[date].str.removesuffix(" 00:00:00")
    else:
        used, months, days = [year, month, day], table.cells[month], table.cells[day]
        has_leap_day = (months.str.match(r"(?i)0?2$|f") & (days == "29")).any()
        years = table.cells[year] if year else str(UNDATED_LEAP_YEAR if has_leap_day else UNDATED_YEAR)
        dates = years + "-" + months + "-" + days
    has_times = any(TIME_WORDS & set(words(header)) for header in table.headers if header != date)
    if not (has_date or counts_hours or has_times or customer_column(table)) and dates.duplicated().any():
        return table  # Its hours are counted some other way.
    if hour and counts_hours:
        hours = table.numbers(hour, minimum=0, maximum=24, required=True)
        minutes = table.numbers(minute, minimum=0, maximum=59, required=True) if minute else 0 * hours
        table.raise_problems()
        # Hours from 1 to 24 are numbered by their ends.
        hours = hours - (hours.min() > 0 and (hours.max() == 24 or "ending" in words(hour)))
        dates = dates + [f" {h:02.0f}:{m:02.0f}" for h, m in zip(hours, minutes, strict=True)]
        used += [hour, minute]
    rest = table.cells.drop(columns=[header for header in used if header])
    return replace(table, cells=pd.concat([dates.rename(STAMP), rest], axis=1))


def _hours_of_a_year(table: Table) -> dict[str, str]:
    """The time that each column is for, where the header counts a year's hours."""
    numbered = {
        header: int(found[2]) for header in table.headers if (found := _NUMBERED.fullmatch(fold(header)))
    }
    if (
        len(numbered) not in (8760, 8784)
        or (np.diff(list(numbered.values())) != 1).any()
        or len(table.cells) > 8000
    ):
        return {}
    times = pd.date_range(
        str(UNDATED_YEAR if len(numbered) == 8760 else UNDATED_LEAP_YEAR), periods=len(numbered), freq="h"
    )
    return dict(zip(numbered, times.astype(str), strict=True))


def _clock_headers(table: Table, dates: str | None, settings: MeterSettings) -> dict[str, int]:
    """The minute of the day that each column is for, where the header runs through a day."""
    stripped = {
        header: re.sub(r"(?i)[\s_(\[]*\b[km]?wh?\b[)\]]*", "", header).strip() for header in table.headers
    }
    clocks = {
        header: clock_s(found[1])[0] for header, name in stripped.items() if (found := _CLOCK.fullmatch(name))
    }
    if len(clocks) > 2 and np.isfinite(list(clocks.values())).all():
        return {header: int(seconds // 60) for header, seconds in clocks.items()}
    numbered = {
        header: found for header, name in stripped.items() if (found := _NUMBERED.fullmatch(fold(name)))
    }
    if len(numbered) == 25 and dates is None:  # The first of them numbers the rows.
        numbered.pop(table.headers[0], None)
    numbers = [int(found[2]) for found in numbered.values()]
    is_a_day = len(numbers) in _STEPS_IN_A_DAY and numbers[0] < 2 and (np.diff(numbers) == 1).all()
    if settings.columns_are == "hours" and not is_a_day:
        fix = "Head them with times of day, such as 18:00, or number them from 1 to 24, 48 or 96."
        table.refuse("The columns do not run through one day", fix)
        table.raise_problems()
    is_daily = len(table.cells) in (365, 366) if dates is None else not _has_clock(table, dates)
    # H1 could be a house.
    says_hours = any(len(found[1] or "") > 1 or found[3] for found in numbered.values())
    if not is_a_day or settings.columns_are not in (None, "hours"):
        return {}
    if not (settings.columns_are or says_hours or (customer_column(table) and (dates or len(numbers) == 24))):
        if not is_daily:
            return {}
        fix = "Head them with times such as 18:00 or with names" + table.setting(
            "columns_are", "hours", "meters"
        )
        table.refuse(f"The {len(numbers)} numbered columns could be times of the day or meters", fix)
        table.raise_problems()
    return {header: index * 1440 // len(numbers) for index, header in enumerate(numbered)}


def _has_clock(table: Table, dates: str) -> bool:
    cells = table.cells.iloc[:50]
    clocks = [
        cells[header].str.extract(r"(\d:\d\d)")[0].nunique()
        for header in {dates, table.find("time") or dates}
    ]
    return bool(max(clocks) > 1)


def _days(table: Table, dates: str | None) -> pd.Series:
    if dates:
        return table.cells[dates].str.removesuffix(" 00:00:00").rename(dates)
    count, customer = len(table.cells), customer_column(table)
    if not (customer or count in (1, 365, 366)):
        fix = "Add a column of dates, or one headed customer_id."
        table.refuse("The rows could be days or customers", fix)
        table.raise_problems()
    days = pd.date_range(
        str(UNDATED_LEAP_YEAR if count == 366 else UNDATED_YEAR), periods=1 if customer else count
    )
    return pd.Series(np.resize(days.strftime("%Y-%m-%d"), count), table.cells.index, dtype="str")


def _turned(table: Table, times: dict[str, str], days: pd.Series | None, stamp: str) -> Table:
    """A row for each time, and a column for each customer or quantity that had rows."""
    others = [
        header for header in table.headers if header not in times and (days is None or header != days.name)
    ]
    names, named_by = _row_names(table, others, unit_in(times), by_day=days is not None and days.is_unique)
    keys = pd.DataFrame({"day": "" if days is None else days + " ", "name": names}, index=table.cells.index)
    fix = "Give each a row of its own, under a column headed customer_id."
    table.report(keys.duplicated(), named_by, "There is already a row for this customer or day", fix)
    table.report(names == "", named_by, "These readings have no customer", "Fill it in.")
    table.raise_problems()

    day_codes, distinct_days = pd.factorize(keys["day"])
    name_codes, distinct_names = pd.factorize(keys["name"])
    check_size(len(distinct_days) * len(times), len(distinct_names), table.name, table.cells.size)
    source_rows = np.zeros((len(distinct_days), len(distinct_names)), dtype=np.int64)
    source_rows[day_codes, name_codes] = table.cells.index
    values = np.full((len(distinct_days), len(times), len(distinct_names)), "", dtype=object)
    values[day_codes, :, name_codes] = table.cells[list(times)].to_numpy(dtype=object)
    cells = pd.DataFrame(values.reshape(-1, len(distinct_names)), columns=distinct_names, dtype="str")
    cells.insert(
        0, stamp, [day + time for day in distinct_days for time in times.values()], allow_duplicates=True
    )
    cells.index += 1

    def place(problem: Problem) -> Problem:
        if problem.row is None:
            return problem
        day, time = divmod(problem.row - 1, len(times))
        rows = source_rows[day]
        row = rows[distinct_names.get_loc(problem.column)] if problem.column in distinct_names else rows.max()
        return replace(problem, row=int(row), column=list(times)[time])

    if unread := [
        header for header in others if header != named_by and fold(header) not in ("unit", "units")
    ]:
        table.warnings.append(f"These columns are not read as load: {listed(unread, len(unread))}.")
    kept: dict[str, Any] = {one.name: getattr(table, one.name) for one in fields(Table)}
    return replace(_Turned(**kept, place=place), cells=cells, repeated=frozenset())


def _row_names(
    table: Table, others: list[str], unit: str | None, by_day: bool
) -> tuple[pd.Series, str | None]:
    """What each row is of, with its unit; and the column that says so. A row that is a day needs no name."""
    units = table.find("unit", "units")
    named = [header for header in others if header != units and not label_of(header).is_total]
    column = customer_column(table) or (named[0] if named and not by_day else None)
    names = table.cells[column] if column else pd.Series("load", table.cells.index, dtype="str")
    stated = table.cells[units] if units else unit or unit_in(others) or ""
    return names.where((names == "") | (stated == ""), names + " (" + stated + ")"), column
