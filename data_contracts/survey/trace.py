"""How a survey was read, kept so that a person can see a misread."""

from typing import Literal

from data_contracts.results import Result

UnitBasis = Literal["stated", "assumed"]


class TypedRow(Result):
    """One customer's cells as they stand in the file, under the names of the columns that they fill."""

    row: int
    cells: dict[str, str]


class UnmatchedAnswer(Result):
    """An answer that matched none of ours."""

    column: str
    answer: str
    rows: int
    """How often it comes."""
    read_as: Literal["no answer", "left out", "kept by name", "row skipped"]


class Trace(Result):
    """What the reader did. It holds nothing from the columns that were not read."""

    sources: dict[str, list[str]] = {}
    """The headers that each of our columns was read from."""
    units: dict[str, UnitBasis] = {}
    """For `currency` and metered use: whether the user stated the unit, or nothing at all named it."""
    typed_rows: list[TypedRow] = []
    unmatched: list[UnmatchedAnswer] = []
