"""A table of text, with column parsers that collect every problem."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, NDArray

from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats
from data_contracts.tables.dates import parse_stamps
from data_contracts.tables.dialect import DecimalMark, Dialect
from data_contracts.tables.numbers import PLAIN, TWO_WAYS, parse_number
from data_contracts.tables.words import fold, is_unknown, row_list, yes_or_no

MAX_PROBLEMS_OF_A_KIND = 1_000
_EVIDENCE_ROWS = 2_000


@dataclass
class Table:
    """Trimmed text ("" is blank) under its headers, indexed by the row numbers that a spreadsheet shows.

    Parsers give NaN for a blank or bad cell and note the bad ones. Call `raise_problems` after the last.
    """

    cells: pd.DataFrame = field(repr=False)
    name: str
    sheet: str | None = None
    dialect: Dialect = field(default_factory=Dialect)
    how_to_set: str | None = None  # For fixes, such as "put {key} = {value} in the mapping file".
    header_row: int | None = None
    preamble: list[list[str]] = field(default_factory=list, repr=False)
    separator: str | None = None
    exact_numbers: frozenset[str] = field(default=frozenset(), repr=False)
    repeated: frozenset[str] = frozenset()  # Folded headers that stand over columns that differ.
    warnings: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    bad_rows: set[int] = field(default_factory=set, repr=False)
    can_skip: bool = True  # Whether leaving out `bad_rows` would do away with every problem.
    currencies: dict[str, dict[str, str]] = field(default_factory=dict, repr=False)  # Column, cell, ISO code.
    labels: Mapping[str, str] = field(default_factory=dict, repr=False)  # Stata's and SPSS's, by header.
    # For a column joined from another sheet: that sheet, and its row for each of ours.
    origins: dict[str, tuple[str | None, Mapping[int, int]]] = field(default_factory=dict, repr=False)

    @property
    def headers(self) -> list[str]:
        """The columns' names, in the file's order."""
        return list(self.cells.columns)

    def add_columns(self, cells: pd.DataFrame) -> None:
        """Put further columns of text, with the same rows, after the last."""
        self.cells = pd.concat([self.cells, cells], axis=1)
        self.__dict__.pop("_by_folded_name", None)

    def _problem(
        self, message: str, fix: str, row: int | None, column: str | None, value: str | None
    ) -> Problem:
        sheet, rows = self.origins.get(column or "", (self.sheet, None))
        return Problem(
            message, fix, self.name, sheet, rows.get(row) if rows and row else row, column, value=value
        )

    @cached_property
    def _by_folded_name(self) -> dict[str, str]:
        return {fold(header): header for header in reversed(self.headers)}

    def find(self, *names: str) -> str | None:
        """The header for the first of `names` that is there, whatever its case, accents and spaces."""
        for name in names:
            if header := (name if name in self.cells.columns else self._by_folded_name.get(fold(name))):
                if fold(header) in self.repeated:
                    self.refuse("Two columns have this name", "Rename or delete one.", column=header)
                return header
        return None

    def refuse(
        self,
        message: str,
        fix: str,
        *,
        column: str | None = None,
        row: int | None = None,
        value: str | None = None,
    ) -> None:
        """Note a problem that skipping rows cannot mend."""
        problem = self._problem(message, fix, row, column, value)
        self.can_skip = False
        if problem not in self.problems:
            self.problems.append(problem)

    def report(self, bad: ArrayLike, column: str | None, message: str, fix: str) -> None:
        """Note a problem in each row where `bad` is true."""
        rows = self.cells.index[np.asarray(bad, dtype=bool)].tolist()
        self.bad_rows.update(rows)
        shown = rows[:MAX_PROBLEMS_OF_A_KIND]
        values = self.cells[column].loc[shown].tolist() if column and shown else [None] * len(shown)
        self.problems += [
            self._problem(message, fix, row, column, value) for row, value in zip(shown, values, strict=True)
        ]
        if more := len(rows) - len(shown):
            self.problems.append(
                Problem(f"{message}, in {more:,} more rows", fix, self.name, self.sheet, None, column)
            )

    def leave_out(self, unwanted: ArrayLike, why: str) -> None:
        """Drop the rows where `unwanted` is true, with their problems, and say `why` unless it is ""."""
        unwanted = np.asarray(unwanted, dtype=bool)
        if rows := self.cells.index[unwanted].tolist():
            self.cells = self.cells[~unwanted]
            self.warnings += [f"{why}: {row_list(rows)}."] if why else []
            mended = self.bad_rows.intersection(rows)
            self.bad_rows -= mended
            self.problems = [problem for problem in self.problems if problem.row not in mended]

    def raise_problems(self) -> None:
        """Raise one `InputError` with every problem noted so far, if there are any."""
        if self.problems:
            raise InputError(sorted(self.problems, key=lambda problem: problem.row or 0))

    def setting(self, key: str, *values: str) -> str:
        """The end of a fix that names the setting which settles a doubt."""
        if self.how_to_set is None:
            return "."
        return f", or {self.how_to_set.format(key=key, value=' or '.join(values))}."

    def numbers(
        self,
        column: str,
        *,
        minimum: float = -np.inf,
        maximum: float = np.inf,
        required: bool = False,
        missing: Collection[float] = (),
        units: Collection[str] = (),
        skip: ArrayLike | None = None,
    ) -> Floats:
        """`missing` are codes for no answer. `units` may follow a number; "%" divides it by 100.

        Rows where `skip` is true are left as NaN, for a caller that reads them another way.
        """
        cells = self.cells[column] if skip is None else self.cells[column].mask(np.asarray(skip), "")
        codes, distinct = pd.factorize(cells)
        values, unreadable = self._distinct_numbers(column, distinct, [unit.lower() for unit in units])
        values[np.isin(values, list(missing))] = np.nan
        self.report(
            unreadable[codes], column, "This is not a number", "Write it in digits, or leave it blank."
        )
        numbers: Floats = values[codes]
        if required:
            self.report(
                np.isnan(numbers) & ~unreadable[codes], column, "A number is needed here", "Fill it in."
            )
        self.report(numbers < minimum, column, f"This cannot be below {minimum:g}", "Correct it.")
        self.report(numbers > maximum, column, f"This cannot be above {maximum:g}", "Correct it.")
        return numbers

    def _distinct_numbers(
        self, column: str, texts: pd.Index, units: list[str]
    ) -> tuple[Floats, NDArray[np.bool_]]:
        values = np.full(len(texts), np.nan)
        unreadable = np.zeros(len(texts), dtype=bool)
        cells = pa.array(texts, pa.large_string())  # pandas would study each pattern again for every column.
        two_ways = _matches(cells, TWO_WAYS)
        if self.exact_numbers and two_ways.any():
            two_ways = two_ways & np.array([text not in self.exact_numbers for text in texts.tolist()])
        plain = _matches(cells, PLAIN.replace(r"\.", "[.,]")) & ~two_ways
        plain &= np.asarray(pc.binary_length(cells)) < 60
        simple = cells.filter(plain)
        marks: tuple[DecimalMark, ...] = (".", ",")
        shown = {mark for mark in marks if np.any(pc.match_substring(simple, mark))}
        values[plain] = pc.replace_substring(simple, ",", ".").cast(pa.float64())
        doubtful = {}
        for index, text in zip(np.flatnonzero(~plain), cells.filter(~plain).to_pylist(), strict=True):
            if (number := parse_number(text, units)) is None:
                unreadable[index] = not is_unknown(text)
                continue
            values[index] = number.with_point
            if number.shows:
                shown.add(number.shows)
            elif number.with_point != number.with_comma:
                doubtful[text] = index, number.with_comma
            if number.currency:
                self.currencies.setdefault(column, {})[text] = number.currency
        if doubtful and self._decimal_mark(column, shown, doubtful) == ",":
            for index, with_comma in doubtful.values():
                values[index] = with_comma
        return values, unreadable

    def _decimal_mark(
        self, column: str, shown: set[DecimalMark], doubtful: Iterable[str]
    ) -> DecimalMark | None:
        """Settle numbers such as 1,234: by the setting, the rest of the column, or the rest of the file."""
        if self.dialect.decimal:
            return self.dialect.decimal
        if len(shown) == 1:
            return next(iter(shown))
        comma = next((text for text in doubtful if "," in text), None)
        example = comma or next(iter(doubtful))
        marks = shown or self._marks_in_file
        if not comma and (marks == {"."} or (marks != {","} and self.separator not in (";", "\t"))):
            return "."
        if len(marks) == 1:
            mark = next(iter(marks))
            self.warnings.append(
                f"In column {column}, {example} was read with {mark!r} as the decimal mark, as elsewhere in "
                f"the file. If that is wrong, remove the separators{self.setting('decimal', _other(mark))}"
            )
            return mark
        fix = "Write thousands without a separator and decimals with two or four digits"
        self.refuse(
            "This could be thousands or a decimal",
            fix + self.setting("decimal", '"."', '","'),
            column=column,
            row=int((self.cells[column] == example).idxmax()),
            value=example,
        )
        return None

    @cached_property
    def _marks_in_file(self) -> set[DecimalMark]:
        cells = self.cells.iloc[: max(20, min(_EVIDENCE_ROWS, 100_000 // self.cells.shape[1]))]
        texts = {text for text in cells.to_numpy(dtype=object).ravel() if "," in text or "." in text}
        return {number.shows for number in map(parse_number, texts) if number and number.shows}

    def yes_no(self, column: str) -> Floats:
        """1 or 0, from English, French, Portuguese, Spanish or Swahili."""
        codes, distinct = pd.factorize(self.cells[column])
        texts = distinct.tolist()
        values: Floats = np.array([yes_or_no(text) for text in texts], dtype=np.float64)[codes]
        answered = np.array([not is_unknown(text) for text in texts], dtype=bool)[codes]
        self.report(np.isnan(values) & answered, column, "This is neither yes nor no", "Write yes or no.")
        return values

    def timestamps(
        self, column: str, time_column: str | None = None, *, utc_offset_hours: float | None = None
    ) -> pd.DatetimeIndex:
        """The clock as written, with no zone; NaT where blank.

        Given `utc_offset_hours`, stamps that state their own offset are moved to that one.
        """
        cells = self.cells[column]
        if time_column:
            cells = (cells.str.removesuffix(" 00:00:00") + " " + self.cells[time_column]).str.strip()
        codes, distinct = pd.factorize(cells)
        texts = pd.Series(distinct)
        day_first, month_first, offset_s = parse_stamps(texts)
        seconds = self._day_order(column, day_first[codes], month_first[codes])
        if utc_offset_hours is not None:
            seconds = seconds + np.nan_to_num(utc_offset_hours * 3600 - offset_s)[codes]
        if (unread := np.isnan(seconds)).any():
            blank = [text for text in cells[unread].unique().tolist() if is_unknown(text)]
            fix = "Write it as 2024-01-31 or 2024-01-31 18:30."
            self.report(unread & ~cells.isin(blank).to_numpy(), column, "This is not a date or time", fix)
        return pd.DatetimeIndex(pd.to_datetime(np.round(seconds), unit="s")).as_unit("s")

    def _day_order(self, column: str, day_first: Floats, month_first: Floats) -> Floats:
        order = self.dialect.day_first
        if order is None:
            unread_day_first, unread_month_first = np.isnan(day_first).sum(), np.isnan(month_first).sum()
            order = bool(unread_day_first <= unread_month_first)
            differ = np.abs(day_first - month_first) > 0
            if unread_day_first == unread_month_first and differ.any():
                row = int(self.cells.index[differ.argmax()])
                fix = "Write dates as 2024-01-31" + self.setting("day_first", "true", "false")
                value = self.cells[column].loc[row]
                self.refuse("The day or the month could be first", fix, column=column, row=row, value=value)
        return day_first if order else month_first


def _matches(cells: pa.Array, pattern: str) -> NDArray[np.bool_]:
    return np.asarray(pc.match_substring_regex(cells, f"^(?:{pattern})$"))


def _other(mark: DecimalMark) -> str:
    return '","' if mark == "." else '"."'
