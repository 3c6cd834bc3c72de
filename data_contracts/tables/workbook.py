"""Excel sheets, read by calamine once their size is known to be safe."""

import datetime as dt
import re
import zipfile
from collections.abc import Iterator
from itertools import pairwise
from string import ascii_uppercase, digits

from python_calamine import CalamineSheet

from data_contracts.tables.grid import Grid, check_size, pack_rows
from data_contracts.tables.limits import check_memory

_FILLED_CELL = re.compile(rb"""r\s*+=\s*+["']([A-Za-z]{1,9}\d{1,12})["'][^<>]{0,500}+(?<!/)>""")
_NO_VALUE = (b't="e"', b"</f></c>", b"</f><v/>", b"</f><v />")
_SHARED_CELL = re.compile(rb"""t\s*+=\s*+["']s["'][^<>]{0,500}+>\s*+<[\w:]{1,20}+>\s*+(\d{1,9})""")
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si[\s/>]")
_SHORT_TEXT_BYTES = 100
_CHUNK_BYTES = 4_000_000


def inspect_sheets(archive: zipfile.ZipFile, name: str) -> tuple[str, ...]:
    """Refuse a sheet too large to hold, and warn of cells that will come out blank.

    calamine allocates the whole rectangle around a sheet's cells, so one stray cell can ask for gigabytes.
    Reading every part here also proves the sizes that the zip declares.
    """
    valueless = all_cells = 0
    lengths, text_bytes = _shared_lengths(archive, name)
    has_long_texts = max(lengths, default=0) > _SHORT_TEXT_BYTES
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
                    if has_long_texts:  # Each is stored once, and copied into every cell that shows it.
                        shown = map(int, _SHARED_CELL.findall(chunk))
                        text_bytes += sum(lengths[number] for number in shown if number < len(lengths))
                # Most of a sheet is markup, which is not kept; but for text that stands in its cells.
                text_bytes += len(chunk) // (10 if is_sheet and len(chunk) < 200 * len(cells) else 2)
                # calamine holds each cell once more.
                check_memory(name, rows=rows, cells=all_cells + 2 * rows * columns, text_bytes=text_bytes)
                tail = chunk[-1000:]
        all_cells += rows * columns
    if not valueless:
        return ()
    return (
        f"Cells with an error such as #DIV/0!, or a formula that was never calculated, were read as blank "
        f"({valueless:,} in the workbook). Mend them in the spreadsheet and save it again.",
    )


def _shared_lengths(archive: zipfile.ZipFile, name: str) -> tuple[list[int], int]:
    """The size of each of the workbook's shared texts, and of them all, in bytes."""
    for member in archive.infolist():
        if member.filename.lower().endswith("sharedstrings.xml"):
            check_memory(name, text_bytes=member.file_size * 2)
            with archive.open(member) as stream:
                content = stream.read(member.file_size + 1)
            starts = [match.start() for match in _SHARED_TEXT.finditer(content)]
            return [end - start for start, end in pairwise([*starts, len(content)])], len(content)
    return [], 0


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters)))


def read_sheet(sheet: CalamineSheet, name: str, warnings: tuple[str, ...]) -> Grid:
    """A sheet's cells as the spreadsheet shows them, with the workbook's `warnings`."""
    check_size(sheet.total_height, sheet.total_width, name)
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
        check_memory(name, text_bytes=sum(len(values[top]) * len(values[top:end]) for top, end in spans))
        for top, bottom in spans:
            values[top : bottom + 1] = values[top]
        cells[column] = values
        cells[column] = cells[column].astype("str")
    return Grid(cells, widths, name, sheet.name, warnings=warnings, exact_numbers=frozenset(exact))
