"""A table of groups of customers and their appliances, for those who have no survey."""

import re
from collections.abc import Mapping
from dataclasses import replace
from importlib.resources import files
from math import isnan
from typing import Any

from data_contracts.appliances.catalogue import Catalogue
from data_contracts.appliances.model import (
    MAX_CUSTOMERS,
    MAX_POWER_W,
    MAX_QUANTITY,
    Appliance,
    Holding,
    Village,
)
from data_contracts.appliances.ramp import RAMP_COLUMNS, is_ramp_table, ramp_village
from data_contracts.appliances.rows import Groups, checked_appliance, refuse_long
from data_contracts.appliances.windows import DAY_MINUTES
from data_contracts.errors import suggest
from data_contracts.load_settings import WEEKDAYS
from data_contracts.source import Source, SourceLike, open_source
from data_contracts.survey.columns import CUSTOMER_TYPES
from data_contracts.tables import Table, fold, read_table

# The most that each can be.
_NUMBERS = {
    "customers": MAX_CUSTOMERS, "connection_limit_w": MAX_POWER_W, "ownership": 1, "quantity": MAX_QUANTITY,
    "power_w": MAX_POWER_W, "standby_w": MAX_POWER_W, "load_share": 2, "chance_of_use": 1,
    "hours_per_day": 24,
} | dict.fromkeys(
    (
        "runs_min", "runs_max", "run_minutes_min", "run_minutes_max", "max_minutes_per_day",
        "minutes_per_day", "shift_minutes", "cycle_on_minutes", "cycle_off_minutes",
    ),
    DAY_MINUTES,
)  # fmt: skip
_TEXTS = ("group", "customer_type", "appliance", "windows", "days", "source", "notes")
COLUMNS = (*_TEXTS, *_NUMBERS, "together")
_ALIASES = {"appliance": ("name",), "windows": ("window",), "quantity": ("count", "number")}
_SHARES = ("ownership", "load_share", "chance_of_use")
_PLAIN_FIELDS = ("power_w", "standby_w", "load_share", "chance_of_use", "shift_minutes", "together")
_TIMING = dict.fromkeys(("runs_per_day", "run_minutes", "max_minutes_per_day", "minutes_per_day"))
_DAYS = (
    {"all": range(7), "daily": range(7), "weekdays": range(5), "weekends": (5, 6)}
    | {day: (index,) for index, day in enumerate(WEEKDAYS)}
    | {day[:3]: (index,) for index, day in enumerate(WEEKDAYS)}
)


def published_groups() -> Source:
    """The three wealth groups of Reiner Lemoine Institut (2019), Tables A.2 to A.5, as an appliance table."""
    return Source("appliances.csv", (files(__package__) / "nepal_groups.csv").read_bytes())


def read_appliances(source: SourceLike, catalogue: Catalogue, sheet: str | None = None) -> Village:
    r"""Read a table of customers and their appliances, or a RAMP 0.5 workbook.

    Parameters
    ----------
    source
        A CSV file or workbook with a row for each group and appliance.
    catalogue
        From `read_catalogue`. It fills the blanks of rows that give no power or no windows.
    sheet
        The sheet of a workbook.

    Returns
    -------
    Village
        What `generate_load` takes. Its `warnings` name what is not modelled, and for a RAMP workbook any
        difference from RAMP's energy.

    Raises
    ------
    InputError
        With the row of every fault.

    Examples
    --------
    >>> from data_contracts import Source, read_appliances, read_catalogue
    >>> table = Source("shops.csv", b"customers,appliance\n10,fridge")
    >>> round(read_appliances(table, read_catalogue()).customers)
    10
    """
    source = open_source(source)
    table = read_table(source, sheet=sheet, known=(*COLUMNS, *RAMP_COLUMNS))
    refuse_long(table)
    if is_ramp_table(table):
        return replace(ramp_village(table), digest=source.digest)
    headers = {name: found for name in COLUMNS if (found := table.find(name, *_ALIASES.get(name, ())))}
    if "appliance" not in headers:
        table.refuse("There is no column named appliance", "See the table that `example load` writes.")
        table.raise_problems()
    for header in table.headers:
        if header not in headers.values():
            table.warnings.append(f"Column {header} is not used. {suggest(fold(header), COLUMNS)}")

    groups = Groups(table, headers.get("customers"))
    group = "all"
    for row, cells in _filled_cells(table, headers).items():
        group = cells.get("group", group)  # A group's name may stand on its first row alone.
        kind = fold(cells.get("customer_type", ""))
        if kind and kind not in CUSTOMER_TYPES:
            fix = suggest(kind, CUSTOMER_TYPES)
            table.refuse(
                "Unknown type of customer", fix, column=headers["customer_type"], row=row, value=kind
            )
            continue
        groups.describe(
            group,
            row,
            customers=cells.get("customers"),
            customer_type=kind or None,
            connection_limit_w=cells.get("connection_limit_w") or None,
        )
        if holding := _holding(table, row, cells, groups.customer_type(group), catalogue):
            groups.hold(group, holding)
    return replace(groups.village(), day_to_day=catalogue.day_to_day, digest=source.digest)


