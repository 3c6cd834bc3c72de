"""Customers as JSON records, in and out."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.errors import InputError, Problem
from data_contracts.survey.amounts import no_answer_codes, out_of_range
from data_contracts.survey.answers import (
    Answers,
    BadAnswerError,
    Items,
    add_item,
    category,
    text_answer,
    whole_count,
)
from data_contracts.survey.cells import objects
from data_contracts.survey.columns import COLUMNS, EXTRA_PREFIX, Kind
from data_contracts.survey.frame import BLANK_COMMUNITY, customers_frame, one_spelling
from data_contracts.survey.model import Survey
from data_contracts.survey.quality import with_doubts
from data_contracts.survey.trace import Trace, UnitBasis
from data_contracts.survey.units import USE_COLUMNS
from data_contracts.tables import fold
from data_contracts.tables.grid import check_size
from data_contracts.tables.numbers import parse_number
from data_contracts.tables.words import is_unknown, listed

_NAME = "customers"
_LARGEST_PLAIN = 1e12  # Beyond it, the parser decides what is still a number.
_answers = cache(Answers)


def survey_from_records(
    records: Sequence[Mapping[str, Any]], *, units_per_usd: Mapping[str, float] | None = None
) -> Survey:
    """A survey from one mapping a customer, under our column names. Rows are numbered from 1.

    Parameters
    ----------
    records
        Values are as in a file, or as `survey_records` gives them. A list may also be a Python list, and
        appliances a mapping of name to count. Money is in each record's `currency`, else USD.
    units_per_usd
        Exchange rates by ISO code, such as `{"KES": 120}`.

    Returns
    -------
    Survey
        With the same doubts among its `warnings` as a file would have.

    Raises
    ------
    InputError
        With every problem found, each with its row and column.

    Examples
    --------
    >>> from data_contracts import survey_from_records
    >>> survey = survey_from_records([{"community": "Mto", "appliances_owned": {"lights": 4}}])
    >>> survey.customers["appliances_owned"].tolist()
    [(('lights', 4),)]
    """
    if not records:
        raise InputError(Problem("There are no customers", "Give at least one.", _NAME))
    problems: list[Problem] = []
    cells: dict[str, list[Any]] = {}
    ignored: dict[str, None] = {}
    read_text = cache(_read_value)  # Customers repeat each other's answers.
    for row, record in enumerate(records):
        for key, value in record.items():
            name = key if key in COLUMNS else fold(key)
            if name not in COLUMNS and not name.startswith(EXTRA_PREFIX):
                ignored[key] = None
                continue
            if name not in cells:
                check_size(len(records), len(cells) + 1, _NAME)
                cells[name] = [None] * len(records)
            try:
                cells[name][row] = read_text(name, value) if type(value) is str else _read_value(name, value)
            except BadAnswerError as error:
                message, fix = error.args
                shown = str(value).encode(errors="replace").decode()
                problems.append(Problem(message, fix, _NAME, None, row + 1, name, value=shown))
    columns = {name: _column(name, values, problems) for name, values in cells.items()}
    warnings = (
        [f"Not read, since they are not survey columns: {listed(ignored, len(ignored))}."] if ignored else []
    )
    if any(communities := cells.get("community", ())):
        blank = [row for row, name in enumerate(communities, 1) if name is None]
        problems += [Problem(*BLANK_COMMUNITY, file=_NAME, row=row, column="community") for row in blank]
        columns["community"] = one_spelling(columns["community"], warnings)
    if problems:
        raise InputError(sorted(problems, key=lambda problem: problem.row or 0))
    digest = hashlib.sha256(json.dumps([len(records), cells], sort_keys=True).encode()).hexdigest()
    customers = customers_frame(columns, pd.RangeIndex(1, len(records) + 1))
    # A record has no mapping to state a period in, so the name of its key must do.
    units: dict[str, UnitBasis] = dict.fromkeys(cells.keys() & USE_COLUMNS, "stated")
    units["currency"] = "stated" if all(cells.get("currency", [None])) else "assumed"
    trace = Trace(units=units)
    return with_doubts(
        Survey(customers, _NAME, digest, dict(units_per_usd or {}), tuple(warnings), trace=trace)
    )


def _read_value(name: str, value: Any) -> Any:
    kind = COLUMNS[name].kind if name in COLUMNS else None
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return None
    if kind in (Kind.CHOICES, Kind.APPLIANCES):
        return _answers(name).stored(_read_list(_answers(name), value))
    text = _text(value)
    if kind is Kind.CHOICE:
        return _answers(name).choice(text)
    if kind not in (Kind.NUMBER, Kind.MONEY, None):
        return text_answer(name, text)
    is_plain = type(value) in (int, float) and abs(value) < _LARGEST_PLAIN
    number = float(value) if is_plain else _read_number(text, certain=not isinstance(value, str))
    if number is None and kind and not is_unknown(text):
        raise BadAnswerError("This is not a number", "Give a number, or null.")
    if number is None:
        return None if is_unknown(text) else category(text)
    return None if number in no_answer_codes(name) else number


def _text(value: Any) -> str:
    if not isinstance(value, str | int | float | np.number | np.bool_):
        raise BadAnswerError("This must be a single value", "Give text, a number or null.")
    return str(value).strip().encode(errors="replace").decode()


def _read_number(text: str, *, certain: bool) -> float | None:
    if (number := parse_number(text)) is None:
        return None
    if not certain and "," in text and number.with_point != number.with_comma:
        raise BadAnswerError("This could be thousands or a decimal", "Give it as a number, not as text.")
    if number.currency:
        raise BadAnswerError("This is not a plain number", "Give the number here and the code in currency.")
    return number.with_point


def _read_list(answers: Answers, value: Any) -> Items | None:
    if not isinstance(value, Mapping | list | tuple):
        return answers.items(_text(value))
    items: Items = {}
    for entry in value.items() if isinstance(value, Mapping) else value:
        name, count = entry if isinstance(entry, list | tuple) and len(entry) == 2 else (entry, None)
        if count is None or count is True:
            for named, own_count in (answers.items(_text(name)) or {}).items():
                add_item(items, named, own_count)
        else:
            number = 0 if count is False else _read_number(_text(count), certain=True)
            add_item(items, answers.item(_text(name)), whole_count(-1 if number is None else number))
    return items


def _column(name: str, values: list[Any], problems: list[Problem]) -> NDArray[Any]:
    if name not in COLUMNS and any(isinstance(value, str) for value in values):
        return objects([f"{value:.15g}" if isinstance(value, float) else value for value in values])
    if name in COLUMNS and COLUMNS[name].kind not in (Kind.NUMBER, Kind.MONEY, Kind.YES_NO):
        return objects(values)
    numbers = np.array(values, dtype=np.float64)
    for bad, message in out_of_range(name, numbers):
        for row in bad.nonzero()[0].tolist():
            problems.append(
                Problem(message, "Correct it.", _NAME, None, row + 1, name, value=f"{numbers[row]:g}")
            )
    return numbers


def survey_records(survey: Survey) -> list[dict[str, Any]]:
    """Each customer as read. Unknown is None, and appliances are a mapping of name to count or None."""
    columns = {}
    for name, cells in survey.customers.items():
        kind = COLUMNS[name].kind if name in COLUMNS else None
        convert = {Kind.YES_NO: bool, Kind.CHOICES: list, Kind.APPLIANCES: dict, None: None}.get(kind)
        values = cells.to_numpy(dtype=object, na_value=None).tolist()
        columns[name] = [None if value is None else convert(value) for value in values] if convert else values
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
