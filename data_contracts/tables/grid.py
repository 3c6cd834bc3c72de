"""A sheet's cells as text, before any header is looked for; and the limits on its size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.results import Ints

MAX_ROWS = 20_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 200_000_000
MAX_UNPACKED_BYTES = 2_000_000_000

_BLOCK_CELLS = 500_000  # Python strings take ten times the room of packed ones, so pack them as they come.
_PADDING = " \t\r\n\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


@dataclass(frozen=True)
class Grid:
    """Trimmed text, "" where blank. Rows are numbered from 1, as a spreadsheet shows them; columns from 0."""

    cells: pd.DataFrame = field(repr=False)
    widths: Ints = field(repr=False)  # The cells that each row came with.
    name: str
    sheet: str | None = None
    separator: str | None = None  # None in a workbook.
    warnings: tuple[str, ...] = ()
    exact_numbers: frozenset[str] = frozenset()  # A workbook's true numbers that look like "1.234".

    def rows(self, count: int | None = None) -> list[list[str]]:
        """The first rows, blank ones included, without the blank cells at their ends."""
        rows: list[list[str]] = self.cells.iloc[:count].to_numpy(dtype=object).tolist()
        for row in rows:
            while row and not row[-1]:
                row.pop()
        return rows


def check_size(rows: int, columns: int, name: str) -> None:
    for size, limit, unit in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if size > limit:
            fix = "Split it, or delete unused columns and any stray cells far from the table."
            raise InputError(Problem(f"The table has more than {limit:,} {unit}", fix, file=name))


def pack_rows(rows: Iterable[Sequence[str]], name: str) -> tuple[pd.DataFrame, Ints]:
    """Ragged rows as a frame of trimmed text, and the length of each."""
    blocks: list[pd.DataFrame] = []
    pending: list[Sequence[str]] = []
    widths: list[int] = []
    width = 1
    for row in rows:
        widths.append(len(row))
        if len(row) > width or len(pending) * width >= _BLOCK_CELLS:
            check_size(len(widths), max(width, len(row)), name)
            if len(pending) * max(width, len(row)) >= _BLOCK_CELLS:
                blocks.append(_block(pending, width))
                pending = []
            width = max(width, len(row))
        pending.append(row)
    check_size(len(widths), width, name)
    blocks.append(_block(pending, width))
    cells = pd.concat(blocks, ignore_index=True)
    if blocks[0].shape[1] < width:
        cells = cells.fillna("")
    cells.index = pd.RangeIndex(1, len(widths) + 1)
    return cells, np.array(widths, dtype=np.int64)


def _block(rows: list[Sequence[str]], width: int) -> pd.DataFrame:
    padded = (row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows)
    flat = np.fromiter(chain.from_iterable(padded), dtype=object, count=len(rows) * width)
    by_column = np.arange(flat.size).reshape(len(rows), width).T.ravel()
    text = pd.Series(flat, dtype="str").str.strip(_PADDING).array.take(by_column)
    return pd.DataFrame({i: text[i * len(rows) : (i + 1) * len(rows)] for i in range(width)}, copy=False)
