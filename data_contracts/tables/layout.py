"""Finding the table on a sheet: its header, and the rows around it that are not data."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.errors import InputError, Problem
from data_contracts.tables.book import Book, TableLike
from data_contracts.tables.dialect import Dialect
from data_contracts.tables.grid import Grid
from data_contracts.tables.numbers import parse_number
from data_contracts.tables.table import Table
from data_contracts.tables.words import fold, is_unknown, listed, row_list

_SEARCHED_ROWS = 100
_TOTAL = re.compile(r"(?i)(.+ )?(sub-? ?|sous-)?(totals?|totaux|totais|totales)( g[eé]n[eé]ral| geral)? ?:?")
_LAST_TOTAL = re.compile(
    r"(?i)(totals? (\(|for |of |all |\d).*|total \w+"
    r"|sum|somme|soma|suma|summe|gesamt|jumla( kuu)?|average|mean) ?:?"
)
_STAMP = re.compile(r"\d{1,4}[-/.:]\d\d?[-/.:\d TZ+]*")


def read_table(
    source: TableLike,
    *,
    sheet: str | None = None,
    known: Collection[str] = (),
    header_optional: bool = False,
    dialect: Dialect | None = None,
    how_to_set: str | None = None,
) -> Table:
    """Read a table as text under its headers, leaving out titles, totals and notes with a warning.

    Args:
        source: A pandas DataFrame, or the path or `Source` of a CSV, TSV, workbook, Parquet, Stata, SPSS or
            JSON file, or of a zip of tables. A DataFrame's first row is numbered 2, as once saved.
        sheet: The sheet of a workbook or the file in a zip. Without it, the likeliest.
        known: Headers that the caller expects. They help to find the sheet and the header row.
        header_optional: Give a file that starts with numbers the headers "A", "B" and so on.
        dialect: How the file was saved, where that cannot be worked out.
        how_to_set: How a user sets a key of `dialect`, for fixes: "put {key} = {value} in the file".

    Returns:
        The `Table`, whose methods parse columns and collect their problems.

    Raises:
        InputError: The file is not a table, is empty or damaged, or is too large.
    """
    book = Book(source, dialect, known)
    grid = _choose_grid(book, sheet)
    table = find_table(
        grid, known=known, header_optional=header_optional, dialect=dialect, how_to_set=how_to_set
    )
    if not (sheet or book.dialect.sheet) and (
        others := [name for name in book.sheets if name != (grid.sheet or "")]
    ):
        table.warnings.append(f"Sheet {grid.sheet} was read, and not {listed(others, len(others))}.")
    return table


def read_grid(source: TableLike, *, sheet: str | None = None, dialect: Dialect | None = None) -> Grid:
    """The raw cells, for a file with a layout of its own."""
    return _choose_grid(Book(source, dialect), sheet)


def _choose_grid(book: Book, sheet: str | None) -> Grid:
    if wanted := sheet or book.dialect.sheet:
        return book.grid(book.sheet_named(wanted))
    return best_grid(map(book.grid, book.sheets), book.known)


def best_grid(grids: Iterable[Grid], known: Collection[str]) -> Grid:
    """The first that is clearly the table sought, or else the likeliest."""
    scored = []
    for grid in grids:
        rows = [row for row in grid.rows(_SEARCHED_ROWS) if row]
        names = max((_known_count(row, known) for row in rows), default=0)
        is_table = sum(sum(map(bool, row)) > 1 for row in rows) > 1
        if is_table and (names > 2 or (not known and len(rows) > 10)):
            return grid
        scored.append(((names if names > 1 else 0, is_table, len(rows)), grid))
    return max(scored, key=lambda pair: pair[0])[1]


def find_table(
    grid: Grid,
    *,
    known: Collection[str] = (),
    header_optional: bool = False,
    dialect: Dialect | None = None,
    how_to_set: str | None = None,
) -> Table:
    """The table among a sheet's cells. The arguments are those of `read_table`."""
    dialect = dialect or Dialect()
    filled = (grid.cells != "").to_numpy(dtype=bool)
    used = filled.any(axis=1)
    if not used.any():
        raise InputError(
            Problem("The file is empty", "Choose the file that holds the table.", grid.name, grid.sheet)
        )
    top = grid.rows(max(int(used.argmax()) + _SEARCHED_ROWS, dialect.header_row or 0))
    stated = 1 if grid.starts_with_header else dialect.header_row
    start = min(stated or _first_row(top, frozenset(map(fold, known))), len(top))
    has_header = stated is not None or not header_optional or not _is_data(top[start - 1])
    names = top[start - 1] if has_header else []
    used[: start if has_header else start - 1] = False
    in_use = filled[used].any(axis=0)
    columns = [i for i in range(len(in_use)) if in_use[i] or (i < len(names) and names[i])]
    headers = [" ".join(names[i].split()) if i < len(names) and names[i] else _letters(i) for i in columns]
    cells = grid.cells.loc[used, columns]
    cells.columns, repeated = _distinct(headers, cells)
    table = Table(
        cells, grid.name, grid.sheet, dialect, how_to_set, start if has_header else None, top[: start - 1],
        grid.separator, grid.exact_numbers, repeated, list(grid.warnings), labels=grid.labels,
    )  # fmt: skip
    if above := [number for number, row in enumerate(table.preamble, 1) if row]:
        table.warnings.append(f"Left out as a title above the table: {row_list(above)}.")
    _drop_other_rows(table, headers)
    if table.cells.empty:
        fix = "Put the column names in one row, with the data below them."
        raise InputError(Problem("There are no rows under the header", fix, grid.name, grid.sheet, start))
    if has_header and grid.separator:
        _check_widths(table, grid, start, filled)
    return table


