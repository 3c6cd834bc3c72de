"""A survey's file: its main table, rejected submissions, and the tables that hang from it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NoReturn

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.errors import InputError, Problem
from data_contracts.results import Ints
from data_contracts.survey.cells import parse_cells
from data_contracts.survey.columns import COLUMNS
from data_contracts.survey.drafting.hints import names_plainly
from data_contracts.survey.headers import KNOWN_HEADERS, Headers
from data_contracts.survey.keys import find_key, id_columns, key_of, places_in
from data_contracts.survey.long_tables import repeating_key
from data_contracts.survey.mapping import SurveyMapping
from data_contracts.tables import Book, Grid, Table, TableLike, find_table, fold
from data_contracts.tables.layout import best_grid
from data_contracts.tables.words import counted, is_unknown, listed, row_list

ROW_BYTES = 600  # A row of `Survey.customers` has every column, however few the file has.
HOW_TO_SET = "put {key} = {value} under [file] in a mapping file"
_JOINS = {"_parent_index": "_index", "parent_key": "key"}
_REJECTED = ("not_approved", "validation_status_not_approved", "rejected")
_DOUBTED = ("on_hold", "validation_status_on_hold", "hasissues", "has_issues")


class SurveyFile:
    """The table with a row for each customer, and the means to find each customer's rows in others."""

    def __init__(self, source: TableLike, mapping: SurveyMapping) -> None:
        named = [name for column in mapping.columns.values() for name in column.header]
        self.mapping = mapping
        self.book = Book(source, mapping.file, [*KNOWN_HEADERS, *named], row_bytes=ROW_BYTES)
        self._tables: dict[str, Table | None] = {}
        grid = self._main_grid()
        self.table = find_table(grid, known=self.book.known, dialect=mapping.file, how_to_set=HOW_TO_SET)
        self.headers = Headers(self.table)
        self.sheet = grid.sheet or ""
        self.unread = [sheet for sheet in self.book.sheets if sheet != self.sheet]
        self.sources: dict[str, list[str]] = {}  # The headers that each of our columns was read from.
        self.is_gathered = False
        self._all_rows = self.table.cells
        self._long: tuple[pd.DataFrame, Ints] | None = None

    def _main_grid(self) -> Grid:
        book, mapping = self.book, self.mapping
        if mapping.file.sheet:
            return book.grid(book.sheet_named(mapping.file.sheet))
        further = [join.sheet for join in mapping.joins] + [roster.sheet for roster in mapping.rosters]
        taken = {book.sheet_like(sheet) for sheet in further}
        sheets = [sheet for sheet in book.sheets if sheet not in taken] or book.sheets
        if not (sheets := [sheet for sheet in sheets if not self.parent_key(sheet)]):
            fix = "Give the whole xlsx or zip export."
            raise InputError(Problem("This is a repeat group, not the main table", fix, book.source.name))
        likeliest = best_grid(map(book.grid, sheets), book.known)
        if len(sheets) == 1:
            return likeliest
        return book.grid(max(sheets, key=lambda sheet: (*self._claim(sheet), sheet == likeliest.sheet)))

    def _claim(self, sheet: str) -> tuple[bool, bool, bool, bool]:
        """How like a table of customers a sheet is: the most telling signs first."""
        if (table := self.further_table(sheet)) is None:
            return False, False, False, False
        named = {name for header in table.headers for name in COLUMNS if names_plainly(table, header, name)}
        answers = named - {"customer_id", "community", "community_customers", "latitude", "longitude"}
        has_ids = bool(id_columns(table))
        return bool(named), not repeating_key(table), has_ids or bool(answers), "community" in named

    def further_table(self, sheet: str) -> Table | None:
        """Another sheet's table, or None if it has no rows."""
        if sheet not in self._tables:
            grid, dialect = self.book.grid(sheet), self.mapping.file.model_copy(update={"header_row": None})
            known = [*self.book.known, *_JOINS, *(roster.name for roster in self.mapping.rosters)]
            try:
                self._tables[sheet] = find_table(grid, known=known, dialect=dialect, how_to_set=HOW_TO_SET)
            except InputError:
                self._tables[sheet] = None
        table = self._tables[sheet]
        return table and _fresh(table, table.cells)

    def parent_key(self, sheet: str) -> str | None:
        """The header that ties a repeat group of Kobo or ODK to its submission."""
        return next(
            (cell for row in self.book.grid(sheet).rows(1) for cell in row if cell.lower() in _JOINS), None
        )

    def drop_rejected(self) -> None:
        """Leave out the submissions that were rejected in review, unless the mapping keeps them."""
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

    def add_columns(self, cells: pd.DataFrame) -> None:
        """Put further columns, with the main table's rows, beside its own."""
        self.table.add_columns(cells)
        used, self.headers = self.headers.used, Headers(self.table)
        self.headers.used = used

    def gather(self, key: Sequence[str]) -> None:
        """Make one row of those that share a key, with the first answer that they give in each column."""
        table = self.table
        headers = self.key_headers(self.headers, key)
        keys = key_of(table.cells, headers)
        table.report(keys == "", headers[-1], "This row belongs to no customer", "Fill in its key.")
        owners = pd.factorize(keys.mask(keys == "", "\n" + table.cells.index.astype(str)))[0]
        firsts = np.unique(owners, return_index=True)[1]
        columns = {}
        for header, cells in table.cells.items():
            filled, places = np.flatnonzero(_answered(cells))[::-1], firsts.copy()
            places[owners[filled]] = filled  # The last to be written, and so the first in the file, stands.
            columns[header] = cells.array.take(places)
        rows = table.cells.index[firsts]
        table.bad_rows = set(rows[owners[table.cells.index.isin(table.bad_rows)]].tolist())
        self._long, self.is_gathered = (table.cells, owners), True
        table.warnings.append(
            f"Rows with the same {' and '.join(headers)} are one customer: "
            f"{len(owners):,} rows hold {counted(len(rows), 'customer')}."
        )
        table.cells = pd.DataFrame(columns, index=rows)

    def check_agreement(self, headers: Sequence[str]) -> None:
        """Note a problem wherever the gathered rows of one customer differ in a column that was read."""
        if self._long:
            rows, owners = self.own_rows()
            fix = "Make them agree. If the column names or counts appliances, put it under [[rosters]]."
            for header in headers:
                rows.report(
                    self._differing(header), header, "This differs from the customer's first row", fix
                )
            self.take_problems(rows, owners)

    def disagreeing_headers(self) -> set[str]:
        """The columns that differ within many customers' gathered rows, and so are not about the customer."""
        most = len(self.table.cells) / 10
        return {header for header in self.table.headers if self._differing(header).sum() > most}

    def _differing(self, header: str) -> NDArray[np.bool_]:
        if not self._long or header not in self._long[0]:
            return np.zeros(len(self._long[0]) if self._long else 0, dtype=bool)
        cells, owners = self._long[0][header], self._long[1]
        return np.asarray(_answered(cells) & (cells != self.table.cells[header].array.take(owners)))

    def own_rows(self) -> tuple[Table, Ints]:
        """The main table as it was before gathering, and the place of each row's customer."""
        cells, owners = self._long or (self.table.cells, np.arange(len(self.table.cells)))
        return replace(_fresh(self.table, cells), warnings=[], problems=[], bad_rows=set()), owners

    def key_headers(self, headers: Headers, key: Sequence[str], purpose: str = "a key") -> list[str]:
        """The headers that a mapping names. Raises `InputError` if one is not there."""
        found = [headers.require(name, purpose) for name in key]
        if None in found:
            headers.table.raise_problems()
        return [header for header in found if header]

    def keys_to(
        self, sheet: str, table: Table, key: Sequence[str], main_key: Sequence[str]
    ) -> tuple[list[str], pd.Series] | None:
        """The main table's key columns, and the key in each row of another: as given, or as found."""
        if key or main_key:
            theirs = self.key_headers(Headers(table), key or main_key)
            own = self.key_headers(self.headers, main_key or key)
        elif parent := self.parent_key(sheet):
            theirs, own = (
                [parent],
                [name for name in self.table.headers if name.lower() == _JOINS[parent.lower()]],
            )
        else:
            own, theirs = find_key(self.table, table) or ([], [])
        if not own:
            return None
        keys = key_of(table.cells, theirs)
        if theirs[0].lower() == "parent_key":  # Within a group, ODK adds its path: "uuid:1/rooms[2]".
            keys = keys.where(keys.isin(self.table.cells[own[0]]), keys.str.replace("/.*", "", regex=True))
        elif theirs[0].lower() == "_parent_index":
            keys = self._submission_indices(table, keys)
        return own, keys

    def _submission_indices(self, table: Table, keys: pd.Series) -> pd.Series:
        """Kobo numbers a repeat within a repeat by the outer repeat's rows, not by the submissions."""
        for _ in self.book.sheets:
            header = table.find("_parent_table_name")
            sheet = header and self.book.sheet_like(table.cells[header].iloc[0][:31])
            outer = self.further_table(sheet) if sheet and sheet != self.sheet else None
            if outer is None or not {"_index", "_parent_index"} <= set(outer.headers):
                break
            parents = dict(zip(outer.cells["_index"], outer.cells["_parent_index"], strict=True))
            table, keys = outer, keys.map(parents).fillna("").astype("str")
        return keys

    def owners_of(self, table: Table, own: list[str], keys: pd.Series) -> Ints:
        """The place of each row's customer. Rows that have none are left out of `table`."""
        owners = places_in(key_of(self.table.cells, own), keys)
        # The rows of a rejected or filtered customer go without a word.
        everyone = self._all_rows if set(own) <= set(self._all_rows.columns) else self.table.cells
        orphans = (owners < 0) & (places_in(key_of(everyone, own), keys) < 0)
        if orphans.all():
            self.refuse_sheet(table, f"No row has a key that is in the main table's {' and '.join(own)}")
        table.leave_out(orphans, f"Left out of sheet {table.sheet} for having no customer")
        owners = owners[~orphans]
        table.leave_out(owners < 0, "")
        return owners[owners >= 0]

    def refuse_sheet(self, table: Table, message: str) -> NoReturn:
        """Raise `InputError` for a table that cannot be tied to the customers."""
        fix = (
            'In the mapping, give it key = "its column" and main_key = "the main table\'s column", or a list '
            "for each. An export needs _index and _parent_index (Kobo), or KEY and PARENT_KEY (ODK)."
        )
        raise InputError(Problem(message, fix, table.name, table.sheet))

    def take_problems(self, table: Table, owners: Ints) -> None:
        """Make another table's problems and warnings the main table's. A bad row makes its customer's bad."""
        main = self.table
        main.problems += table.problems
        main.can_skip &= table.can_skip
        main.bad_rows.update(main.cells.index[owners[table.cells.index.isin(table.bad_rows)]].tolist())
        main.warnings += table.warnings

    def unread_tables(self) -> Iterator[tuple[str, Table]]:
        """The sheets that nothing has been read from yet, but for empty ones."""
        for sheet in list(self.unread):
            if (table := self.further_table(sheet)) is not None:
                yield sheet, table

    def mark_read(self, sheet: str) -> None:
        """Take a sheet off the list of those that were not read."""
        self.unread = [name for name in self.unread if name != sheet]

    def note_what_was_not_read(self, has_appliances: bool) -> None:
        """Warn of the other sheets, and of an export that may have lost its roster."""
        if self.unread and not self.mapping.file.sheet:
            others = listed(self.unread, len(self.unread))
            self.table.warnings.append(
                f"Sheet {self.table.sheet} was read, and not {others}. A mapping file can name another "
                "under [file], join one under [[joins]], or name an appliance roster under [[rosters]]."
            )
        if self.headers.is_export and not has_appliances:
            self.table.warnings.append(
                "This export has no appliances, so they are unknown. If they were asked in a repeat group, "
                "a CSV leaves them out: export from Kobo as xlsx, or from ODK as a zip."
            )


def _answered(cells: pd.Series) -> NDArray[np.bool_]:
    codes, texts = pd.factorize(cells)
    answered = [text[:1].isdigit() or not is_unknown(text) for text in texts.tolist()]
    return np.asarray(np.array(answered, dtype=bool)[codes])


def _fresh(table: Table, cells: pd.DataFrame) -> Table:
    """A copy whose rows, warnings and problems can change on their own."""
    return replace(
        table,
        cells=cells.copy(deep=False),
        warnings=list(table.warnings),
        problems=list(table.problems),
        bad_rows=set(table.bad_rows),
    )
