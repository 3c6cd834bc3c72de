"""Rosters: a row, or a numbered group of columns, for each of a customer's appliances."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_contracts.results import Floats, Ints
from data_contracts.survey import roster_layout as layout
from data_contracts.survey.answers import MAX_COUNT, NO_COUNT_CODES, Answers, Items, add_item
from data_contracts.survey.cells import Objects, Part, parse_cells
from data_contracts.survey.exports import SurveyFile
from data_contracts.survey.flags import Codes, flag_parser
from data_contracts.survey.headers import Headers
from data_contracts.survey.keys import find_key, key_of, places_in
from data_contracts.survey.mapping import Roster
from data_contracts.survey.phrases import PLANNED, mentions
from data_contracts.survey.roster_layout import SLOT, RosterRows
from data_contracts.tables import Table
from data_contracts.tables.words import is_unknown, row_list

_MANY_CUSTOMERS = 5


@dataclass
class OpenRoster:
    """A roster's rows, the place of each row's customer, and each slot's columns."""

    roster: Roster
    table: Table
    owners: Ints
    slots: list[tuple[str, str | None, str | None]]  # The name, the count, and whether it is owned.

    @property
    def headers(self) -> list[str]:
        """Every column that it is read from."""
        return [header for slot in self.slots for header in slot if header]

    @property
    def place(self) -> str:
        """Where it is, for a message."""
        return f"sheet {self.table.sheet}" if self.roster.sheet else "the main table"

    def names(self) -> pd.Series:
        """Every cell that names an appliance."""
        return pd.concat([self.table.cells[name] for name, _, _ in self.slots], ignore_index=True)

    def typed(self, customer: int) -> str:
        """One customer's entries as they stand in the file."""
        rows = self.table.cells[self.owners == customer]
        entries = [
            " ".join(filter(None, cells))
            for slot in self.slots
            for cells in rows[list(filter(None, slot))].to_numpy().tolist()
        ]
        return "; ".join(filter(None, entries))


def find_rosters(file: SurveyFile) -> list[Roster]:
    """The rosters in a file: in other tables, in numbered columns, or in the rows of a gathered table."""
    answers = Answers("appliances_owned", file.mapping.columns.get("appliances_owned"))
    found: list[Roster] = []
    for sheet, table in file.unread_tables():
        parent, pair = file.parent_key(sheet), None
        if parent not in table.headers and (pair := find_key(file.table, table)) is None:
            continue
        own, theirs = pair or ([], [str(parent)])
        keys = key_of(table.cells, theirs)
        rows = layout.long_rows(table, places_in(keys, keys))
        if name := layout.name_column(rows, answers, sheet):
            ties = {"key": tuple(theirs), "main_key": () if own == theirs else tuple(own)} if pair else {}
            found += [roster.model_copy(update=ties) for roster in _rosters_in(rows, sheet, name)]
    if file.is_gathered:
        rows = layout.long_rows(*file.own_rows())
        name = layout.name_column(rows, answers, "")
        if name and rows.table.cells[name].groupby(rows.owners).nunique().max() > 1:
            found += _rosters_in(rows, "", name)
    for pattern, rows in layout.wide_rosters(file.table, answers):
        found += _rosters_in(rows, "", pattern)
    return found


def _rosters_in(rows: RosterRows, sheet: str, name: str) -> Iterator[Roster]:
    """A roster may ask of each item both whether it is owned and whether it is wanted."""
    planned = mentions(f"{sheet.rpartition('-')[2]} {name} {rows.text(name)}", PLANNED)
    count = layout.count_column(rows, name, planned=planned)
    owned = layout.owned_column(rows, name, count, planned=planned)
    wanted = None if planned else layout.owned_column(rows, name, count, planned=True)
    if count or owned or not wanted:
        into = "appliances_planned" if planned else "appliances_owned"
        yield Roster.model_validate(
            {"sheet": sheet, "name": name, "count": count, "owned": owned, "into": into}
        )
    if wanted:
        count = layout.count_column(rows, name, planned=True)
        count = count if count and mentions(rows.text(count), PLANNED) else ""
        yield Roster(sheet=sheet, name=name, count=count, owned=wanted, into="appliances_planned")


