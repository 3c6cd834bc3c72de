"""The span of time that a user's amounts cover."""

import numpy as np

from data_contracts.results import Floats
from data_contracts.survey.answers import NO_ANSWER_CODES, BadAnswerError, answer_key
from data_contracts.survey.cells import parse_cells
from data_contracts.survey.headers import Headers
from data_contracts.survey.mapping import ColumnMapping, period_of
from data_contracts.survey.phrases import DAYS, days_in, span_in
from data_contracts.tables import fold
from data_contracts.tables.words import is_unknown, row_list


def in_our_period(
    amounts: Floats,
    headers: Headers,
    header: str,
    column: str,
    mapping: ColumnMapping,
    missing: tuple[str, ...],
) -> Floats:
    """The amounts of one of the user's columns, for the span of time of ours."""
    if (ours := period_of(column)) is None or not mapping.states_period:
        return amounts
    parts = {fold(name): span for name, span in mapping.per_part.items()}
    span = next((parts[name] for name in (fold(header), *headers.short_names(header)) if name in parts), None)
    if span is not None or not (mapping.per_header or mapping.days_header):
        return amounts * (DAYS[ours] / days_in(span or mapping.days or mapping.per or ours))
    days = _days_by_row(headers, column, mapping, missing)
    if mapping.per or mapping.days:
        days = np.where(np.isnan(days), days_in(mapping.days or mapping.per or ours), days)
    if (lost := np.isnan(days) & (amounts > 0)).any():
        rows = row_list(headers.table.cells.index[lost])
        headers.table.warnings.append(f"No span of time is given, so {header} is unknown: {rows}.")
    return np.where(amounts == 0, 0.0, amounts * DAYS[ours] / days)


def _days_by_row(headers: Headers, column: str, mapping: ColumnMapping, missing: tuple[str, ...]) -> Floats:
    table = headers.table
    header = headers.require(mapping.per_header or mapping.days_header or "", f"the span of time of {column}")
    if header is None:
        return np.full(len(table.cells), np.nan)
    if not mapping.per_header:
        days = table.numbers(header, minimum=0, missing=NO_ANSWER_CODES, units=("day", "days"))
        return np.where(days > 0, days, np.nan)
    own = {answer_key(theirs): span for theirs, span in mapping.per_answers.items()}

    def parse(text: str) -> float | None:
        if (span := own.get(answer_key(text)) or span_in(text)) is not None:
            return days_in(span)
        if is_unknown(text):
            return None
        fix = f'Under [columns.{column}] in the mapping, explain it as in per_answers = {{ 1 = "week" }}.'
        raise BadAnswerError("This is not a span of time", fix)

    return parse_cells(table, header, parse, missing).astype(np.float64)
