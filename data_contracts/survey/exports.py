"""KoboToolbox and ODK exports: the main sheet, rejected submissions, and rosters in repeat groups."""

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.survey.answers import MAX_COUNT, NO_ANSWER_CODES, Answers, Items, add_item
from data_contracts.survey.cells import parse_cells
from data_contracts.survey.headers import KNOWN_HEADERS, Headers
from data_contracts.survey.lists import Part
from data_contracts.survey.mapping import Roster, SurveyMapping
from data_contracts.tables import Book, Dialect, Grid, Table, TableLike, find_table, fold
from data_contracts.tables.layout import best_grid
from data_contracts.tables.words import listed, row_list

ROW_BYTES = 600  # A row of `Survey.customers` has every column, however few the file has.
HOW_TO_SET = "put {key} = {value} under [file] in a mapping file"
PLANNED = re.compile("plan|want|wish|desir|futur|intend|would|will_|to_buy|aspir|souhait|prevu|desej|desea")
_JOINS = {"_parent_index": "_index", "parent_key": "key"}
_COUNT = re.compile("count|number|quantit|qty|how_many|nombre|combien|cantidad|idadi|(^|_)(n|no|num|nb)(_|$)")
_REJECTED = ("not_approved", "validation_status_not_approved", "rejected")
_DOUBTED = ("on_hold", "validation_status_on_hold", "hasissues", "has_issues")