def open_roster(file: SurveyFile, roster: Roster) -> OpenRoster:
    """Find a roster's rows and columns. Those that the mapping leaves open are worked out, and named."""
    table, owners = _rows_of(file, roster)
    headers = Headers(table)
    is_wide = SLOT in roster.name and table.find(roster.name) != roster.name
    if not is_wide:
        (name,) = file.key_headers(headers, [roster.name], "a roster's appliances")
        rows = layout.long_rows(table, owners)
    else:
        wide = dict(layout.wide_rosters(table, Answers(roster.into, file.mapping.columns.get(roster.into))))
        name, rows = roster.name, wide.get(roster.name, RosterRows(Table(pd.DataFrame(), ""), owners[:0]))
    count, owned = roster.count, roster.owned
    if len(rows.owners):
        planned = roster.into == "appliances_planned"
        count = layout.count_column(rows, name, planned=planned) if count is None else count
        owned = layout.owned_column(rows, name, count, planned=planned) if owned is None else owned
        _question_layout(table, rows, name, count, owned)

    def column(wanted: str | None, number: int) -> str | None:
        if wanted and is_wide:
            wanted = layout.slots_of(table, wanted).get(number, wanted.replace(SLOT, str(number)))
        return file.key_headers(headers, [wanted], "a roster")[0] if wanted else None

    numbers = list(layout.slots_of(table, name)) if is_wide else []
    slots = [
        (str(column(name, number)), column(count, number), column(owned, number)) for number in numbers or [1]
    ]
    opened = OpenRoster(roster.model_copy(update={"count": count, "owned": owned}), table, owners, slots)
    if not roster.sheet:
        file.headers.used.update(opened.headers)
    if roster not in file.mapping.rosters or (count, owned) != (roster.count, roster.owned):
        table.warnings.append(describe(opened))
    return opened


def describe(opened: OpenRoster) -> str:
    """A sentence on which of a roster's columns were used for what."""
    roster = opened.roster
    parts = [
        f"the appliance from {roster.name}",
        f"how many from {roster.count}" if roster.count else "no count",
        *([f"only where {roster.owned} is yes"] if roster.owned else []),
    ]
    return f"A roster in {opened.place} fills {roster.into}, with {', '.join(parts)}."


def _rows_of(file: SurveyFile, roster: Roster) -> tuple[Table, Ints]:
    sheet = roster.sheet and file.book.further_sheet(roster.sheet)
    if sheet in ("", file.sheet):
        return file.own_rows()
    file.mark_read(sheet)
    if (table := file.further_table(sheet)) is None:  # Nobody owns anything.
        names = dict.fromkeys(filter(None, (roster.name, roster.count, roster.owned)))
        return Table(pd.DataFrame(columns=list(names), dtype="str"), file.table.name, sheet), np.zeros(
            0, np.int64
        )
    if (found := file.keys_to(sheet, table, roster.key, roster.main_key)) is None:
        file.refuse_sheet(table, "The roster cannot be joined to the customers")
    own, keys = found
    file.headers.used.update(own)
    if (main_keys := key_of(file.table.cells, own))[main_keys != ""].duplicated().any():
        file.refuse_sheet(
            table, f"Two customers have the same {' and '.join(own)}, so it cannot say whose rows these are"
        )
    return table, file.owners_of(table, own, keys)


def _question_layout(table: Table, rows: RosterRows, name: str, count: str | None, owned: str | None) -> None:
    """Say so where a roster would give everyone everything, or a row's place as its count."""
    customers = len(set(rows.owners.tolist()))
    if (
        count
        and count in rows.table.cells
        and len(rows.owners) > customers + 1
        and layout.is_position(rows, count)
    ):
        table.warnings.append(
            f"Column {count} was read as a count, but looks like each row's place in the list."
        )
    says_none = count in rows.table.cells and not (rows.numbers(str(count)) > 0).all()
    if owned is not None or says_none or not layout.is_checklist(rows.table.cells[name], rows.owners):
        return
    flags = [
        header for header in layout.flag_columns(rows, name, count) if not layout.is_position(rows, header)
    ]
    if flags and not count:
        table.refuse(
            "The roster lists the same items for everyone, and this column may say which are owned",
            f'Under [[rosters]] in a mapping file, put owned = "{flags[0]}", or owned = "" if all are.',
            column=flags[0],
        )
    elif customers >= _MANY_CUSTOMERS and not count:
        table.warnings.append(
            f"Column {name} lists the same items for nearly everyone, and all were read as owned. "
            "If a column says which are, name it as owned under [[rosters]] in a mapping file."
        )


