"""Reading one of our columns from the columns of a file."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.results import Floats
from data_contracts.survey.amounts import find_coordinate, read_amount, read_coordinate
from data_contracts.survey.answers import Answers, answer_key, text_answer
from data_contracts.survey.cells import Part, objects, parse_cells
from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.survey.exports import SurveyFile
from data_contracts.survey.flags import Codes, flag_parser
from data_contracts.survey.headers import names_for
from data_contracts.survey.lists import read_list
from data_contracts.survey.mapping import ColumnMapping, SurveyMapping, period_of
from data_contracts.survey.periods import in_our_period
from data_contracts.survey.phrases import question_in, span_in
from data_contracts.tables import Dialect, Table
from data_contracts.tables.numbers import parse_number
from data_contracts.tables.words import is_unknown, row_list, yes_or_no

_UNMAPPED = ColumnMapping()


def codes_for(rules: SurveyMapping, name: str) -> Codes:
    """The codes for no answer, yes and no that apply in one of our columns."""
    own = rules.columns.get(name, _UNMAPPED)
    missing = own.missing + (() if name in ("customer_id", "community") else rules.missing)
    return Codes(missing, own.yes, own.no) if own.yes or own.no else Codes(missing, rules.yes, rules.no)


def read_column(
    file: SurveyFile, name: str, mapped: Collection[str], rosters: Sequence[Part], in_rosters: Collection[str]
) -> NDArray[Any] | None:
    """One of our columns, or None if the file lacks it. Its headers are noted in `file.sources`.

    `mapped` are the folded headers that the mapping gives a meaning. `rosters` have been read for this
    column, and `in_rosters` are the main table's headers that any roster was read from.
    """
    table, headers = file.table, file.headers
    mapping, codes = file.mapping.columns.get(name, _UNMAPPED), codes_for(file.mapping, name)
    if mapping.value is not None:
        file.sources[name] = []
        value = _constant(table, name, mapping)
        return in_our_period(value, headers, "", name, mapping, codes.missing)
    if name in COLUMNS and COLUMNS[name].kind in (Kind.CHOICES, Kind.APPLIANCES):
        earlier, headers.used = headers.used, set()
        lists = read_list(headers, name, mapping, codes, rosters, in_rosters)
        if lists is not None:
            read_here = headers.used.difference(in_rosters)
            file.sources[name] = [header for header in table.headers if header in read_here]
        headers.used |= earlier
        return lists
    if not (sources := [header for header in _headers_for(file, name, mapping, mapped) if header]):
        return None
    file.sources[name] = sources
    parts = [_read_cells(table, header, name, mapping, codes) for header in sources]
    if all(part.dtype == np.float64 for part in parts):
        for header in sources if not mapping.states_period and mapping.scale == 1 else ():
            _warn_of_another_period(table, header, name)
        parts = [
            in_our_period(part, headers, header, name, mapping, codes.missing)
            for header, part in zip(sources, parts, strict=True)
        ]
        return parts[0] if len(parts) == 1 else _sum(table, name, sources, parts, mapping)
    if len(parts) == 1:
        return parts[0]
    return objects(
        [" / ".join(str(cell) for cell in row if pd.notna(cell)) or None for row in zip(*parts, strict=True)]
    )


def _headers_for(
    file: SurveyFile, name: str, mapping: ColumnMapping, mapped: Collection[str]
) -> list[str | None]:
    headers = file.headers
    if "header" in mapping.model_fields_set:
        return [headers.require(header, name) for header in mapping.header]
    if name in file.mapping.columns:
        return [headers.find(*names_for(name)) or headers.require(name, name)]
    if name in mapped:
        return []  # The user's column has our name and another meaning.
    is_place = name in ("latitude", "longitude")
    return [headers.find(*names_for(name)) or (find_coordinate(headers, name) if is_place else None)]


def _warn_of_another_period(table: Table, header: str, name: str) -> None:
    ours = period_of(name)
    if ours and span_in(table.labels.get(header) or question_in(header)) not in (None, ours):
        table.warnings.append(
            f"Column {header} was read as amounts for a {ours}, though it names another span of time. "
            f"Give per or days under [columns.{name}] in the mapping."
        )


def _sum(table: Table, name: str, sources: list[str], parts: list[Floats], mapping: ColumnMapping) -> Floats:
    """A sum with an unknown part is unknown: the known parts alone would understate it."""
    amounts = np.array(parts)
    answered = ~np.isnan(amounts).all(axis=0)
    if mapping.blank_is_zero:
        amounts[(table.cells[sources] == "").to_numpy(dtype=bool).T & answered] = 0.0
    total: Floats = amounts.sum(axis=0)
    if rows := table.cells.index[np.isnan(total) & answered].tolist():
        hint = (
            ""
            if mapping.blank_is_zero
            else " If a blank part means 0, add blank_is_zero = true to its mapping."
        )
        table.warnings.append(
            f"{name} is unknown in {len(rows):,} of {len(total):,} rows, since a part of its sum is: "
            f"{row_list(rows)}.{hint}"
        )
    return total


def _read_cells(table: Table, header: str, name: str, mapping: ColumnMapping, codes: Codes) -> NDArray[Any]:
    kind, missing = COLUMNS[name].kind if name in COLUMNS else None, codes.missing
    own = {answer_key(theirs): ours for theirs, ours in mapping.answers.items()}

    def translated(text: str) -> str:
        return str(own.get(answer_key(text), text)) if own else text

    if name in ("latitude", "longitude"):
        return read_coordinate(table, header, name, mapping, missing)
    if kind in (Kind.NUMBER, Kind.MONEY) or (kind is None and _is_numeric(table, header, own, missing)):
        return read_amount(table, header, name, mapping, missing)
    if kind is Kind.CHOICE:
        return parse_cells(table, header, Answers(name, mapping).choice, missing)
    if kind is Kind.YES_NO:
        said = {
            flag: tuple(theirs for theirs, ours in mapping.answers.items() if yes_or_no(str(ours)) is flag)
            for flag in (True, False, None)
        }
        codes = Codes(missing + said[None], codes.yes + said[True], codes.no + said[False])
        return parse_cells(table, header, flag_parser(table, header, codes), codes.missing).astype(np.float64)
    if name == "customer_id" and not own and not missing:
        return np.asarray(table.cells[header].to_numpy(dtype=object))
    return parse_cells(table, header, lambda text: text_answer(name, translated(text)), missing)


def _is_numeric(table: Table, header: str, own: Mapping[str, object], missing: tuple[str, ...]) -> bool:
    """Whether an extra column holds numbers. A few words among them are slips, to be reported."""
    no_answer = set(map(answer_key, missing))
    numbers = words = 0
    for text, rows in table.cells[header].head(5_000).value_counts().items():
        meaning = own.get(answer_key(text), text)
        if isinstance(meaning, float | tuple) or (isinstance(meaning, str) and parse_number(meaning, ("%",))):
            numbers += rows
        elif not is_unknown(str(meaning)) and answer_key(text) not in no_answer:
            words += rows
    return numbers >= 4 * words


def _constant(table: Table, name: str, mapping: ColumnMapping) -> NDArray[Any]:
    one = Table(
        pd.DataFrame({name: [str(mapping.value)]}, dtype="str"), table.name, dialect=Dialect(decimal=".")
    )
    if name in COLUMNS and COLUMNS[name].kind in (Kind.CHOICES, Kind.APPLIANCES):
        answers = Answers(name, mapping)
        value = parse_cells(one, name, lambda text: answers.stored(answers.items(text)))
    else:
        value = _read_cells(one, name, name, mapping, Codes())
    for problem in one.problems:
        table.refuse(problem.message, f"Change columns.{name}.value in the mapping.", value=problem.value)
    return np.repeat(value, len(table.cells))
