"""The settings that settle what a file leaves open."""

from typing import Literal

from pydantic import Field

from data_contracts.settings import Settings

DecimalMark = Literal[".", ","]


class Dialect(Settings):
    """How a table was saved. Whatever is not set is worked out from the file."""

    sheet: str | None = None
    """The sheet of a workbook, or the file in a zip."""
    header_row: int | None = Field(None, ge=1)
    """The row that holds the column names, as the spreadsheet numbers it."""
    encoding: str | None = None
    """The encoding of a text file, such as "cp1252"."""
    separator: Literal[",", ";", "\t", "|"] | None = None
    """What separates the cells of a text file."""
    decimal: DecimalMark | None = None
    """The decimal mark, for numbers such as 1,234 that can be read both ways."""
    day_first: bool | None = None
    """Whether 01/02/2024 is the first of February."""
    keep_totals: bool = False
    """Read a row that is labelled like a total as an ordinary row."""