def read_roster(file: SurveyFile, opened: OpenRoster, codes: Codes) -> Part:
    """Each customer's appliances. A customer with no entry in the roster has none."""
    table, into = opened.table, opened.roster.into
    answers = Answers(into, file.mapping.columns.get(into))
    columns = zip(*(_entries(table, slot, answers, codes) for slot in opened.slots), strict=True)
    named, counts, flags, written = map(np.concatenate, columns)
    owners = np.tile(opened.owners, len(opened.slots))
    is_owned = _owned(opened, owners, counts, flags)
    lists: list[Items | None] = [{} for _ in range(len(file.table.cells))]
    unsure = written & (pd.isna(named) | np.isnan(is_owned))
    sure = written & ~unsure
    for owner in np.setdiff1d(owners[unsure], owners[sure]).tolist():
        lists[owner] = None
    kept = sure & (is_owned == 1)
    for owner, items, count in zip(owners[kept].tolist(), named[kept], counts[kept].tolist(), strict=True):
        lists[owner] = held = lists[owner] or {}
        for name, own_count in items.items():
            add_item(held, name, int(count) if count >= 0 else own_count)
    file.take_problems(table, opened.owners)
    if absent := file.table.cells.index.delete(np.unique(owners[written])).tolist():
        what = "No row in" if opened.roster.sheet else "No entry in the roster of"
        file.table.warnings.append(
            f"{what} {opened.place}, so it adds nothing to {into}: {row_list(absent)}."
        )
    return np.arange(len(lists)), lists


def _entries(
    table: Table, slot: tuple[str, str | None, str | None], answers: Answers, codes: Codes
) -> tuple[Objects, Floats, Floats, np.ndarray]:
    """One slot's appliances, counts and flags, and whether anything was written in it."""
    name, count, owned = slot

    def entry(text: str) -> Items | None:
        return None if is_unknown(text) else {} if answers.lookup(text) == "" else answers.entry(text)

    counts = flags = np.full(len(table.cells), np.nan)
    if count:
        own_codes = [int(code) for code in codes.missing if re.fullmatch(r"-?\d+", code)]
        nothing = table.cells[count].str.lower().isin(["none", "no", "nil"]).to_numpy()
        counts = table.numbers(
            count, minimum=0, maximum=MAX_COUNT, missing=[*NO_COUNT_CODES, *own_codes], skip=nothing
        )
        table.report(counts % 1 > 0, count, "A count must be a whole number", "Correct it.")
        counts = np.where(nothing, 0.0, counts)
    if owned:
        flags = parse_cells(table, owned, flag_parser(table, owned, codes), codes.missing).astype(np.float64)
    return parse_cells(table, name, entry, codes.missing), counts, flags, (table.cells[name] != "").to_numpy()


def _owned(opened: OpenRoster, owners: Ints, counts: Floats, flags: Floats) -> Floats:
    """1 for each entry that is owned, 0 for one that is not, and NaN where that is unknown."""
    roster, table = opened.roster, opened.table
    rows = np.tile(table.cells.index, len(opened.slots))
    by_count = np.where(np.isnan(counts), np.nan, counts > 0)
    if roster.owned:
        if clashes := sorted(set(rows[(flags == 0) & (counts > 0)].tolist())):
            table.warnings.append(
                f"In {opened.place}, an item with a count was left out since {roster.owned} is no: "
                f"{row_list(clashes)}."
            )
        # Where nobody wrote no, the column is a tick, and a blank is no.
        unticked = np.nan if (flags == 0).any() else 0.0
        return np.where(np.isnan(flags), np.where(np.isnan(by_count), unticked, by_count), flags)
    if roster.count and np.isnan(counts).any() and layout.is_checklist(opened.names(), owners):
        table.warnings.append(
            f"The roster in {opened.place} lists the same items for everyone, so one with no {roster.count} "
            "was read as not owned."
        )
        return np.nan_to_num(by_count)
    return np.nan_to_num(by_count, nan=1.0)
