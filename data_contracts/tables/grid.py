"""A sheet's cells as text, before any header is looked for; and the limits on its size."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.results import Ints
from data_contracts.tables.limits import check_memory

MAX_ROWS = 20_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 200_000_000
MAX_SPARSE_CELLS = 20_000_000
MAX_UNPACKED_BYTES = 2_000_000_000

_BLOCK_CELLS = 500_000  # Python strings take ten times the room of packed ones, so pack them as they come.
PADDING = " \t\r\n\xa0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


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
    starts_with_header: bool = False  # The format itself names the columns, so row 1 is the header.
    labels: Mapping[str, str] = field(default_factory=dict, repr=False)  # Stata's and SPSS's, by header.

    def rows(self, count: int | None = None) -> list[list[str]]:
        """The first rows, blank ones included, without the blank cells at their ends."""
        rows: list[list[str]] = self.cells.iloc[:count].to_numpy(dtype=object).tolist()
        for row in rows:
            while row and not row[-1]:
                row.pop()
        return rows


def check_size(rows: int, columns: int, name: str, given_cells: int | None = None) -> None:
    """Raise `InputError` if a table is too large to read.

    `given_cells` is how many the file really holds, where blanks would fill the rest.
    """
    limits = {
        "rows": (rows, MAX_ROWS),
        "columns": (columns, MAX_COLUMNS),
        "cells": (rows * columns, MAX_CELLS),
    }
    if given_cells is not None and rows * columns > 100 * given_cells:
        limits["cells, nearly all blank"] = rows * columns, MAX_SPARSE_CELLS
    for unit, (size, limit) in limits.items():
        if size > limit:
            fix = "Split it, or delete unused columns and any stray cells far from the table."
            raise InputError(Problem(f"The table has more than {limit:,} {unit}", fix, file=name))
    check_memory(name, rows=rows, cells=rows * columns)


def pack_rows(rows: Iterable[Sequence[str]], name: str) -> tuple[pd.DataFrame, Ints]:
    """Ragged rows as a frame of trimmed text, and the length of each."""
    blocks: list[pd.DataFrame] = []
    pending: list[str] = []  # Flat, since a list for each row keeps the garbage collector busy.
    widths: list[int] = []
    width, given_cells = 1, 0
    for row in rows:
        widths.append(len(row))
        given_cells += len(row)
        if len(row) > width or len(pending) >= _BLOCK_CELLS:
            wider = max(width, len(row))
            check_size(len(widths), wider, name, given_cells)
            if len(pending) // width * wider >= _BLOCK_CELLS:
                blocks.append(_block(pending, width))
                pending = []
            padding = [""] * (wider - width)
            pending = [
                cell for i in range(0, len(pending), width) for cell in pending[i : i + width] + padding
            ]
            width = wider
        pending += row
        if len(row) < width:
            pending += [""] * (width - len(row))
    check_size(len(widths), width, name, given_cells)
    blocks.append(_block(pending, width))
    cells = pd.concat(blocks, ignore_index=True)
    if blocks[0].shape[1] < width:
        cells = cells.fillna("")
    cells.index = pd.RangeIndex(1, len(widths) + 1)
    return cells, np.array(widths, dtype=np.int64)


def _block(flat: list[str], width: int) -> pd.DataFrame:
    height = len(flat) // width
    by_column = np.arange(len(flat)).reshape(height, width).T.ravel()
    text = pd.Series(flat, dtype="str").str.strip(PADDING).array.take(by_column)
    return pd.DataFrame({i: text[i * height : (i + 1) * height] for i in range(width)}, copy=False)
