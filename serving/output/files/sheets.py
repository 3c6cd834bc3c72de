"""Formatted sheets for people. Only a `Formula` is ever run: all text stays text."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range

from data_contracts.tables.writing import Cell

WHOLE, TENTHS, CENTS, PERCENT, PLAIN, TEXT = "#,##0", "#,##0.0", "#,##0.00", "0%", "General", "@"
CHANCE = '[<0.01]"<1%";[>0.99]">99%";0%'  # Samples cannot show that something is certain.
ANY_SIZE = "[>=100]#,##0;General"
_LINE_POINTS = 15
_TALLEST_POINTS = 409  # Excel's limit.
_A4 = 9


@dataclass(frozen=True)
class Column:
    title: str
    format: str = WHOLE
    width: int = 12
    """In characters."""


@dataclass(frozen=True)
class Formula:
    """It carries its value, for previews and programs, which do not calculate."""

    text: str
    value: float


Row = Sequence[Cell | Formula]


def total(first: tuple[int, int], last: tuple[int, int], values: Iterable[Cell | Formula]) -> Formula:
    """The sum of the cells from `first` to `last`, which hold `values`. Rows and columns count from 0."""
    numbers = (item.value if isinstance(item, Formula) else item for item in values)
    return Formula(f"=SUM({xl_range(*first, *last)})", sum(n for n in numbers if isinstance(n, int | float)))


class Book:
    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._styles: dict[tuple[Any, ...], Any] = {}

    def style(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._styles:
            self._styles[key] = self._workbook.add_format({"valign": "top", **properties})
        return self._styles[key]

    def sheet(self, name: str, columns: Sequence[Column]) -> "Sheet":
        return Sheet(self, self._workbook.add_worksheet(name), columns)

    def table(self, name: str, columns: Sequence[Column], rows: Iterable[Row]) -> "Sheet":
        """A sheet that starts with its header."""
        sheet = self.sheet(name, columns)
        sheet.header()
        for row in rows:
            sheet.add(row)
        return sheet

    def data(self, name: str, rows: Sequence[Sequence[Cell]]) -> None:
        """A sheet for programs, unformatted. Its first row is its header."""
        worksheet = self._workbook.add_worksheet(name)
        worksheet.freeze_panes(1, 0)
        for row, cells in enumerate(rows):
            style = None if row else self.style(bold=True)
            for column, cell in enumerate(cells):
                if cell is not None:
                    write = worksheet.write_string if isinstance(cell, str) else worksheet.write_number
                    write(row, column, cell, style)
        worksheet.autofit(400)


@contextmanager
def open_book(buffer: io.BytesIO) -> Iterator[Book]:
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        workbook.set_properties({"created": datetime(2000, 1, 1)})  # So that equal content gives equal bytes.
        yield Book(workbook)


class Sheet:
    """Written from the top down. `row` is the next one, counted from 0."""

    def __init__(self, book: Book, worksheet: Any, columns: Sequence[Column]) -> None:
        self._book, self._sheet, self._columns = book, worksheet, columns
        self._header_row = self.row = 0
        self._plain, self._bold = (
            [book.style(**_look(column), **weight) for column in columns]
            for weight in ({}, {"bold": True, "top": 1})
        )
        for index, column in enumerate(columns):
            worksheet.set_column(index, index, column.width)
        worksheet.set_paper(_A4)
        worksheet.set_landscape()
        worksheet.fit_to_pages(1, 0)
        worksheet.set_margins(left=0.4, right=0.4)
        worksheet.set_footer("&L&A&R&P")  # The sheet's name and the page's number.

    def title(self, text: str) -> None:
        self._sheet.write_string(self.row, 0, text, self._book.style(bold=True, font_size=14))
        self._sheet.set_row(self.row, 24)
        self.row += 1

    def paragraph(self, text: str, label: str = "", most_characters: int = 130) -> None:
        """Wrapped across the columns that fit a screen. A label takes the first two."""
        first = last = 2 if label else 0
        widths = [column.width for column in self._columns]
        while last + 1 < len(widths) and sum(widths[first : last + 2]) <= most_characters:
            last += 1
        style = self._book.style(text_wrap=True)
        if last > first:
            self._sheet.merge_range(self.row, first, self.row, last, "", style)
        self._sheet.write_string(self.row, first, text, style)
        if label:
            self._sheet.write_string(self.row, 0, label, self._book.style(bold=True))
        self._fit(_lines(text, sum(widths[first : last + 1])))
        self.row += 1

    def skip(self) -> None:
        self.row += 1

    def header(self) -> None:
        look = {"bold": True, "text_wrap": True, "font_color": "white", "bg_color": "#1c2530"}
        for index, column in enumerate(self._columns):
            style = self._book.style(**_look(column) | look)
            self._sheet.write_string(self.row, index, column.title, style)
        # A spare line, for the filter's button.
        self._fit(1 + max(_lines(column.title, column.width) for column in self._columns))
        self._sheet.repeat_rows(self.row)
        if self.row == 0:
            self._sheet.freeze_panes(1, 1)
        self._header_row = self.row
        self.row += 1

    def add(self, cells: Row, *, bold: bool = False, number_format: str = "") -> None:
        """`number_format` replaces the columns' own, after the first."""
        styles = self._bold if bold else self._plain
        if number_format:
            styles = styles[:1] + [self._book.style(num_format=number_format)] * len(styles[1:])
        lines = 1
        for index, (cell, style) in enumerate(zip(cells, styles, strict=True)):
            if isinstance(cell, str):
                lines = max(lines, _lines(cell, self._columns[index].width))
                self._sheet.write_string(self.row, index, cell, style)
            elif isinstance(cell, Formula):
                self._sheet.write_formula(self.row, index, cell.text, style, cell.value)
            elif cell is not None:
                self._sheet.write_number(self.row, index, cell, style)
            elif bold:
                self._sheet.write_blank(self.row, index, None, style)
        if lines > 1:
            self._fit(lines)
        self.row += 1

    def add_total(self, rows: Sequence[Row], summed: Iterable[int], labels: dict[int, str]) -> None:
        """Under `rows`, which were the last to be added: the sum of each column in `summed`."""
        cells: list[Cell | Formula] = [labels.get(index) for index in range(len(self._columns))]
        for index in summed:
            ends = (self.row - len(rows), index), (self.row - 1, index)
            cells[index] = total(*ends, (row[index] for row in rows))
        self.add(cells, bold=True)

    def keep_in_view(self, columns: int) -> None:
        self._sheet.freeze_panes(0, columns)

    def filter(self) -> None:
        """Let readers sort and filter the rows so far."""
        self._sheet.autofilter(self._header_row, 0, self.row - 1, len(self._columns) - 1)

    def _fit(self, lines: int) -> None:
        """Not every spreadsheet sizes a row to its wrapped text."""
        self._sheet.set_row(self.row, min(_LINE_POINTS * lines + 3, _TALLEST_POINTS))


def _look(column: Column) -> dict[str, Any]:
    if column.format == TEXT:
        return {"num_format": TEXT, "text_wrap": True, "align": "left", "indent": 1}
    return {"num_format": column.format, "align": "right"}


def _lines(text: str, width: int) -> int:
    return sum(max(1, math.ceil(len(line) / width)) for line in text.split("\n"))
