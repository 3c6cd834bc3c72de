"""CSV and workbook exports in which no text can run as a formula."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

import xlsxwriter

Cell = str | float | int | None
Rows = Iterable[Sequence[Cell]]


def _defused(cell: Cell) -> Cell:
    # A leading apostrophe is how spreadsheets mark text (OWASP, CSV injection).
    if isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell[:1] in ("\t", "\r")):
        return "'" + cell
    return cell


def csv_bytes(rows: Rows) -> bytes:
    """The first row is the header. Text beyond ASCII gets the mark that Excel needs to read it as UTF-8."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_defused(cell) for cell in row] for row in rows)
    text = buffer.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """A sheet for each entry, whose first row is its header."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # So that equal content gives equal bytes.
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row_index, row in enumerate(rows):
                for column_index, cell in enumerate(row):
                    if cell is not None:
                        write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                        write(row_index, column_index, cell, bold if row_index == 0 else None)
            sheet.freeze_panes(1, 0)
            sheet.autofit(400)
    return buffer.getvalue()
