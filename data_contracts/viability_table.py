"""A table of communities by wealth group, with costs and ability to pay already known."""

import re

import numpy as np
import pandas as pd
from pydantic import Field

from data_contracts.settings import Settings
from data_contracts.source import SourceLike
from data_contracts.tables import read_table
from data_contracts.tables.words import fold

MAX_GROUPS = 20
_MAXIMUM = {"customers": 1e7, "ability_to_pay_usd": 1e8, "cost_usd": 1e8, "wh_per_day": 1e8}
_HEADERS = ("community", "group", *_MAXIMUM)


class GroupRow(Settings):
    """One wealth group of one community. Money is per customer over the project's life."""

    community: str = Field(min_length=1)
    group: str = Field(min_length=1)
    customers: int = Field(ge=0, le=int(_MAXIMUM["customers"]))
    ability_to_pay_usd: float = Field(ge=0, le=_MAXIMUM["ability_to_pay_usd"])
    cost_usd: float = Field(ge=0, le=_MAXIMUM["cost_usd"])
    wh_per_day: float = Field(ge=0, le=_MAXIMUM["wh_per_day"])


def lowest_first(rows: list[GroupRow]) -> list[GroupRow]:
    """Order a community's groups by the number in their names or, where one has none, by energy."""
    numbers = {row.group: re.search(r"\d{1,9}", row.group) for row in rows}
    places = {group: int(number[0]) for group, number in numbers.items() if number}
    numbered = len(places) == len(rows)
    return sorted(rows, key=lambda row: (places[row.group] if numbered else 0, row.wh_per_day, row.group))


def _one_spelling(names: pd.Series, warnings: list[str]) -> pd.Series:
    """Names that differ only in case, accents or punctuation are one name, spelt as it most often is."""
    usual: dict[str, str] = {}
    spellings = {name: usual.setdefault(fold(name) or name, name) for name in names.value_counts().index}
    warnings += [f"{name} was read as {kept}." for name, kept in spellings.items() if name != kept]
    return names.map(spellings)


def read_viability_table(source: SourceLike) -> tuple[list[GroupRow], list[str]]:
    """The rows, and any warnings on how they were read."""
    table = read_table(source, known=_HEADERS)
    found = {name: header for name in _HEADERS if (header := table.find(name))}
    for name in _HEADERS:
        if name not in found:
            table.refuse(f"There is no column {name}", f"The table needs: {', '.join(_HEADERS)}.")
    if len(found) == len(_HEADERS) and table.cells.empty:
        table.refuse("The table has no rows", "Add a row for each wealth group of each community.")
    if not table.can_skip:
        table.raise_problems()

    columns = {
        name: table.numbers(found[name], minimum=0, maximum=maximum, required=True)
        for name, maximum in _MAXIMUM.items()
    }
    table.report(
        np.mod(columns["customers"], 1) > 0, found["customers"], "This is not a whole number", "Round it."
    )
    names = table.cells[[found["community"], found["group"]]]
    for header in names:
        names[header] = _one_spelling(names[header], table.warnings)
        table.report(names[header] == "", header, "A name is needed here", "Fill it in.")
    table.report(
        names.duplicated(), found["group"], "This community already has this group", "Merge the rows."
    )
    table.raise_problems()
    return [
        GroupRow.model_validate(dict(zip(_HEADERS, values, strict=True)))
        for values in zip(*(names[header] for header in names), *columns.values(), strict=True)
    ], table.warnings
