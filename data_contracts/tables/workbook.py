"""Excel sheets, read by calamine once their size is known to be safe."""

import datetime as dt
import re
import zipfile
from collections.abc import Iterator
from string import ascii_uppercase, digits

from python_calamine import CalamineSheet

from data_contracts.tables.grid import Grid, check_size, pack_rows

_FILLED_CELL = re.compile(rb"""r\s*+=\s*+["']([A-Za-z]{1,9}\d{1,12})["'][^<>]{0,500}+(?<!/)>""")
_NO_VALUE = (b't="e"', b"</f></c>", b"</f><v/>", b"</f><v />")
_CHUNK_BYTES = 4_000_000


def inspect_sheets(archive: zipfile.ZipFile, name: str) -> tuple[str, ...]:
    """Refuse a sheet too large to hold, and warn of cells that will come out blank.

    calamine allocates the whole rectangle around a sheet's cells, so one stray cell can ask for gigabytes.
    Reading every part here also proves the sizes that the zip declares.
    """
    valueless = 0
    for member in archive.infolist():
        rows = columns = filled = 0
        with archive.open(member) as stream:
            tail, is_sheet = b"", False
            while chunk := stream.read(_CHUNK_BYTES):
                is_sheet = is_sheet or b"sheetData" in tail + chunk
                if is_sheet and (cells := _FILLED_CELL.findall(tail + chunk)):
                    places = b" ".join(cells).upper()
                    rows = max(rows, *map(int, set(places.translate(None, ascii_uppercase.encode()).split())))
                    letters = set(places.translate(None, digits.encode()).split())
                    columns = max(columns, *map(_column_number, letters))
                    filled += len(cells)
                    check_size(rows, columns, name, filled)
                    valueless += sum(map(chunk.count, _NO_VALUE))
                tail = chunk[-1000:]
    if not valueless:
        return ()
    return (
        f"Cells with an error such as #DIV/0!, or a formula that was never calculated, were read as blank "
        f"({valueless:,} in the workbook). Mend them in the spreadsheet and save it again.",
    )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters)))


def read_sheet(sheet: CalamineSheet, name: str, warnings: tuple[str, ...]) -> Grid:
    exact: set[str] = set()

    def text(cell: object) -> str:
        if isinstance(cell, float):
            if cell.is_integer() and abs(cell) < 1e18:
                return str(int(cell))
            number = f"{cell:.15g}"  # The digits that Excel shows.
            if number[-4:-3] == ".":
                exact.add(number)
            return number
        if isinstance(cell, dt.datetime):  # Serial dates land a hair short of the second.
            return str((cell + dt.timedelta(milliseconds=500)).replace(microsecond=0))
        return str(cell)

    def rows() -> Iterator[list[str]]:
        if sheet.start is not None:
            margin = [""] * sheet.start[1]  # calamine yields the empty rows above, but not these.
            for row in sheet.iter_rows():
                yield margin + [cell if type(cell) is str else text(cell) for cell in row]

    cells, widths = pack_rows(rows(), name)
    # A name merged down several rows belongs to each of them.
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right and left in cells and top < len(cells):
            merged.setdefault(left, []).append((top, bottom))
    for column, spans in merged.items():
        values = cells[column].to_numpy(dtype=object, copy=True)
        for top, bottom in spans:
            values[top : bottom + 1] = values[top]
        cells[column] = values
        cells[column] = cells[column].astype("str")
    return Grid(cells, widths, name, sheet.name, warnings=warnings, exact_numbers=frozenset(exact))
