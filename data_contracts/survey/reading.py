"""Reading a survey file into our columns."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.errors import InputError, Problem
from data_contracts.remedies import Remedy
from data_contracts.source import SourceLike
from data_contracts.survey.answers import answer_key, category
from data_contracts.survey.cells import parse_cells
from data_contracts.survey.column_reading import codes_for, read_column
from data_contracts.survey.columns import COLUMNS, EXTRA_PREFIX
from data_contracts.survey.currencies import settle_currencies
from data_contracts.survey.drafting.hints import header_score
from data_contracts.survey.exports import SurveyFile
from data_contracts.survey.flags import worded_flag
from data_contracts.survey.frame import BLANK_COMMUNITY, customers_frame, one_spelling
from data_contracts.survey.joins import join_table
from data_contracts.survey.keys import key_of
from data_contracts.survey.long_tables import (
    holds_different_customers,
    item_column,
    quantity_beside,
    repeating_key,
)
from data_contracts.survey.mapping import ColumnMapping, RowFilter, SurveyMapping, read_mapping
from data_contracts.survey.model import Survey
from data_contracts.survey.phrases import span_in
from data_contracts.survey.quality import with_doubts
from data_contracts.survey.rosters import OpenRoster, find_rosters, open_roster, read_roster
from data_contracts.survey.trace import UnitBasis
from data_contracts.survey.tracing import trace_reading
from data_contracts.survey.units import USE_COLUMNS
from data_contracts.tables import Table, TableLike, fold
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
    """Read a customer survey into our columns.

    Parameters
    ----------
    source
        A pandas DataFrame, or the path or `Source` of a CSV, TSV, workbook, Stata, SPSS, Parquet or Kobo
        JSON file, or of a zip of tables. A DataFrame's first row is numbered 2, as once saved.
    mapping
        How the file's columns, answers and units become ours: a `SurveyMapping`, or the path or `Source`
        of its TOML file. Columns that have our names need none. All others are dropped.
    units_per_usd
        Exchange rates by ISO code, such as `{"KES": 120}`. Money stays in its own currency.
    skip_bad_rows
        Go on without the rows that have problems, which the warnings then list.

    Returns
    -------
    Survey
        Its `warnings` say what was assumed, and what is doubtful in the answers.

    Raises
    ------
    InputError
        With every problem found, each with its place and a fix.

    Examples
    --------
    >>> import pandas as pd
    >>> from data_contracts import read_survey
    >>> frame = pd.DataFrame({"community": ["Mto", "Mto"], "appliances_owned": ["4 bulbs, TV", "none"]})
    >>> read_survey(frame).customers["appliances_owned"].tolist()
    [(('lights', 4), ('tv', None)), ()]
    """
    rules = read_mapping(mapping)
    file = _customers_table(source, rules)
    table = file.table
    rosters = [
        open_roster(file, roster)
        for roster in rules.rosters or find_rosters(file)
        if _is_wanted(rules, roster.into)
    ]
    columns = _read_columns(file, rosters)
    file.check_agreement([header for headers in file.sources.values() for header in headers])
    if rules.customer_key is None:
        _refuse_rows_that_are_not_customers(file)
    file.note_what_was_not_read("appliances_owned" in columns)
    if "community" in columns:
        _check_communities(file, columns["community"])
    columns["currency"], is_stated = settle_currencies(table, columns, file.sources, rules.currency)
    good = _good_rows(table, skip_bad_rows)
    trace = trace_reading(file, rosters, columns, good, _unit_bases(file, is_stated))
    columns = {name: values[good] for name, values in columns.items()} if not good.all() else columns
    if "community" in columns:
        columns["community"] = one_spelling(columns["community"], table.warnings)
    digest, settings = (
        file.book.digest,
        rules.model_dump_json(exclude_defaults=True, exclude={"format_version"}),
    )
    survey = Survey(
        customers_frame(columns, table.cells.index[good]),
        file.book.source.name,
        digest if settings == "{}" else hashlib.sha256((digest + settings).encode()).hexdigest(),
        dict(units_per_usd or {}),
        tuple(dict.fromkeys(table.warnings)),
        ignored_columns=file.headers.ignored(),
        skipped_rows=tuple(sorted(table.bad_rows)),
        trace=trace,
    )
    # Whoever wrote a mapping has already chosen the columns.
    return with_doubts(survey, suggest_columns=mapping is None)


def _customers_table(source: TableLike, rules: SurveyMapping) -> SurveyFile:
    """The file with its tables joined, and one row for each customer that is to be read."""
    file = SurveyFile(source, rules)
    table = file.table
    file.drop_rejected()
    for join in rules.joins if len(table.cells) else ():
        join_table(file, join)
    for row_filter in rules.filters:
        _apply_filter(file, row_filter)
    if table.cells.empty:
        fix = "Check the mapping's filters, and which submissions were rejected."
        table.refuse(f"No row is left. {' '.join(table.warnings)}", fix)
        table.raise_problems()
    if rules.customer_key:
        file.gather(rules.customer_key)
    return file


def _is_wanted(rules: SurveyMapping, name: str) -> bool:
    """Not so a column that the mapping leaves empty, or gives one value."""
    column = rules.columns.get(name, ColumnMapping())
    is_emptied = "header" in column.model_fields_set and not (column.header or column.has or column.counts)
    return column.value is None and (bool(rules.rosters) or not is_emptied)


def _refuse_rows_that_are_not_customers(file: SurveyFile) -> None:
    """A row for each appliance or person would multiply the customers."""
    table = file.table
    if (key := repeating_key(table, file.sources.get("community", ()))) is None:
        item = item_column(table)
        if item and (quantity := quantity_beside(table, item)) and quantity not in file.headers.used:
            table.warnings.append(
                f"Columns {item} and {quantity} suggest a row for each appliance, but each row was read as a "
                "customer. If rows belong together, name what they share as customer_key in a mapping file."
            )
        return
    message = (
        f"Is each row a customer? The {len(table.cells):,} rows hold only "
        f"{key_of(table.cells, key).nunique():,} values of {' and '.join(key)}, "
        "as if there were a row for each appliance, person or visit"
    )
    fix = (
        f"If there is, put customer_key = {json.dumps(key, ensure_ascii=False)} at the top of a mapping "
        "file. "
        "If each row is a customer, put customer_key = []."
    )
    if holds_different_customers(table, key):
        table.warnings.append(f"{message}. Each was read as a customer, since their answers differ. {fix}")
    else:
        table.refuse(message, fix, column=key[-1])


def _check_communities(file: SurveyFile, communities: NDArray[Any]) -> None:
    table, header = file.table, next(iter(file.sources["community"]), None)
    if (blank := pd.isna(communities)).any() and not blank.all():
        table.report(blank, header, *BLANK_COMMUNITY)
    names = [name for name in pd.unique(communities[~blank])[:10] if not is_unknown(name)]
    # Single letters, and La, may name places.
    flags = {worded_flag(name) if len(name) > 1 and fold(name) != "la" else None for name in names}
    if flags == {True, False}:
        fix = "Under [columns] in a mapping file, set community to the column of villages, or to [] for none."
        table.refuse("This column holds yes and no, which are not communities", fix, column=header)


def _unit_bases(file: SurveyFile, currency_is_stated: bool) -> dict[str, UnitBasis]:
    bases: dict[str, UnitBasis] = {"currency": "stated" if currency_is_stated else "assumed"}
    for name in (name for name in USE_COLUMNS if name in file.sources):
        column = file.mapping.columns.get(name, ColumnMapping())
        texts = [f"{header} {file.table.labels.get(header, '')}" for header in file.sources[name]]
        if column.states_period or column.value is not None:
            bases[name] = "stated"
        elif column.scale == 1 and any(span_in(text) != "day" for text in texts):
            bases[name] = "assumed"
    return bases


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


def _read_columns(file: SurveyFile, rosters: Sequence[OpenRoster]) -> dict[str, NDArray[Any]]:
    rules, table = file.mapping, file.table
    # A currency may follow the community, which is then still the community.
    mapped = {
        fold(name) for ours, column in rules.columns.items() if ours != "currency" for name in column.header
    }
    in_rosters = {
        header for opened in rosters if opened.roster.sheet in ("", file.sheet) for header in opened.headers
    }
    extras = [
        name
        for header in table.headers
        for name in (fold(header), *file.headers.short_names(header))
        if name.startswith(EXTRA_PREFIX) and name not in mapped
    ]
    columns = {}
    for name in dict.fromkeys([*COLUMNS, *rules.columns, *extras]):
        codes = codes_for(rules, name)
        parts = [read_roster(file, opened, codes) for opened in rosters if opened.roster.into == name]
        if (values := read_column(file, name, mapped, parts, in_rosters)) is not None:
            columns[name] = values
    if columns.keys() <= _NAMES_AND_PLACES and table.can_skip and (not columns or _needs_mapping(file)):
        ignored = file.headers.ignored() or table.headers
        raise NoKnownColumnsError(
            Problem(
                f"The answers are not under our column names ({listed(ignored, len(ignored))})",
                Remedy.MAP_COLUMNS.value,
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