def _check_widths(table: Table, grid: Grid, header_row: int, filled: NDArray[np.bool_]) -> None:
    positions = table.cells.index.to_numpy() - 1
    width = grid.widths[header_row - 1]
    fix = f"Put quotes around any cell that holds {grid.separator!r}, or give the last column a name."
    table.report(filled[positions, width:].any(axis=1), None, "The row has more cells than the header", fix)
    named = int(np.flatnonzero(filled[header_row - 1]).max(initial=0)) + 1
    if short := table.cells.index[grid.widths[positions] < named].tolist():
        table.warnings.append(
            f"Fewer cells than the header, so the last were read as blank: {row_list(short)}."
        )


def _known_count(row: list[str], known: Collection[str]) -> int:
    return len({fold(cell) for cell in row if cell}.intersection(known)) if known else 0


def _is_value(cell: str) -> bool:
    return bool(_STAMP.fullmatch(cell) or parse_number(cell))


def _is_data(row: list[str]) -> bool:
    return all(_is_value(cell) or is_unknown(cell) for cell in row[:50])


def _first_row(rows: list[list[str]], known: Collection[str]) -> int:
    """The number of the header's row, or of the first data where there is no header."""
    sizes = {number: sum(map(bool, row)) for number, row in enumerate(rows, 1) if row}
    usual = _first_wide_row(rows, sizes)
    # An answer may equal a column's name, so a later row needs several names and no numbers.
    names = {
        number: count
        for number, size in sizes.items()
        if (count := _known_count(rows[number - 1], known))
        and (size > sizes[usual] / 2 or count > size / 2 >= 1)
        and (number <= usual or (count > 1 and not any(map(_is_value, rows[number - 1]))))
    }
    return max(names, key=lambda number: (names[number], number == usual), default=usual)


