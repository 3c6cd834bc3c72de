"""Finding the times, customers, readings and unit in a long or a wide meter table."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from data_contracts.errors import suggest
from data_contracts.meters.choice import load_columns, named_columns, reading_columns, unit_for
from data_contracts.meters.labels import (
    TIME_HEADERS,
    TIME_WORDS,
    label_of,
    says_register,
    unit_in,
    without_unit,
    words,
)
from data_contracts.meters.model import HOUR_S, MeterSettings, MeterUnit
from data_contracts.meters.shape import customer_column
from data_contracts.results import Floats, Ints
from data_contracts.tables import Table, fold
from data_contracts.tables.dates import parse_stamps
from data_contracts.tables.words import listed

_START_WORDS, _END_WORDS = {"start", "from", "begin", "beginning", "debut"}, {"end", "ending", "to", "fin"}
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
    columns: list[str]
    says_register: bool = False
    stamps_end: bool = False


def find_series(table: Table, settings: MeterSettings, to_add_up: bool) -> Layout:
    """Problems are noted on `table`, and raised where nothing more can be read."""
    time_columns = _time_columns(table)
    times_s = _times_s(table, time_columns, settings.utc_offset_hours)
    customer, units = customer_column(table), table.find("unit", "units")
    others = [header for header in table.headers if header not in (*time_columns, customer, units)]
    stated = [text for text in table.cells[units].unique().tolist() if text] if units else []
    if len(set(map(fold, stated))) > 1 or (stated and not unit_in(stated)):
        message = "The readings are in several units, or in none of power or energy"
        table.refuse(message, "Keep the rows of what customers used, in one unit.", column=units)
        table.raise_problems()
    title = stated[0] if stated else title_of(table)
    if customer is None or (fold(customer) == "id" and table.cells[customer].is_unique):  # Row numbers.
        layout = _wide(table, load_columns(table, others, settings, to_add_up), times_s, settings, title)
    else:
        layout = _long(table, customer, others, times_s, settings, title)
    is_register = says_register(f"{title_of(table)} {layout.columns[0] if len(layout.columns) == 1 else ''}")
    return replace(
        layout, says_register=is_register, stamps_end=bool(_END_WORDS & set(words(time_columns[0])))
    )


def title_of(table: Table) -> str:
    """What stands above the table, without a plant's rating: "50 kW" does not give the readings' unit."""
    title = " ".join([table.sheet or "", *(cell for row in table.preamble for cell in row)])
    return re.sub(r"(?i)(?<![\w:/.-])\d+([.,]\d+)? ?[km]?w[hp]?\b", "", title)


def _wide(table: Table, columns: list[str], times_s: Floats, settings: MeterSettings, title: str) -> Layout:
    series: dict[str, Series] = {}
    for column in columns:
        name = without_unit(column)
        if name in series or fold(column) in table.repeated:
            table.refuse("Two columns are for this meter", "Rename or delete one.", column=column)
        unit = unit_for(table, column, settings, title)
        values = table.numbers(column, units=[unit] if unit else [])
        series[name] = Series(table.cells.index.to_numpy(), times_s, values, unit)
    return Layout(series, columns)


def _long(
    table: Table, customer: str, headers: list[str], times_s: Floats, settings: MeterSettings, title: str
) -> Layout:
    named, wanted = named_columns(table, headers, settings.columns)
    columns = reading_columns(table, named or headers, settings, is_named=bool(named))
    unit = unit_for(table, columns[0], settings, title)
    values = np.sum([table.numbers(column, units=[unit] if unit else []) for column in columns], axis=0)
    ids, rows = table.cells[customer], table.cells.index.to_numpy()
    table.report((ids == "") & ~np.isnan(values), customer, "This reading has no customer", "Fill it in.")
    places = {name: at for name, at in ids.groupby(ids).indices.items() if name}
    names = _wanted(table, list(places), wanted) if wanted else _customers(table, ids, list(places))
    return Layout(
        {
            name: Series(rows[places[name]], times_s[places[name]], values[places[name]], unit)
            for name in names
        },
        columns,
    )


def _wanted(table: Table, names: list[str], wanted: list[str]) -> list[str]:
    by_folded = {fold(name): name for name in names}
    for name in wanted:
        if fold(name) not in by_folded:
            table.refuse(
                "There is no such column or meter", suggest(name, [*table.headers, *names[:50]]), value=name
            )
    table.raise_problems()
    return list(dict.fromkeys(name if name in names else by_folded[fold(name)] for name in wanted))


def _customers(table: Table, ids: pd.Series, names: list[str]) -> list[str]:
    """Without the plant's own meters, which a log keeps among its customers'."""
    labels = [label_of(name) for name in names]
    plant = {one.header for one in labels if one.is_supply or (one.is_total and not one.subject)}
    plant.update(name for name in names if {"totalizer", "totaliser"} & set(words(name)))
    for header in table.headers:
        if "type" in words(header):
            plant.update(ids[table.cells[header].str.fullmatch("(?i)totali[sz]er")].unique().tolist())
    if not (kept := [name for name in names if name not in plant]):
        if not any(one.is_supply for one in labels):
            return names
        fix = "Export the customers' meters" + table.setting("columns", "NAME")
        table.refuse("No meter is named as a customer's", fix, value=listed(names, len(names)))
    elif plant:
        table.warnings.append(
            f"Left out as the plant's own meters or totals: {listed(sorted(plant), len(plant))}."
        )
    return kept


def _time_columns(table: Table) -> list[str]:
    """The timestamps, or a date and a clock time. The start of an interval comes before its end."""
    probe = table.cells.iloc[:_ROWS_PROBED]
    named = table.find(*TIME_HEADERS)
    hinted = [
        header
        for hints in (_START_WORDS, TIME_WORDS, _END_WORDS)
        for header in table.headers
        if hints & set(words(header)) and not label_of(header).unit
    ]
    for header in [named] if named else [*hinted, *table.headers[:3]]:
        stamps = parse_stamps(probe[header])
        if named or np.isfinite(np.fmax(stamps.day_first_s, stamps.month_first_s)).mean() > 0.5:
            clocks = (name for name in hinted if name != header and probe[name].str.match(r"\d\d?:|$").all())
            clock = table.find("time", "start_time", "hour", "heure", "hora") or next(clocks, None)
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
    if utc_offset_hours is None and ((stated == 0).any() or "utc" in words(columns[0])):
        table.warnings.append(
            "The timestamps are in UTC and were taken as local time. If the site's clock differs, "
            f"convert them{table.setting('utc_offset_hours', 'HOURS')}"
        )
    return times_s
