"""Finding the times, customers, readings and unit in a long or a wide meter table."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_contracts.meters.model import HOUR_S, UNITS, MeterSettings, MeterUnit
from data_contracts.results import Floats, Ints
from data_contracts.tables import Table, fold
from data_contracts.tables.dates import parse_stamps
from data_contracts.tables.numbers import parse_number

TIME_HEADERS = ("timestamp", "datetime", "date_time", "time_stamp", "date", "time", "start", "start_time")
CUSTOMER_HEADERS = (
    "customer_id", "customer", "meter_id", "meter", "meter_number", "meter_serial", "serial", "account",
    "account_id", "household", "household_id", "id",
)  # fmt: skip
_VALUE_WORDS = {
    "energy",
    "consumption",
    "usage",
    "use",
    "value",
    "reading",
    "register",
    "cumulative",
    "power",
}
_REGISTER_WORDS = {"cumulative", "register", "odometer", "counter", "lifetime"}
_UNIT_ENDING = re.compile(r"(?i)\s*[(\[（［]\s*(k?wh?)\s*[)\]）］]$|[\s_](kwh|wh|kw)$")
_ROWS_PROBED = 200


@dataclass(frozen=True)
class Series:
    """One customer's cells, as they stand in the file."""

    rows: Ints
    times_s: Floats
    values: Floats  # NaN where blank.
    unit: MeterUnit | None


@dataclass(frozen=True)
class Layout:
    series: dict[str, Series]
    says_register: bool = False


def find_series(table: Table, settings: MeterSettings) -> Layout:
    """Problems are noted on `table`, and raised where nothing more can be read."""
    time_columns = _time_columns(table)
    times_s = _times_s(table, time_columns, settings.utc_offset_hours)
    customer = table.find(*CUSTOMER_HEADERS)
    others = [header for header in table.headers if header not in (*time_columns, customer)]
    title = " ".join([table.sheet or "", *(cell for row in table.preamble for cell in row)])
    if customer is None or (fold(customer) == "id" and table.cells[customer].is_unique):  # Row numbers.
        return _wide(table, others, times_s, settings.unit, title)
    return _long(table, customer, others, times_s, settings.unit, title)


def _wide(table: Table, headers: list[str], times_s: Floats, chosen: MeterUnit | None, title: str) -> Layout:
    columns = []
    for header in headers:
        texts = [text for text in table.cells[header].unique().tolist() if text]
        is_total = fold(_UNIT_ENDING.sub("", header)) in ("total", "sum", "grand_total") and len(headers) > 1
        if is_total or (texts and not any(parse_number(text, UNITS) for text in texts)):
            table.warnings.append(f"Column {header} was left out, since it is not one meter's readings.")
        else:
            columns.append(header)
    series: dict[str, Series] = {}
    for column in columns:
        name = _UNIT_ENDING.sub("", column) or column
        if name in series or fold(column) in table.repeated:
            table.refuse("Two columns are for this meter", "Rename or delete one.", column=column)
        unit = chosen or _unit_in([column if len(columns) == 1 else column[len(name) :]]) or _unit_in([title])
        values = table.numbers(column, units=[unit] if unit else [])
        series[name] = Series(table.cells.index.to_numpy(), times_s, values, unit)
    return Layout(series, _says_register(f"{title} {columns[0] if len(columns) == 1 else ''}"))


def _long(
    table: Table, customer: str, headers: list[str], times_s: Floats, chosen: MeterUnit | None, title: str
) -> Layout:
    column = _value_column(table, headers, chosen)
    unit_column = table.find("unit", "units")
    stated = table.cells[unit_column].unique().tolist() if unit_column else []
    unit = chosen or _unit_in([column]) or _unit_in(stated) or _unit_in([title])
    if len({fold(text) for text in stated if text}) > 1:
        table.refuse("The readings are in several units", "Convert them to one.", column=unit_column)
    values = table.numbers(column, units=[unit] if unit else [])
    ids, rows = table.cells[customer], table.cells.index.to_numpy()
    table.report((ids == "") & ~np.isnan(values), customer, "This reading has no customer", "Fill it in.")
    series = {
        name: Series(rows[places], times_s[places], values[places], unit)
        for name, places in ids.groupby(ids).indices.items()
        if name
    }
    return Layout(series, _says_register(f"{title} {column}"))


def _says_register(text: str) -> bool:
    return not _REGISTER_WORDS.isdisjoint(_words(text))


def _words(text: str) -> set[str]:
    return set(fold(text).split("_"))


def _unit_in(texts: Iterable[str]) -> MeterUnit | None:
    units = {UNITS[word] for text in texts for word in _words(text) if word in UNITS}
    return units.pop() if len(units) == 1 else None


def _time_columns(table: Table) -> list[str]:
    """The timestamps, or a date and a clock time."""
    probe = table.cells.iloc[:_ROWS_PROBED]
    named = table.find(*TIME_HEADERS)
    hinted = [
        header for header in table.headers if _words(header) & {"timestamp", "time", "date", "datetime"}
    ]
    for header in [named] if named else [*hinted, *table.headers[:3]]:
        stamps = parse_stamps(probe[header])
        if named or np.isfinite(np.fmax(stamps.day_first_s, stamps.month_first_s)).mean() > 0.5:
            clock = table.find("time", "hour", "heure", "hora")
            has_clock = (
                clock and clock != header and probe[clock].str.match(r"\d{1,2}([:h]|\s?[aApP]|$)").any()
            )
            return [header, clock] if clock and has_clock else [header]
    table.refuse(
        "No column holds the time of each reading", "Head it timestamp, with times as 2024-01-31 18:30."
    )
    table.raise_problems()
    return []


def _times_s(table: Table, columns: list[str], utc_offset_hours: float | None) -> Floats:
    stamps = table.timestamps(*columns, utc_offset_hours=utc_offset_hours)
    times_s = np.asarray((stamps - pd.Timestamp(0)) / pd.Timedelta(seconds=1), dtype=np.float64)
    stated = parse_stamps(table.cells[columns[0]].iloc[:_ROWS_PROBED]).utc_offset_s
    if utc_offset_hours is not None and np.isnan(stated).all():
        return times_s + utc_offset_hours * HOUR_S
    if utc_offset_hours is None and ((stated == 0).any() or "utc" in _words(columns[0])):
        table.warnings.append(
            "The timestamps are in UTC and were taken as local time. If the site's clock differs, "
            f"convert them{table.setting('utc_offset_hours', 'HOURS')}"
        )
    return times_s


def _value_column(table: Table, headers: list[str], unit: MeterUnit | None) -> str:
    for candidates in (
        [header for header in headers if unit and _unit_in([header]) == unit],
        [header for header in headers if _unit_in([header]) in ("Wh", "kWh")],
        [header for header in headers if _unit_in([header])],
        [header for header in headers if _words(header) & _VALUE_WORDS],
        headers,
    ):
        if len(candidates) == 1:
            return candidates[0]
        if candidates:
            break
    table.refuse(
        "It is not clear which column holds the readings",
        "Keep one column of readings, headed kwh, wh, kw or w.",
        value=", ".join(candidates) or None,
    )
    table.raise_problems()
    return ""