class SurveyFile:
    """The sheet with a row for each customer, and any repeat groups that hang from it."""

    def __init__(self, source: TableLike, mapping: SurveyMapping) -> None:
        named = [name for column in mapping.columns.values() for name in column.header]
        self.mapping = mapping
        self.book = Book(source, mapping.file, [*KNOWN_HEADERS, *named], row_bytes=ROW_BYTES)
        if mapping.file.sheet:
            grid = self.book.grid(self.book.sheet_named(mapping.file.sheet))
        elif all(_parent_key(self.book.grid(sheet)) for sheet in self.book.sheets):
            fix = "Give the whole xlsx or zip export."
            raise InputError(
                Problem("This is a repeat group, not the main table", fix, self.book.source.name)
            )
        else:
            grids = map(self.book.grid, self.book.sheets)
            grid = best_grid((grid for grid in grids if not _parent_key(grid)), self.book.known)
        self.table = find_table(grid, known=self.book.known, dialect=mapping.file, how_to_set=HOW_TO_SET)
        self.headers = Headers(self.table)
        self.unread = [sheet for sheet in self.book.sheets if sheet != (grid.sheet or "")]
        self.sources: dict[str, list[str]] = {}  # The headers that each of our columns was read from.
        self._all_rows = self.table.cells

    def drop_rejected(self) -> None:
        table = self.table
        if (header := table.find("_validation_status", "ReviewState")) is None:
            return
        self.headers.used.add(header)
        states = parse_cells(table, header, fold)
        if (doubted := np.isin(states, _DOUBTED)).any():
            rows = row_list(table.cells.index[doubted])
            table.warnings.append(f"Read although their review is on hold or found issues: {rows}.")
        if not self.mapping.keep_rejected:
            table.leave_out(np.isin(states, _REJECTED), "Left out as rejected in review")

    @cached_property
    def rosters(self) -> list[Roster]:
        return list(self.mapping.rosters or self._found_rosters())

    def _found_rosters(self) -> Iterator[Roster]:
        for sheet in self.unread:
            if not _parent_key(self.book.grid(sheet)):
                continue
            headers, *rows = self.book.grid(sheet).rows(500)
            into = (
                "appliances_planned" if PLANNED.search(fold(sheet.rpartition("-")[2])) else "appliances_owned"
            )
            answers = Answers(into, self.mapping.columns.get(into))
            known = {
                header: sum(
                    answers.lookup(row[i]) not in (None, "none", "other") for row in rows if i < len(row)
                )
                for i, header in enumerate(headers)
                if not header.startswith("_") and not _COUNT.search(_question(header))
            }
            name = max(known, key=lambda header: known[header], default="")
            if name and known[name] and (known[name] >= len(rows) / 4 or "appliance" in fold(name + sheet)):
                counts = [
                    header for header in headers if header[:1] != "_" and _COUNT.search(_question(header))
                ]
                counts = [header for header in counts if not re.search("hour|day|watt|year", fold(header))]
                into = "appliances_planned" if PLANNED.search(fold(name)) else into
                yield Roster(sheet=sheet, name=name, count=next(iter(counts), None), into=into)

    def read_roster(self, roster: Roster) -> Part:
        """Each customer's appliances. A customer with no row in the roster has none."""
        main, sheet = self.table, self.book.sheet_named(roster.sheet)
        self.unread = [name for name in self.unread if name != sheet]
        grid = self.book.grid(sheet)
        parent_key = _parent_key(grid)
        own_key = next(
            (header for header in main.headers if header.lower() == _JOINS.get(parent_key or "")), None
        )
        if own_key is None:
            fix = "Export again, keeping _index and _parent_index (Kobo) or KEY and PARENT_KEY (ODK)."
            raise InputError(
                Problem("The roster cannot be joined to the customers", fix, main.name, sheet or None)
            )
        dialect = Dialect(decimal=self.mapping.file.decimal)
        table = find_table(grid, known=[*_JOINS, roster.name], dialect=dialect, how_to_set=HOW_TO_SET)
        parents = table.cells[next(header for header in table.headers if header.lower() == parent_key)]
        table.leave_out(
            ~parents.isin(self._all_rows[own_key]), f"Left out of sheet {sheet} for having no customer"
        )
        table.cells = table.cells[parents.loc[table.cells.index].isin(main.cells[own_key])]
        parents = parents.loc[table.cells.index]
        lists: dict[str, Items | None] = {}
        for parent, named, count in zip(parents.tolist(), *self._entries(table, roster), strict=True):
            items = lists.setdefault(parent, {})
            if named is None and not items:
                lists[parent] = None
            for name, own_count in (named or {}).items():
                lists[parent] = items = items or {}
                add_item(items, name, own_count if np.isnan(count) else int(count))
        keys = main.cells[own_key]
        main.problems += table.problems
        main.can_skip &= table.can_skip
        main.bad_rows.update(keys.index[keys.isin(parents.loc[sorted(table.bad_rows)])].tolist())
        main.warnings += table.warnings
        if absent := keys.index[~keys.isin(parents)].tolist():
            main.warnings.append(
                f"No row in sheet {sheet}, so it adds nothing to {roster.into}: {row_list(absent)}."
            )
        codes, distinct = pd.factorize(keys)
        return codes, [lists.get(key, {}) for key in distinct.tolist()]

    def _entries(self, table: Table, roster: Roster) -> tuple[list[Items | None], list[float]]:
        headers, mapping = Headers(table), self.mapping.columns.get(roster.into)
        missing = self.mapping.missing + (mapping.missing if mapping else ())
        named: list[Items | None] = [None] * len(table.cells)
        counts = np.full(len(table.cells), np.nan)
        if name := headers.require(roster.name, "a roster's appliances"):
            named = parse_cells(table, name, Answers(roster.into, mapping).items, missing).tolist()
        if roster.count and (count := headers.require(roster.count, "a roster's counts")):
            codes = [*NO_ANSWER_CODES, 999, *(int(code) for code in missing if re.fullmatch(r"-?\d+", code))]
            counts = table.numbers(count, minimum=0, maximum=MAX_COUNT, missing=codes)
            table.report(counts % 1 > 0, count, "A count must be a whole number", "Correct it.")
        return named, counts.tolist()

    def note_what_was_not_read(self, has_appliances: bool) -> None:
        if self.unread and not self.mapping.file.sheet:
            others = listed(self.unread, len(self.unread))
            self.table.warnings.append(
                f"Sheet {self.table.sheet} was read, and not {others}. A mapping file can name another "
                "under [file], or an appliance roster under [[rosters]]."
            )
        if self.headers.is_export and not has_appliances:
            self.table.warnings.append(
                "This export has no appliances, so they are unknown. If they were asked in a repeat group, "
                "a CSV leaves them out: export from Kobo as xlsx, or from ODK as a zip."
            )


def _parent_key(grid: Grid) -> str | None:
    return next((cell.lower() for row in grid.rows(1) for cell in row if cell.lower() in _JOINS), None)


def _question(header: str) -> str:
    return fold(header.rpartition("/")[2])
