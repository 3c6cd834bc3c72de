"""Numeric answers: bands, periods, codes for no answer, and places."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.results import Floats
from data_contracts.survey.answers import NO_ANSWER_CODES, answer_key
from data_contracts.survey.columns import COLUMNS, Column, Kind
from data_contracts.survey.headers import Headers
from data_contracts.survey.mapping import Answer, ColumnMapping
from data_contracts.survey.questionnaire import PACKAGES
from data_contracts.tables import Table, fold
from data_contracts.tables.numbers import TWO_WAYS
from data_contracts.tables.words import row_list

MAX_AMOUNT = 1e15
EXTRA_NUMBER = Column(Kind.NUMBER, "A further predictor", minimum=-MAX_AMOUNT)
GEOPOINT = r"(-?\d{1,2}\.\d+|0),? (-?\d{1,3}\.\d+|0)(?: -?[\d.]+){0,2}"
_NOTHING: dict[str, Answer] = {"none": 0.0, "nothing": 0.0, "nil": 0.0}
_SMALL_COUNTS = ("household_size", "lights", "months_connected", "wtp_package", "latitude", "longitude")
_UNITS = {"months_connected": ("month", "months"), "household_size": ("people", "persons")}


@lru_cache(maxsize=256)
def no_answer_codes(column: str) -> tuple[int, ...]:
    """The usual codes that cannot be a true answer in this column."""
    spec = COLUMNS.get(column, EXTRA_NUMBER)
    codes = (*NO_ANSWER_CODES, 888, 999, 9999) if column in _SMALL_COUNTS else NO_ANSWER_CODES
    return tuple(code for code in codes if code < spec.minimum or code > 0)


def read_amount(
    table: Table, header: str, column: str, mapping: ColumnMapping, missing: Iterable[str]
) -> Floats:
    """One of the user's columns, in the units of ours but for the span of time."""
    spec = COLUMNS.get(column, EXTRA_NUMBER)
    words: dict[str, Answer] = dict(_NOTHING) if spec.minimum == 0 else {}
    if column == "wtp_package":
        words |= {label: float(number) for number, label in enumerate(PACKAGES)}
    words |= dict.fromkeys(missing, "") | mapping.answers
    worded, meant = _worded(table.cells[header], words)
    units = ("kwh",) if column.startswith("kwh") and mapping.scale == 1 else _UNITS.get(column, ())
    units = ("%",) if column not in COLUMNS else units
    own_codes = [float(code) for code in missing if re.fullmatch(r"-?\d+(\.\d+)?", code)]
    numbers = table.numbers(header, skip=worded, units=units, missing=own_codes)
    if (coded := np.isin(numbers, no_answer_codes(column))).any():
        codes = ", ".join(f"{code:g}" for code in np.unique(numbers[coded]))
        rows = row_list(table.cells.index[coded])
        table.warnings.append(f"In column {header}, {codes} was read as a code for no answer: {rows}.")
    if spec.kind is Kind.MONEY and table.dialect.decimal is None:
        _warn_of_dotted_thousands(table, header, numbers)
    numbers = np.where(worded, meant, np.where(coded, np.nan, numbers)) * mapping.scale
    for bad, message in out_of_range(column, numbers):
        table.report(
            bad, header, message, "Correct it, or list it under missing in a mapping file if it is a code."
        )
    return numbers


def _warn_of_dotted_thousands(table: Table, header: str, numbers: Floats) -> None:
    """A point is a decimal mark unless the file shows otherwise, but few write 15.000 for fifteen."""
    cells = table.cells[header]
    if (dotted := cells.str.fullmatch(r"[1-9]\d{0,2}\.\d[05]0").to_numpy() & (numbers < 1000)).any():
        table.warnings.append(
            f"In column {header}, {cells[dotted].iloc[0]} was read as {numbers[dotted][0]:g}. "
            "If the point marks thousands, remove it" + table.setting("decimal", '","')
        )


def out_of_range(column: str, numbers: Floats) -> Iterator[tuple[NDArray[np.bool_], str]]:
    """The numbers that a column does not allow, at each end, with the message for them."""
    spec = COLUMNS.get(column, EXTRA_NUMBER)
    maximum = min(spec.maximum, MAX_AMOUNT)
    yield numbers < spec.minimum, f"This cannot be below {spec.minimum:g}"
    yield numbers > maximum, f"This cannot be above {maximum:g}"


def _worded(cells: pd.Series, words: dict[str, Answer]) -> tuple[NDArray[np.bool_], Floats]:
    """The rows whose answer is one of `words`, and the number that each stands for."""
    meanings = {answer_key(word): midpoint(meaning) for word, meaning in words.items()}
    codes, distinct = pd.factorize(cells)
    # Folding every distinct amount of a long survey would be slow, and "1.5" is not the band "1-5".
    plain = (
        r"-?[0-9]+\.[0-9]*[1-9][0-9]*" if any(key.lstrip("-").isdigit() for key in meanings) else r"-?[0-9.]+"
    )
    candidates = np.flatnonzero(~np.asarray(distinct.str.fullmatch(plain)) | distinct.isin(list(words)))
    worded, meant = np.zeros(len(distinct), dtype=bool), np.full(len(distinct), np.nan)
    for index, text in zip(candidates, distinct[candidates].tolist(), strict=True):
        if (meaning := meanings.get(answer_key(text))) is not None:
            worded[index], meant[index] = True, meaning
    return worded[codes], meant[codes]


def midpoint(answer: Answer) -> float:
    """The number that a mapping's answer stands for: a band's middle, or NaN for no answer."""
    if isinstance(answer, str):
        return np.nan
    return sum(answer) / 2 if isinstance(answer, tuple) else float(answer)


def holds_geopoints(cells: pd.Series) -> bool:
    """Whether most cells hold a latitude and a longitude."""
    answered = cells[cells.str.len() > 3].head(200)
    return len(answered) > 0 and bool(answered.str.fullmatch(GEOPOINT).mean() > 0.5)


def find_coordinate(headers: Headers, column: str) -> str | None:
    """An export's column for latitude or longitude, or else the place that holds both."""
    table = headers.table
    # Kobo's start-geopoint is wherever the form was opened.
    names = sorted(table.headers, key=lambda header: "start" in header.lower())
    split = [header for header in names if fold(header).endswith(f"_{column}")]
    places = [header for header in names if re.search("gps|geo|locat|coord|position", fold(header))]
    places = [header for header in places if holds_geopoints(table.cells[header])]
    if len(split) > 1:
        table.warnings.append(f"The {column} was read from {split[0]}, and not from {split[1]}.")
    headers.used.update(split[:1] + places[:1])
    return next(iter(split + places), None)


def read_coordinate(
    table: Table, header: str, column: str, mapping: ColumnMapping, missing: Iterable[str]
) -> Floats:
    """Decimal degrees, from a column of them or of places."""
    cells = table.cells[header]
    if holds_geopoints(cells):
        table.cells[header] = cells.str.replace(
            f"^{GEOPOINT}$", r"\1" if column == "latitude" else r"\2", regex=True
        )
    degrees = table.cells[header].str.replace(r"^([\d.,]+) ?°? ?[SsWw]$", r"-\1", regex=True)
    degrees = degrees.str.replace(r"^(-?[\d.,]+) ?°? ?[NnEe]?$", r"\1", regex=True)
    # Degrees have no thousands, so 1.234 is not in doubt.
    table.cells[header] = degrees.mask(degrees.str.fullmatch(TWO_WAYS), degrees + "0")
    numbers = read_amount(table, header, column, mapping, missing)
    table.cells[header] = cells
    return numbers
