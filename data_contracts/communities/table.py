"""Reading a table with one row a community."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.communities.model import Community
from data_contracts.errors import InputError
from data_contracts.results import Floats
from data_contracts.scenario.equipment import MAX_LINE_KM
from data_contracts.settings import validate_settings
from data_contracts.supply import MAX_TARIFF_USD_PER_KWH
from data_contracts.survey.columns import EXTRA_PREFIX, MAX_COMMUNITY_CUSTOMERS
from data_contracts.survey.vocabulary import vocabulary
from data_contracts.tables import Table, fold, read_table
from data_contracts.tables.book import TableLike
from data_contracts.tables.numbers import parse_number
from data_contracts.tables.words import is_unknown, listed

_NAMES = ("community", "village", "site", "settlement", "community_name", "village_name", "site_name", "name")
# Each number's range, and other headers for it. One that leaves the unit open is not among them.
_NUMBERS = {
    "customers": (1, MAX_COMMUNITY_CUSTOMERS, "community_customers connections total_customers"),
    "latitude": (-90, 90, "lat"),
    "longitude": (-180, 180, "lon lng long"),
    "insolation_kwh_per_m2_day": (0.1, 9, ""),
    "line_km": (0, MAX_LINE_KM, "line_length_km lines_km"),
    "tariff_usd_per_kwh": (0, MAX_TARIFF_USD_PER_KWH, "tariff_usd_kwh tariff_usd"),
}
_COUNTING_WORDS = re.compile(r"^(number_of|no_of|num|n|count|customers)_|_(count|customers|connections)$")
_DEAREST_SEEN_USD_PER_KWH = 5


def read_communities(source: TableLike) -> tuple[dict[str, Community], list[str]]:
    """Read a community table: CSV, a workbook or a DataFrame.

    Args:
        source: It needs a column `community`. It may have `customers`, a count for any type of customer
            (`home`, `shop` and so on), `latitude`, `longitude`, `insolation_kwh_per_m2_day`, `line_km`,
            `tariff_usd_per_kwh` and any `extra_*`. A blank cell says nothing.

    Returns:
        The communities by name, and warnings on how they were read.

    Raises:
        InputError: With every bad cell's row, column and fix.
    """
    communities, warnings, _ = read_with_unread(source)
    return communities, warnings


def read_with_unread(source: TableLike) -> tuple[dict[str, Community], list[str], list[str]]:
    """What `read_communities` gives, and the headers of the columns that it has no use for."""
    table = read_table(source, known=(*_NAMES, *_NUMBERS))
    if (name_header := table.find(*_NAMES)) is None:
        table.refuse("No column names the communities", "Head one of them community.")
    elif table.cells.empty:
        table.refuse("The table has no rows", "Add a row for each community.")
    if name_header is None or not table.can_skip:
        raise InputError(table.problems)
    names = table.cells[name_header].map(lambda text: " ".join(text.split()))
    table.report(names == "", name_header, "A name is needed here", "Fill it in.")
    repeated = names.str.casefold().duplicated() & (names != "")
    table.report(repeated, name_header, "This community is listed twice", "Merge the rows, or rename one.")

    read, numbers, counts, extras = {name_header}, {}, dict[str, Floats](), {}
    for key, (least, most, others) in _NUMBERS.items():
        if header := table.find(key, *others.split()):
            numbers[key] = _numbers(
                table, header, least, most, whole=key == "customers", units=("km",) * (key == "line_km")
            )
            read.add(header)
            if key == "tariff_usd_per_kwh":
                _check_tariffs(table, header, numbers[key])
    for header in (header for header in table.headers if header not in read):
        if fold(header).startswith(EXTRA_PREFIX):
            extras[fold(header)] = _extra(table, header)
        elif kind := _type_counted(header):
            if kind in counts:
                table.refuse(f"Two columns count the type {kind}", "Add them up in one.", column=header)
            counts[kind] = _numbers(table, header, 0, MAX_COMMUNITY_CUSTOMERS, whole=True)
        else:
            continue
        read.add(header)
    table.raise_problems()

    communities = {}
    for index, (row, name) in enumerate(names.items()):
        values = _given(numbers, index) | {"counts": _given(counts, index), "extras": _given(extras, index)}
        try:
            communities[name] = validate_settings({k: v for k, v in values.items() if v != {}}, Community)
        except InputError as error:
            for problem in error.problems:
                table.refuse(problem.message, problem.fix, row=row, column=problem.key)
    table.raise_problems()
    if unread := [header for header in table.headers if header not in read]:
        table.warnings.append(
            f"These columns of {table.name} were not read: {listed(unread, len(unread))}. It may have "
            f"{', '.join(_NUMBERS)}, a count for each type of customer, and extra_*."
        )
    return communities, table.warnings, unread


def _type_counted(header: str) -> str | None:
    word = _COUNTING_WORDS.sub("", fold(header))
    words = vocabulary("customer_type")
    return (
        "other"
        if word in ("businesses", "other_businesses")
        else words.get(word) or words.get(word.removesuffix("es"))
    )


def _numbers(
    table: Table, header: str, least: float, most: float, *, whole: bool, units: tuple[str, ...] = ()
) -> Floats:
    values = table.numbers(header, minimum=least, maximum=most, units=units)
    table.report(whole & (np.mod(values, 1) > 0), header, "This is not a whole number", "Round it.")
    return values


def _check_tariffs(table: Table, header: str, tariffs: Floats) -> None:
    foreign = [text for text, code in table.currencies.get(header, {}).items() if code != "USD"]
    too_dear = (tariffs > _DEAREST_SEEN_USD_PER_KWH) & (tariffs <= MAX_TARIFF_USD_PER_KWH)
    not_usd = too_dear | table.cells[header].isin(foreign).to_numpy()
    table.report(not_usd, header, "This does not look like USD a kWh", "Convert it: 50 cents is 0.5.")


def _extra(table: Table, header: str) -> Floats | list[str | None]:
    cells = [None if is_unknown(text) else text for text in table.cells[header].tolist()]
    return table.numbers(header) if all(parse_number(text) for text in cells if text) else cells


def _given(columns: Mapping[str, Any], index: int) -> dict[str, Any]:
    return {key: values[index] for key, values in columns.items() if not pd.isna(values[index])}