def _filled_cells(table: Table, headers: Mapping[str, str]) -> dict[int, dict[str, Any]]:
    columns: dict[str, list[Any]] = {}
    for name, header in headers.items():
        if name in _NUMBERS:
            units = ("%",) if name in _SHARES else ("w",) if name.endswith("_w") else ()
            columns[name] = table.numbers(header, minimum=0, maximum=_NUMBERS[name], units=units).tolist()
        else:
            columns[name] = (table.cells[header] if name in _TEXTS else table.yes_no(header)).tolist()
    table.report(
        table.cells[headers["appliance"]] == "", headers["appliance"], "A name is needed", "Fill it in."
    )
    return {
        row: {
            name: value
            for name, value in zip(columns, values, strict=True)
            if (value if isinstance(value, str) else not isnan(value))
        }
        for row, *values in zip(table.cells.index.tolist(), *columns.values(), strict=True)
        if row not in table.bad_rows
    }


def _timing(cells: Mapping[str, Any]) -> dict[str, Any]:
    timing: dict[str, Any] = {}
    if "minutes_per_day" in cells or "hours_per_day" in cells:
        timing["minutes_per_day"] = round(cells.get("minutes_per_day") or cells.get("hours_per_day", 0) * 60)
    if runs := [cells[name] for name in ("runs_min", "runs_max") if name in cells]:
        timing["runs_per_day"] = (runs[0], runs[-1])
    if lengths := [cells[name] for name in ("run_minutes_min", "run_minutes_max") if name in cells]:
        longest = cells.get("run_minutes_max", max(timing.get("minutes_per_day", 0), lengths[0]))
        timing["run_minutes"] = (lengths[0], longest)
    if "max_minutes_per_day" in cells:
        timing["max_minutes_per_day"] = cells["max_minutes_per_day"]
    return timing


def _listed(text: str) -> list[str]:
    return [part.strip() for part in re.split(r"[;,|&\n]|\band\b", text) if part.strip()]


def _holding(
    table: Table, row: int, cells: Mapping[str, Any], kind: str, catalogue: Catalogue
) -> Holding | None:
    """A row with power and windows stands alone. Any other fills its blanks from the catalogue."""
    name = cells["appliance"]
    entry = catalogue.entry(name if name in catalogue.appliances else fold(name), kind)
    base: Appliance | None = catalogue.appliances.get(entry)
    timing = _timing(cells)
    if "power_w" in cells and ("windows" in cells or (base is None and timing)):
        base = None
    elif base is None:
        fix = f"Give its power_w and windows, or use a catalogue name. {suggest(name, catalogue.appliances)}"
        table.refuse("This appliance is not in the catalogue", fix, row=row, value=name)
        return None

    values = base.model_dump() if base else {}
    if timing.keys() & {"minutes_per_day", "runs_per_day"}:
        values |= _TIMING | {"run_minutes": values.get("run_minutes") if "runs_per_day" in timing else None}
    values |= timing | {field: cells[field] for field in _PLAIN_FIELDS if field in cells}
    if "windows" in cells:
        values |= {
            "windows": _listed(cells["windows"]),
            "window_shares": None,
            "shift_minutes": cells.get("shift_minutes", 0),
        }
    if cycle := {
        key: cells[f"cycle_{key}"] for key in ("on_minutes", "off_minutes") if f"cycle_{key}" in cells
    }:
        values["cycles"] = [cycle]
    if days := [fold(day) for day in _listed(cells.get("days", ""))]:
        for day in set(days) - _DAYS.keys():
            table.refuse("Unknown day", suggest(day, _DAYS), column=table.find("days"), row=row, value=day)
        values["use_by_weekday"] = [any(index in _DAYS.get(day, ()) for day in days) for index in range(7)]
    if "source" in cells:
        values["source"] = cells["source"]

    if (appliance := checked_appliance(table, row, name, values)) is None:
        return None
    quantity = cells.get("quantity", appliance.quantity)
    return Holding(name, entry, appliance, quantity, cells.get("ownership", 1.0))
