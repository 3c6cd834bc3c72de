"""Recording how a file was read."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.survey.exports import SurveyFile
from data_contracts.survey.flags import worded_flag
from data_contracts.survey.rosters import OpenRoster
from data_contracts.survey.trace import Trace, TypedRow, UnitBasis, UnmatchedAnswer
from data_contracts.tables import fold

ROWS_SHOWN = 3
MAX_UNMATCHED = 30  # In one column.
_MAX_TEXT = 200


def trace_reading(
    file: SurveyFile,
    rosters: Sequence[OpenRoster],
    columns: Mapping[str, NDArray[Any]],
    good: NDArray[np.bool_],
    units: Mapping[str, UnitBasis],
) -> Trace:
    """`columns` are as read from every row, and `good` marks the rows that were kept."""
    sources = {name: list(headers) for name, headers in file.sources.items()}
    for opened in rosters:
        sheet = f" [{opened.table.sheet}]" if opened.roster.sheet else ""
        sources.setdefault(opened.roster.into, []).extend(header + sheet for header in opened.headers)
    kept = np.flatnonzero(good)
    shown = np.unique(kept[np.linspace(0, len(kept) - 1, ROWS_SHOWN).astype(int)]).tolist()
    return Trace(
        sources={name: sources[name] for name in columns if sources.get(name)},
        units=dict(units),
        typed_rows=[_typed_row(file, rosters, place) for place in shown],
        unmatched=[
            *(one for name in file.sources for one in _unmatched(file, rosters, name, columns[name], good)),
            *_skipped(file),
        ],
    )


def _is_list(name: str) -> bool:
    return name in COLUMNS and COLUMNS[name].kind in (Kind.CHOICES, Kind.APPLIANCES)


def _typed_row(file: SurveyFile, rosters: Sequence[OpenRoster], place: int) -> TypedRow:
    row, cells = file.table.cells.iloc[place], {}
    for name, headers in file.sources.items():
        texts = {header: row[header] for header in headers if row[header]}
        if _is_list(name) and len(texts) > 6:  # Among many boxes, the ticked ones would be cut off.
            texts = {
                header: text
                for header, text in texts.items()
                if text != "0" and worded_flag(text) is not False
            }
        parts = [f"{header}: {text}" if len(headers) > 1 else text for header, text in texts.items()]
        parts += [opened.typed(place) for opened in rosters if opened.roster.into == name]
        if headers or parts:
            cells[name] = "; ".join(filter(None, parts))[:_MAX_TEXT]
    return TypedRow(row=int(row.name), cells=cells)


def _unmatched(
    file: SurveyFile, rosters: Sequence[OpenRoster], name: str, values: NDArray[Any], good: NDArray[np.bool_]
) -> Iterator[UnmatchedAnswer]:
    """What was written in a column and gave no answer, or a list's entries that the mapping leaves out."""
    cells, mapping = file.table.cells, file.mapping.columns.get(name)
    headers = file.sources[name]
    left_out = (
        [text for text, ours in mapping.answers.items() if ours == ""] if mapping and _is_list(name) else []
    )
    if left_out:
        lists = [cells[header][good] for header in headers]
        lists += [opened.names() for opened in rosters if opened.roster.into == name]
        written: Counter[str] = Counter()
        for texts in lists:
            for text, rows in texts.value_counts().head(2_000).items():
                is_tick = text == "1" or worded_flag(text)
                written[
                    f"_{fold(str(texts.name).rpartition('/')[2] if is_tick and len(lists) > 1 else text)}_"
                ] += rows
        for answer in left_out[:MAX_UNMATCHED]:
            if rows := sum(count for text, count in written.items() if f"_{fold(answer)}_" in text):
                yield UnmatchedAnswer(column=name, answer=answer[:_MAX_TEXT], rows=rows, read_as="left out")
    elif (
        len(headers) == 1
        and name not in ("customer_id", "currency")
        and (blank := pd.isna(values) & good).any()
    ):
        texts = cells[headers[0]][blank]
        for text, rows in texts[texts != ""].value_counts().head(MAX_UNMATCHED).items():
            yield UnmatchedAnswer(column=name, answer=text[:_MAX_TEXT], rows=rows, read_as="no answer")


def _skipped(file: SurveyFile) -> Iterator[UnmatchedAnswer]:
    ours = {header: name for name, headers in file.sources.items() for header in headers}
    refused = Counter(
        (ours.get(problem.column, problem.column), problem.value)
        for problem in file.table.problems
        if problem.column and problem.value
    )
    for (column, text), rows in refused.most_common(MAX_UNMATCHED):
        yield UnmatchedAnswer(column=column, answer=text[:_MAX_TEXT], rows=rows, read_as="row skipped")
