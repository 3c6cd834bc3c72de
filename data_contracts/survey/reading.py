"""Reading a survey file into our columns."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.errors import InputError, Problem
from data_contracts.source import SourceLike
from data_contracts.survey.amounts import find_coordinate, read_amount, read_coordinate
from data_contracts.survey.answers import Answers, answer_key, category, text_answer
from data_contracts.survey.cells import objects, parse_cells
from data_contracts.survey.columns import COLUMNS, EXTRA_PREFIX, Kind
from data_contracts.survey.currencies import settle_currencies
from data_contracts.survey.drafting.hints import header_score
from data_contracts.survey.exports import SurveyFile
from data_contracts.survey.frame import BLANK_COMMUNITY, customers_frame, one_spelling
from data_contracts.survey.headers import names_for
from data_contracts.survey.lists import read_list
from data_contracts.survey.mapping import ColumnMapping, RowFilter, SurveyMapping, read_mapping
from data_contracts.survey.model import Survey
from data_contracts.tables import Dialect, Table, TableLike, fold
from data_contracts.tables.numbers import parse_number
from data_contracts.tables.words import counted, is_unknown, listed

MAX_SKIPPED_SHOWN = 50
_NAMES_AND_PLACES = {"customer_id", "community", "latitude", "longitude"}


class NoKnownColumnsError(InputError):
    """The file needs a mapping before anything can be read from it."""


def read_survey(
    source: TableLike,
    mapping: SourceLike | SurveyMapping | None = None,
    *,
    units_per_usd: Mapping[str, float] | None = None,
    skip_bad_rows: bool = False,
) -> Survey:
    """Read a CSV, TSV, workbook or ODK zip. Raises one `InputError` that holds every problem.

    Columns that are not ours are dropped. With `skip_bad_rows`, so are the rows with problems, which the
    survey's warnings then list.
    """
    rules = read_mapping(mapping)
    file = SurveyFile(source, rules)
    table = file.table
    file.drop_rejected()
    for row_filter in rules.filters:
        _apply_filter(file, row_filter)
    if table.cells.empty:
        fix = "Check the mapping's filters, and which submissions were rejected."
        table.refuse(f"No row is left. {' '.join(table.warnings)}", fix)
        table.raise_problems()
    columns = _read_columns(file)
    file.note_what_was_not_read("appliances_owned" in columns)
    if "community" in columns and (blank := pd.isna(columns["community"])).any() and not blank.all():
        table.report(blank, file.sources["community"][0], *BLANK_COMMUNITY)
    columns["currency"] = settle_currencies(table, columns, file.sources, rules.currency)
    good = _good_rows(table, skip_bad_rows)
    columns = {name: values[good] for name, values in columns.items()} if not good.all() else columns
    if "community" in columns:
        columns["community"] = one_spelling(columns["community"], table.warnings)
    digest = file.book.digest
    if rules != SurveyMapping():
        digest = hashlib.sha256((digest + rules.model_dump_json(exclude_defaults=True)).encode()).hexdigest()
    return Survey(
        customers_frame(columns, table.cells.index[good]),
        file.book.source.name,
        digest,
        dict(units_per_usd or {}),
        tuple(dict.fromkeys(table.warnings)),
        ignored_columns=file.headers.ignored(),
        skipped_rows=tuple(sorted(table.bad_rows)),
    )


def _apply_filter(file: SurveyFile, rule: RowFilter) -> None:
    def key(text: str) -> str:
        return answer_key(category(text))

    if header := file.headers.require(rule.header, "a filter"):
        keep, drop = set(map(key, rule.keep)), set(map(key, rule.drop))
        out = parse_cells(
            file.table, header, lambda text: key(text) in drop or (keep and key(text) not in keep)
        )
        file.table.leave_out(out.astype(bool), f"Left out by the filter on {header}")


def _good_rows(table: Table, skip_bad_rows: bool) -> NDArray[np.bool_]:
    good: NDArray[np.bool_] = ~table.cells.index.isin(list(table.bad_rows))
    if not (skip_bad_rows and table.can_skip and good.any()):
        table.raise_problems()
    if table.problems:
        rows = sorted(table.bad_rows)
        table.warnings.append(
            f"Skipped {counted(len(rows), 'row')} with problems: {listed(rows, len(rows), 1_000)}."
        )
        problems = sorted(table.problems, key=lambda problem: problem.row or np.inf)
        table.warnings += [f"Skipped {problem}" for problem in problems[:MAX_SKIPPED_SHOWN]]
    return good


def _read_columns(file: SurveyFile) -> dict[str, NDArray[Any]]:
    rules, table = file.mapping, file.table
    mapped = {fold(name) for column in rules.columns.values() for name in column.header}
    extras = [
        name
        for header in table.headers
        for name in (fold(header), *file.headers.short_names(header))
        if name.startswith(EXTRA_PREFIX) and name not in mapped
    ]
    columns = {}
    for name in dict.fromkeys([*COLUMNS, *rules.columns, *extras]):
        if (values := _read_column(file, name, rules.columns.get(name, ColumnMapping()), mapped)) is not None:
            columns[name] = values
    if columns.keys() <= _NAMES_AND_PLACES and table.can_skip and (not columns or _needs_mapping(file)):
        ignored = file.headers.ignored() or table.headers
        raise NoKnownColumnsError(
            Problem(
                f"The answers are not under our column names ({listed(ignored, len(ignored))})",
                "Draft a mapping with: surveyload check FILE --suggest-mapping --out mapping.toml. "
                "Look it over, then add --mapping mapping.toml to your command.",
                table.name,
                table.sheet,
                table.header_row,
            )
        )
    return columns


def _needs_mapping(file: SurveyFile) -> bool:
    answers = COLUMNS.keys() - _NAMES_AND_PLACES
    ignored = () if file.mapping.columns else file.headers.ignored()
    return any(header_score(header, name) for header in ignored for name in answers)


def _read_column(
    file: SurveyFile, name: str, mapping: ColumnMapping, mapped: set[str]
) -> NDArray[Any] | None:
    table, headers = file.table, file.headers
    kind = COLUMNS[name].kind if name in COLUMNS else None
    missing = mapping.missing + (() if name in ("customer_id", "community") else file.mapping.missing)
    if mapping.value is not None:
        return _constant(table, name, mapping)
    if kind in (Kind.CHOICES, Kind.APPLIANCES):
        rosters = [file.read_roster(roster) for roster in file.rosters if roster.into == name]
        return read_list(headers, name, mapping, missing, rosters)
    is_place = name in ("latitude", "longitude")
    if "header" in mapping.model_fields_set:
        found = [headers.require(header, name) for header in mapping.header]
    elif name in mapped and name not in file.mapping.columns:
        found = []  # The user's column has our name and another meaning.
    elif name in file.mapping.columns:
        found = [headers.find(*names_for(name)) or headers.require(name, name)]
    else:
        found = [headers.find(*names_for(name)) or (find_coordinate(headers, name) if is_place else None)]
    if not (sources := [header for header in found if header]):
        return None
    file.sources[name] = sources
    parts = [_read_cells(table, header, name, mapping, missing) for header in sources]
    if len(parts) == 1:
        return parts[0]
    if all(part.dtype == np.float64 for part in parts):
        return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
    return objects(
        [" / ".join(str(cell) for cell in row if pd.notna(cell)) or None for row in zip(*parts, strict=True)]
    )


def _read_cells(
    table: Table, header: str, name: str, mapping: ColumnMapping, missing: tuple[str, ...]
) -> NDArray[Any]:
    kind = COLUMNS[name].kind if name in COLUMNS else None
    own = {answer_key(theirs): ours for theirs, ours in mapping.answers.items()}

    def translated(text: str) -> str:
        return str(own.get(answer_key(text), text)) if own else text

    if name in ("latitude", "longitude"):
        return read_coordinate(table, header, name, mapping, missing)
    if kind in (Kind.NUMBER, Kind.MONEY) or (kind is None and _is_numeric(table, header, own, missing)):
        return read_amount(table, header, name, mapping, missing)
    if kind is Kind.CHOICE:
        return parse_cells(table, header, Answers(name, mapping).choice, missing)
    if name == "customer_id" and not own and not missing:
        return np.asarray(table.cells[header].to_numpy(dtype=object))
    values = parse_cells(table, header, lambda text: text_answer(name, translated(text)), missing)
    return values.astype(np.float64) if kind is Kind.YES_NO else values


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


def _constant(table: Table, name: str, mapping: ColumnMapping) -> NDArray[Any] | None:
    one = Table(
        pd.DataFrame({name: [str(mapping.value)]}, dtype="str"), table.name, dialect=Dialect(decimal=".")
    )
    if name in COLUMNS and COLUMNS[name].kind in (Kind.CHOICES, Kind.APPLIANCES):
        answers = Answers(name, mapping)
        value = parse_cells(one, name, lambda text: answers.stored(answers.items(text)))
    else:
        value = _read_cells(one, name, name, mapping, ())
    for problem in one.problems:
        table.refuse(problem.message, f"Change columns.{name}.value in the mapping.", value=problem.value)
    return np.repeat(value, len(table.cells))
