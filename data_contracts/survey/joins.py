"""Further tables whose columns are put beside the main table's: of the same customers, or of communities."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.survey.answers import NO_ANSWER_CODES
from data_contracts.survey.drafting.hints import names_plainly
from data_contracts.survey.exports import SurveyFile
from data_contracts.survey.headers import Headers
from data_contracts.survey.keys import find_key, id_columns, key_of, places_in
from data_contracts.survey.mapping import Join
from data_contracts.tables import Table, fold
from data_contracts.tables.limits import check_memory
from data_contracts.tables.words import counted, row_list


def join_table(file: SurveyFile, join: Join) -> list[str]:
    """Add a table's columns to the main table, and give their headers there.

    A header that is taken gets the sheet's name after it, as in "amount [food.csv]".
    """
    main, sheet = file.table, file.book.further_sheet(join.sheet)
    if (table := file.further_table(sheet)) is None:
        raise InputError(Problem("There are no rows to join", "Remove it from [[joins]].", main.name, sheet))
    file.mark_read(sheet)
    if (found := file.keys_to(sheet, table, join.key, join.main_key)) is None:
        file.refuse_sheet(table, "This table cannot be joined to the customers")
    own, keys = found
    file.headers.used.update(own)
    places = places_in(keys, key_of(main.cells, own))
    if (places < 0).all():
        file.refuse_sheet(table, f"No row has a key that is in the main table's {' and '.join(own)}")
    if join.add or join.count_as:
        cells = _added_up(file, table, keys, join)
    else:
        cells = table.cells.drop(
            columns=[table.find(name) for name in join.key or join.main_key or own], errors="ignore"
        )
        fix = "Add the key's other columns under key. To total a customer's rows, name the amounts under add."
        again = keys.duplicated() & (keys != "") & ~table.cells.duplicated()
        table.report(again, None, "An earlier row has the same key", fix)
    main.problems += table.problems
    main.can_skip &= not table.problems
    main.warnings += table.warnings
    if absent := main.cells.index[places < 0].tolist():
        main.warnings.append(f"No row in sheet {sheet}, so its answers are unknown: {row_list(absent)}.")
    if unused := int((places_in(key_of(main.cells, own), keys) < 0).sum()):
        main.warnings.append(f"No customer has the key of {counted(unused, 'row')} of sheet {sheet}.")
    return _put_beside(file, table, cells, places)


def _put_beside(file: SurveyFile, table: Table, cells: pd.DataFrame, places: np.ndarray) -> list[str]:
    main = file.table
    text_bytes = int(cells.memory_usage().sum() * len(places) / len(cells))
    check_memory(main.name, cells=len(places) * (cells.shape[1] + main.cells.shape[1]), text_bytes=text_bytes)
    taken = set(map(fold, main.headers))
    names = {header: f"{header} [{table.sheet}]" if fold(header) in taken else header for header in cells}
    columns = {
        name: cells[header].array.take(places, allow_fill=True, fill_value="")
        for header, name in names.items()
    }
    file.add_columns(pd.DataFrame(columns, index=main.cells.index))
    rows = dict(zip(main.cells.index[places >= 0], cells.index[places[places >= 0]].tolist(), strict=True))
    main.origins |= dict.fromkeys(names.values(), (table.sheet, rows))
    main.labels = {
        **main.labels,
        **{names[header]: text for header, text in table.labels.items() if header in names},
    }
    main.exact_numbers |= table.exact_numbers
    main.repeated |= table.repeated - taken
    return list(names.values())


def _added_up(file: SurveyFile, table: Table, keys: pd.Series, join: Join) -> pd.DataFrame:
    """In each row, its key's totals and number of rows. A total with an unknown part is unknown."""
    groups, headers = places_in(keys, keys) + 1, Headers(table)
    own_codes = [float(code) for code in file.mapping.missing if re.fullmatch(r"-?\d+", code)]
    totals = {join.count_as: np.bincount(groups)[groups].astype(float)} if join.count_as else {}
    for header in filter(None, (headers.require(name, "a total") for name in join.add)):
        amounts = table.numbers(header, missing=[*NO_ANSWER_CODES, *own_codes])
        amounts = np.where((table.cells[header] == "") & join.blank_is_zero, 0.0, amounts)
        if unknown := table.cells.index[np.isnan(amounts)].tolist():
            table.warnings.append(
                f"In sheet {table.sheet}, a total of {header} with an unknown part is unknown: "
                f"{row_list(unknown)}."
            )
        totals[header] = np.bincount(groups, amounts)[groups]
    # Six decimals, so that no total looks like thousands.
    texts = {
        name: ["" if np.isnan(total) else f"{total:.6f}".removesuffix(".000000") for total in values]
        for name, values in totals.items()
    }
    return pd.DataFrame(texts, index=table.cells.index, dtype="str")


def found_joins(file: SurveyFile) -> Iterator[Join]:
    """The unread tables that have one row for each customer, or else for each community."""
    for sheet, table in file.unread_tables():
        if file.parent_key(sheet):
            continue
        pair = find_key(file.table, table) or _by_community(file.table, table)
        if pair and (keys := key_of(table.cells, pair[1]))[keys != ""].is_unique:
            own, theirs = map(tuple, pair)
            yield Join(sheet=sheet, key=theirs, main_key=() if own == theirs else own)


def _by_community(main: Table, other: Table) -> tuple[list[str], list[str]] | None:
    own, theirs = (
        [header for header in table.headers if names_plainly(table, header, "community")]
        for table in (main, other)
    )
    for own_header in own if not id_columns(other) else ():
        for header in theirs:
            if np.mean(places_in(other.cells[header], main.cells[own_header]) >= 0) >= 0.5:
                return [own_header], [header]
    return None