def _first_wide_row(rows: list[list[str]], sizes: dict[int, int]) -> int:
    widest = max(sizes.values())
    wide = [number for number, size in sizes.items() if size > widest / 2]
    wide = [number for number in wide if not _is_comment(rows[number - 1])] or wide
    # A title can span several cells. Then a wider row of distinct words follows it.
    for number, following in pairwise(wide):
        words = [cell for cell in rows[following - 1] if cell]
        is_title = sizes[following] > sizes[number] or any(map(_is_value, rows[number - 1][:50]))
        if not is_title or len(set(words)) < len(words) or any(map(_is_value, words)):
            return number
    return wide[0]


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and (":" in row[0] or len(row) == 1)


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _distinct(headers: list[str], cells: pd.DataFrame) -> tuple[list[str], frozenset[str]]:
    """Headers made unique, and the folded ones that are repeated over different cells."""
    seen: Counter[str] = Counter()
    first: dict[str, int] = {}
    unique, repeated = [], set()
    for position, header in enumerate(headers):
        seen[header] += 1
        unique.append(header if seen[header] == 1 else f"{header} [{seen[header]}]")
        # Kobo's own columns start with "_", and may share a name with a question.
        earlier = first.setdefault(("_" if header.startswith("_") else "") + fold(header), position)
        if earlier != position and not cells.iloc[:, earlier].equals(cells.iloc[:, position]):
            repeated.add(fold(header))
    return unique, frozenset(repeated)


def _drop_other_rows(table: Table, headers: list[str]) -> None:
    def drop(rows: list[int], what: str) -> None:
        table.leave_out(table.cells.index.isin(rows), f"Left out as {what}")

    if table.cells.empty:
        return
    if len(headers) > 1 and all(cell.startswith("#") for cell in table.cells.iloc[0] if cell):
        drop([table.cells.index[0]], "tags or a comment")
    if (starts_alike := table.cells.iloc[:, 0] == headers[0]).any():
        again = table.cells[starts_alike]
        alike = (again.to_numpy(dtype=object) == np.array(headers, dtype=object)).sum(axis=1)
        drop(again.index[alike > len(headers) / 2].tolist(), "a repeat of the header")
    drop(_footnotes(table.cells), "a note under the table")
    if not table.dialect.keep_totals:
        drop(_totals(table.cells), "a total")


def _footnotes(cells: pd.DataFrame) -> list[int]:
    """Last rows of one phrase each, set off by a blank row or marked as notes."""
    notes: list[int] = []
    for position in range(len(cells) - 1, max(0, len(cells) - 30), -1):
        first, *rest = cells.iloc[position].tolist()
        if any(rest) or " " not in first or _is_value(first) or (not rest and not first.startswith("#")):
            break
        notes.insert(0, int(cells.index[position]))
        if cells.index[position] - cells.index[position - 1] > 1:
            return notes
    marked = [row for row in notes if re.match(r"(?i)#|\*|(source|notes?|nb)\b", cells.iloc[:, 0].loc[row])]
    return notes[notes.index(marked[0]) :] if marked else []


def _totals(cells: pd.DataFrame) -> list[int]:
    """Rows with a label such as "Total" and otherwise only numbers; and a last row of bare sums."""
    labelled: set[int] = set()
    for position in range(min(2, cells.shape[1])):
        column = cells.iloc[:, position]
        labelled.update(cells.index[column.str.contains("otal|OTAL", regex=True)][:10_000])
    candidates = cells.iloc[-3:] if len(cells) > 1 else cells.iloc[:0]
    if labelled:  # Picking rows takes much longer than slicing them, in a wide table.
        candidates = cells.loc[sorted(labelled.union(candidates.index))]
    totals = []
    for row, values in zip(candidates.index, candidates.to_numpy(dtype=object), strict=True):
        words = [
            (i, cell) for i, cell in enumerate(values) if not is_unknown(cell) and not parse_number(cell)
        ]
        if len(words) == 1 and not any(values[: words[0][0]]):
            position, label = words[0]
            # Jumla is Swahili for a total, and also a district of Nepal.
            is_last = row in cells.index[-3:] and _LAST_TOTAL.fullmatch(label)
            if _TOTAL.fullmatch(label) or (is_last and (cells.iloc[:, position] == label).sum() == 1):
                totals.append(row)
        elif not words and not values[0] and row == cells.index[-1] and _sums_the_rest(cells):
            totals.append(row)
    return totals


def _sums_the_rest(cells: pd.DataFrame) -> bool:
    columns = [header for header, cell in cells.iloc[-1].items() if cell][:5]
    table = Table(cells, "")
    sums = [(np.nansum(values[:-1]), values[-1]) for values in map(table.numbers, columns)]
    return len(cells) > 3 and all(total > 0 and abs(total - last) <= 1e-3 * total for total, last in sums)
