"""Opening a meter or load file whose header takes several rows, or is made of numbers."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.meters.labels import CUSTOMER_HEADERS, TIME_HEADERS, TIME_WORDS, label_of, unit_in, words
from data_contracts.meters.model import UNITS, MeterSettings
from data_contracts.source import Source
from data_contracts.tables import Book, Grid, Table, find_table, fold
from data_contracts.tables.dates import parse_stamps
from data_contracts.tables.layout import best_grid
from data_contracts.tables.numbers import parse_number
from data_contracts.tables.words import is_unknown, listed, row_list

_KNOWN = (*TIME_HEADERS, *CUSTOMER_HEADERS)
_MOST_FURTHER_ROWS = 5
_CELLS_PROBED = 50
_FEWEST_NUMBERED_COLUMNS = 5

Row = list[str]


def open_table(
    source: Source, settings: MeterSettings, how_to_set: str, *, header_optional: bool = False
) -> Table:
    """The table under one header for each column, joined from all the rows that describe it."""
    book = Book(source, settings, _KNOWN)
    if settings.sheet:
        grid = book.grid(book.sheet_named(settings.sheet))
    else:
        grid = best_grid(map(book.grid, book.sheets), book.known)
    table = find_table(
        grid, known=_KNOWN, header_optional=header_optional, dialect=settings, how_to_set=how_to_set
    )
    start = len(table.preamble) + 1
    rows = grid.rows(start + _MOST_FURTHER_ROWS + 1)
    first = last = start
    is_numbered = not table.header_row and _numbers_columns(rows[start - 1 :])
    if table.header_row or is_numbered:
        last += _rows_below(rows[start:])
        timed = (row for row in range(start, last + 1) if fold("".join(rows[row - 1][:1])) in TIME_HEADERS)
        first = start if settings.header_row else next((row for row in timed if rows[row - 1][1:]), start)
        while first > 1 and not settings.header_row and _heads(rows[first - 2], rows[first - 1 : last]):
            first -= 1
    if (first, last) != (start, start) or is_numbered:
        headed = settings.model_copy(update={"header_row": last})
        table = find_table(_with_one_header(grid, rows, first, last), dialect=headed, how_to_set=how_to_set)
        if last > first:
            table.warnings.append(f"Read together as the header: {row_list(range(first, last + 1))}.")
    if not settings.sheet and (others := [name for name in book.sheets if name != (grid.sheet or "")]):
        table.warnings.append(f"Sheet {grid.sheet} was read, and not {listed(others, len(others))}.")
    return table


def are_stamps(texts: Row) -> NDArray[np.bool_]:
    """Whether each is a date, with or without a time. A bare number is none."""
    cells = pd.Series(texts, dtype="str")
    stamps = parse_stamps(cells)
    is_date = np.isfinite(np.fmax(stamps.day_first_s, stamps.month_first_s))
    return np.asarray(is_date & ~cells.str.fullmatch(r"[-+]?\d*[.,]?\d*").to_numpy())


def _has_values(row: Row) -> bool:
    cells = row[:_CELLS_PROBED]
    return any(parse_number(cell, UNITS) for cell in cells) or (bool(cells) and bool(are_stamps(cells).any()))


def _is_unit(cell: str) -> bool:
    return len(words(cell)) == 1 and unit_in([cell]) is not None


def _numbers_columns(rows: list[Row]) -> bool:
    """Whether a first row of values names the columns: it has a blank corner, or it counts them."""
    first, *below = rows
    names = first[1:] if first[:1] == [""] else first
    if len(first) > len(names) > 1 and are_stamps(names[:_CELLS_PROBED]).all():
        return True
    if not (names and below and all(name.isdecimal() and len(name) < 20 for name in names)):
        return False
    if len(names) < len(first):
        return len(set(names)) == len(names) and all(row[:1] != [""] for row in below)
    counts = [int(name) - int(names[0]) for name in names] == list(range(len(names)))
    are_years = len(names) > 1 and 1990 < int(names[0]) < 2100
    return counts and below[0] != first and (len(names) >= _FEWEST_NUMBERED_COLUMNS or are_years)


def _rows_below(rows: list[Row]) -> int:
    """How many rows of units, phases or meter numbers stand between the header and the first reading."""
    is_dated = bool(rows) and bool(rows[-1]) and bool(are_stamps(rows[-1][:1])[0])
    count = 0
    for number, row in enumerate(rows, 1):
        said = [cell for cell in row if not is_unknown(cell)]
        is_label = is_dated and said[:1] == row[:1] != [] and not any(map(str.isdigit, row[0]))
        if not is_label and _has_values(row):
            return count
        if is_label or len(said) > 1 or unit_in(said) or (is_dated and said):
            count = number
    return 0


def _heads(above: Row, header: list[Row]) -> bool:
    """Whether the row above a header groups or names its columns, and is no title."""
    names = [cell for cell in header[0][1:] if cell]
    said = [cell for cell in above[1:] if cell]
    if not said or len(above) > max(map(len, header)) or above[0].endswith(":") or are_stamps(above).any():
        return False
    is_label = not above[0] or bool(TIME_WORDS & set(words(above[0])))
    needs_names = len(set(names)) < len(names) or all(map(_is_unit, names))
    return (
        all(map(_is_unit, said))
        or (is_label and (len(said) > 1 or needs_names))
        or (
            len(said) > 1
            and (needs_names or (len(said) == len(names) and fold(above[0]) in CUSTOMER_HEADERS))
        )
    )


def _with_one_header(grid: Grid, rows: list[Row], first: int, last: int) -> Grid:
    width = grid.cells.shape[1]
    heading = [row + [""] * (width - len(row)) for row in rows[first - 1 : last] if row]
    units = next((row for row in heading[::-1] if len(heading) > 1 and _is_units_row(row)), [""] * width)
    naming = [row for row in heading if row is not units]
    codes = [row for row in naming if fold(row[0]) in CUSTOMER_HEADERS and len(set(row)) == width]
    if codes and len(naming) > 1 and any(TIME_WORDS & set(words(row[0])) for row in heading):
        naming = [["timestamp", *codes[0][1:]]]
    for number, row in enumerate(naming):
        lower = [*naming[number + 1 :], units]
        for column in range(2, width):  # A merged cell is saved in its first column alone.
            if (
                not row[column]
                and (number == 0 or not naming[number - 1][column])
                and any(r[column] for r in lower)
            ):
                row[column] = row[column - 1]
    names = []
    for unit, *parts in zip(units, *naming, strict=True):
        name = " ".join(dict.fromkeys(part for part in parts if part))
        unit = unit.strip("()[] ")
        names.append(f"{name} ({unit})" if name and (unit == "%" or not is_unknown(unit)) else name or unit)
    cells, widths = grid.cells.copy(), grid.widths.copy()
    cells.iloc[first - 1 : last] = ""
    cells.iloc[last - 1] = names
    widths[last - 1] = widths[first - 1 : last].max()
    return replace(grid, cells=cells, widths=widths, starts_with_header=False)


def _is_units_row(row: Row) -> bool:
    said = [cell for cell in row[1:] or row if not is_unknown(cell)]
    is_short = all(len(cell) < 8 or label_of(cell).unit or ":" in cell for cell in said)
    return any(map(_is_unit, said or row)) and is_short
