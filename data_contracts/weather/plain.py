"""Tables whose columns are told by their names: a user's own, Open-Meteo's, and NSRDB's or SAM's."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from data_contracts.tables import Table, fold
from data_contracts.tables.numbers import parse_number
from data_contracts.weather.cells import assumptions, heading_of, number, stated
from data_contracts.weather.columns import find_columns, is_surely_level, quantity_of, temperature_c
from data_contracts.weather.model import PLAIN_TABLE, WeatherRecord
from data_contracts.weather.timing import in_hours, row_timing
from data_contracts.weather.units import names_unit, sunshine_w_per_m2

_SUNSHINE = ("ghi", "dni", "dhi", "plane")


def named_columns(table: Table) -> WeatherRecord:
    """Hours or less, days or months of sunshine, with the place where the heading or a column gives it."""
    table = _with_units_row(table)
    _leave_out_legend(table)
    facts, columns = _facts(table), find_columns(table)
    timing = row_timing(table)
    if "ghi" in columns or timing.step != "hour" or {"dni", "dhi"} <= columns.keys():
        columns.pop("plane", None)
    if timing.step != "hour" or "plane" in columns:
        columns = {key: name for key, name in columns.items() if key not in ("dni", "dhi")}
    if not ({"ghi", "plane"} & columns.keys() or {"dni", "dhi"} <= columns.keys()):
        table.refuse(
            "No column holds the sunshine on level ground", "Give global horizontal irradiance, headed GHI."
        )
        table.raise_problems()

    provider, offset_hours, middle = _provider(table, facts, columns.get("ghi", ""))
    values: dict[str, Any] = {}
    for quantity, column in columns.items():
        if quantity in _SUNSHINE:
            label = _label(table, column, provider)
            values[quantity] = sunshine_w_per_m2(table, column, label, timing.row_hours)
        elif quantity == "temperature_c" or timing.step != "hour":
            values[quantity] = temperature_c(table, column)
    if "ghi" in columns and not is_surely_level(columns["ghi"]):
        table.warnings.append(f"{table.name}: {columns['ghi']} is taken to be measured on level ground.")
    record = WeatherRecord(
        table.name,
        provider,
        timing.starts,
        utc_offset_hours=0 if timing.is_utc else offset_hours,
        latitude=_figure(table, facts, ("latitude", "lat"), 90),
        longitude=_figure(table, facts, ("longitude", "lon", "long", "lng"), 180),
        # Services answer in UTC unless asked, wherever the site is.
        local_offset_hours=number(facts.get("local_time_zone", ""), 14) or offset_hours or None,
        step=timing.step,
        warnings=assumptions(table),
        **values,
    )
    if "plane" in columns:
        record = _with_plane(table, facts, record, columns["plane"])
    return in_hours(record, float(timing.row_hours[0]), middle) if timing.step == "hour" else record


def _provider(table: Table, facts: dict[str, str], ghi: str) -> tuple[str, float | None, float]:
    """Its name, its clock's offset from UTC, and how many rows after its stamp a row's middle is."""
    if "utc_offset_seconds" in facts or fold(ghi).startswith("shortwave_radiation"):
        offset_s = number(facts.get("utc_offset_seconds", ""), 14 * 3600)
        # Its radiation is the mean of the hour before the stamp.
        return "Open-Meteo", None if offset_s is None else offset_s / 3600, 0 if "instant" in ghi else -0.5
    if zone := facts.get("time_zone") or facts.get("tz"):
        name = "NSRDB" if facts.get("source", "").upper() == "NSRDB" else "SAM"
        return name, number(zone, 14), 0 if table.find("minute") else 0.5
    is_end = any({"end", "ending"} & set(fold(header).split("_")) for header in table.headers)
    has_start = any("start" in fold(header) for header in table.headers)
    return PLAIN_TABLE, None, -0.5 if is_end and not has_start else 0.5


def _label(table: Table, column: str, provider: str) -> str:
    """The words that give a column's unit: its header, or the line about it above the table."""
    if names_unit(column):
        return column
    if provider in ("NSRDB", "SAM") or fold(column) in ("g_h", "gb_n", "gd_h"):
        return "W/m2"
    if fold(column) == "h_h_m":  # PVGIS explains it only in the legend.
        return "kWh/m2/month"
    lines = [line for line in heading_of(table).splitlines() if names_unit(line)]
    return next(
        (line for line in lines if column.lower() in line.lower()), lines[0] if len(lines) == 1 else ""
    )


def _with_plane(table: Table, facts: dict[str, str], record: WeatherRecord, column: str) -> WeatherRecord:
    tilt = _figure(table, facts, ("tilt", "slope"), 90)
    azimuth = _figure(table, facts, ("azimuth",), 360)
    if tilt is None or (tilt and (azimuth is None or azimuth <= 0)):
        # Some count azimuth from the north and some from the south, so 0 could be either.
        fix = (
            "Give GHI instead; or write the plane above the table, as Tilt: 15 and Azimuth: 180 "
            "(clockwise from north, which is 360)."
        )
        table.refuse("The sunshine is on a tilted plane, whose angles are not clear", fix, column=column)
    return replace(record, tilt_deg=tilt, azimuth_deg=azimuth)


def _facts(table: Table) -> dict[str, str]:
    """A row of names above a row of values, before the table."""
    facts: dict[str, str] = {}
    for names, values in pairwise(row for row in table.preamble if row):
        if {"latitude", "lat"} & set(map(fold, names)) and not any(map(parse_number, names)):
            facts |= dict(zip(map(fold, names), values, strict=False))
    return facts


def _figure(table: Table, facts: dict[str, str], names: tuple[str, ...], limit: float) -> float | None:
    if column := table.find(*names):
        if len({number(text, limit) for text in table.cells[column].unique() if text}) > 1:
            table.refuse("The rows are for several places or planes", "Keep those of one.", column=column)
        return number(table.cells[column].iloc[0], limit)
    if text := next((facts[name] for name in names if name in facts), None):
        return number(text, limit)
    label = rf"\b(?:{'|'.join(names)})\b(?: ?\([^)]*\))?[ =]*"
    figure = stated(heading_of(table), label, limit)
    southwest = re.search(
        label + r"(?:[ \t:\"]*[\d.,]+ ?°? ?(?:S|W|south|west)\b|(?<=[ (][SW]\)))", heading_of(table), re.I
    )
    return -figure if figure and figure > 0 and southwest else figure


def _with_units_row(table: Table) -> Table:
    first = table.cells.iloc[0]
    if len(table.cells) < 2 or not any(map(names_unit, first)) or any(map(parse_number, first)):
        return table
    headers = [
        f"{header} ({unit})" if unit and quantity_of(header) else header for header, unit in first.items()
    ]
    return replace(table, cells=table.cells.iloc[1:].set_axis(headers, axis=1))


def _leave_out_legend(table: Table) -> None:
    """Last rows with one cell of words, a year's mean under its months, and Open-Meteo's second table."""
    is_below = (table.cells.iloc[:, 0] == "time").cummax()
    if not is_below.iloc[0]:
        table.leave_out(is_below, "Left out as a second table")
    tail = table.cells.iloc[-30:]
    is_note = ((tail != "").sum(axis=1) == 1) & tail.iloc[:, 0].str.match(r"\D.* ")
    is_note |= tail.iloc[:, 0].map(fold).isin(["year", "annual", "ann", "annee"])
    if 0 < (count := int(np.cumprod(is_note.to_numpy()[::-1]).sum())) < len(table.cells):
        table.leave_out(table.cells.index.isin(tail.index[-count:]), "Left out as the legend")
