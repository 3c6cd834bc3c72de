"""Whether a column's values fit what its header suggests, and the evidence either way."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from data_contracts.results import Floats
from data_contracts.survey.amounts import holds_geopoints, midpoint
from data_contracts.survey.answers import Answers
from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.survey.drafting.answers import guess_amount, guess_choice, guess_flag, list_parts
from data_contracts.survey.drafting.columns import distinct_answers
from data_contracts.survey.drafting.hints import HOW_MANY
from data_contracts.survey.flags import UNKNOWN_CODES, are_flags, code_in, codes_in, worded_flag
from data_contracts.survey.headers import header_currency
from data_contracts.survey.keys import area_columns, key_of
from data_contracts.survey.phrases import mentions
from data_contracts.survey.questionnaire import PACKAGES
from data_contracts.tables import Table, fold
from data_contracts.tables.numbers import CURRENCY_SIGNS, iso_currency, parse_number
from data_contracts.tables.words import counted, listed

_KINDS_OF_PLACE = (
    "rural|urbain|urban|peri_|semi_|home_|shop_|market_|inside|outside|indoor|outdoor|agree|disagree|good_"
    "|bad_"
    "|very_|yes_|oui_|other_"
)
_HIGHEST_CODE = 10  # Opinions and coded bands are scored up to this.
_USUAL_MOST = {"household_size": 40, "lights": 100, "months_connected": 600}


class Fit(NamedTuple):
    """`score` is from 0, for values that do not fit, to 1."""

    score: float
    evidence: str


YES_AND_NO = Fit(0, "its answers are yes and no")
ALL_DIFFERENT = Fit(0, "nearly every row has a value of its own")


def value_fit(table: Table, column: str, header: str, wording: str, boxes: Mapping[str, str]) -> Fit:
    """How well a column, or a question's tick `boxes`, fits one of ours. Only a fit quotes any value."""
    kind = COLUMNS[column].kind
    if boxes and kind not in (Kind.CHOICES, Kind.APPLIANCES):
        return Fit(0, "it is a set of tick boxes")
    counts = Counter(boxes.values()) if boxes else Counter(distinct_answers(table, header))
    if not counts:
        return Fit(0, "it has no answers")
    texts = list(counts)
    if kind is Kind.YES_NO:
        fits = are_flags(texts) or (len(texts) <= 6 and all(guess_flag(text) != "" for text in texts))
        return (
            Fit(1, f"its answers are {_some(counts)}") if fits else Fit(0, "its answers are not yes and no")
        )
    said = sum(rows for text, rows in counts.items() if _is_yes_or_no(text))
    if not boxes and said > counts.total() / 2:
        return YES_AND_NO
    if kind in (Kind.CHOICE, Kind.CHOICES, Kind.APPLIANCES):
        return _choices(column, counts, is_boxes=bool(boxes))
    if column == "community":
        return _community(table, header, counts)
    if column == "customer_id":
        return _customer_id(table, header, counts)
    if column == "currency":
        known = all(iso_currency(text) in CURRENCY_SIGNS.values() or text.isupper() for text in texts)
        fits = known and all(map(iso_currency, texts))
        return (
            Fit(1, f"its answers are {_some(counts)}") if fits else Fit(0, "its answers are not currencies")
        )
    if column in ("latitude", "longitude"):
        return _degrees(table, column, header, counts)
    return _amounts(table, column, wording, counts)


def _is_yes_or_no(text: str) -> bool:
    return len(text) > 1 and fold(text) not in ("none", "la") and worded_flag(text) is not None


def _some(counts: Counter[str]) -> str:
    return listed((repr(text[:40]) for text, _ in counts.most_common(3)), len(counts), 3)


def _community(table: Table, header: str, counts: Counter[str]) -> Fit:
    rows, texts = counts.total(), list(counts)
    if len(counts) == rows > 3 or (rows >= 20 and len(counts) > 0.7 * rows):
        return ALL_DIFFERENT
    if holds_geopoints(table.cells[header]):
        return Fit(0, "it holds coordinates")
    if (
        sum(count for text, count in counts.items() if re.match(f"(?:{_KINDS_OF_PLACE})", f"{fold(text)}_"))
        > 0.8 * rows
    ):
        return Fit(0, "its answers are kinds of place or opinions, not names")
    are_numbers = all(map(parse_number, texts))
    if len(texts) > 1 and are_flags(texts):
        return Fit(0, "its answers look like codes for yes and no")
    if are_numbers and any(code_in(text) is None for text in texts):
        return Fit(0, "it holds amounts")
    if rows < 0.5 * len(table.cells):
        return Fit(0, "most rows leave it blank")
    return Fit(
        0.2 if are_numbers else 1, f"it has {counted(len(counts), 'name')} in {rows:,} rows: {_some(counts)}"
    )


def _customer_id(table: Table, header: str, counts: Counter[str]) -> Fit:
    keys = key_of(table.cells, [*area_columns(table), header])
    if max(len(counts) / counts.total(), keys.nunique() / len(keys)) < 0.8:
        return Fit(0, "its values repeat")
    if all(re.fullmatch(r"[^\d]* [^\d]*|\+?\d{9,13}", text) for text in counts) and not mentions(
        header, "id_|meter"
    ):
        return Fit(0, "it may hold people's names or phone numbers")
    return Fit(1, f"it has {len(counts):,} different values in {counts.total():,} rows")


def _degrees(table: Table, column: str, header: str, counts: Counter[str]) -> Fit:
    if holds_geopoints(table.cells[header]):
        return Fit(1, "it holds places, each with a latitude and a longitude")
    found = {text: re.fullmatch(r"[-+]?(\d{1,3})[.,]\d+ ?°? ?[NSEWnsew]?", text) for text in counts}
    good = sum(
        counts[text] for text, match in found.items() if match and int(match[1]) <= COLUMNS[column].maximum
    )
    if good < 0.7 * counts.total():
        return Fit(0, "its values are not decimal degrees")
    return Fit(1, f"{good:,} of its {counts.total():,} values are decimal degrees")


def _amount(text: str) -> float:
    if number := parse_number(text, ("kwh", "people", "persons", "months")):
        return max(number.with_point, number.with_comma) if "," in text else number.with_point
    if fold(text) in ("none", "nothing", "nil", *map(fold, PACKAGES)):
        return 0.0
    return np.nan if (guess := guess_amount(text)) is None else midpoint(guess)


def median_amount(counts: Mapping[str, int]) -> float:
    """The median of the answers above 0 that are amounts or bands; 0 if there are none."""
    values = _values(counts)
    return float(np.median(values[values > 0])) if (values > 0).any() else 0.0


def _values(counts: Mapping[str, int]) -> Floats:
    return np.repeat(np.array([_amount(text) for text in counts]), list(counts.values()))


def _amounts(table: Table, column: str, wording: str, counts: Counter[str]) -> Fit:
    spec, values, texts = COLUMNS[column], _values(counts), list(counts)
    numbers = values[~np.isnan(values)]
    if len(numbers) < 0.7 * len(values):
        return Fit(0, "most of its answers are not numbers")
    numbers = numbers[~np.isin(numbers, list(UNKNOWN_CODES))] if codes_in(texts) else numbers
    most = _USUAL_MOST.get(column, spec.maximum)
    if np.mean((numbers >= spec.minimum) & (numbers <= most)) < 0.7:
        return Fit(0, "its numbers are out of range")
    are_whole = all(code_in(text) is not None for text in texts)
    is_two_codes = are_whole and are_flags(texts) and len(texts) > 1
    median = float(np.median(numbers))
    if spec.kind is Kind.MONEY or column.startswith("kwh"):
        has_unit = header_currency(wording) or (mentions(wording, "kwh") and not is_two_codes)
        if are_whole and max(codes_in(texts), default=np.inf) <= _HIGHEST_CODE and not has_unit:
            return Fit(0, f"its answers are whole numbers up to {_HIGHEST_CODE}, like codes")
    if column.startswith("kwh") and not _is_energy(table, wording):
        return Fit(0, "nothing says that it is in kWh, and it could be money")
    if column == "household_size" and median < 1.5:
        return Fit(0, "its numbers are too small for households")
    if is_two_codes and column != "wtp_package" and not (column == "lights" and mentions(wording, HOW_MANY)):
        return Fit(0, "its answers look like codes for yes and no")
    what = "numbers" if all(map(parse_number, texts)) else "numbers or bands"
    return Fit(
        len(numbers) / len(values),
        f"its answers are {what} from {numbers.min():,.6g} to {numbers.max():,.6g}, with a median of "
        f"{median:,.6g}",
    )


def _is_energy(table: Table, wording: str) -> bool:
    """In a national survey, consumption is money."""
    is_metered = mentions(wording, "k?wh_|ele[c]?tri|energ|meter|umeme")
    return not header_currency(wording) and (
        is_metered or any(mentions(name, "k?wh_") for name in table.headers)
    )


def _choices(column: str, counts: Counter[str], *, is_boxes: bool) -> Fit:
    answers, is_appliances = Answers(column), COLUMNS[column].kind is Kind.APPLIANCES
    if all(re.fullmatch(r"[\d ;,]+", text) for text in counts):
        is_one_number = not is_boxes and all(map(str.isdigit, counts))
        if (is_appliances and is_one_number) or (is_one_number and len(counts) > 20):
            return Fit(0, "it holds one number a row")
        return Fit(0.01, "its answers are codes, which only you can explain")
    found: Counter[str] = Counter()
    guess = cache(partial(guess_choice, answers))  # Guessing is slow, and lists repeat their parts.
    for text, rows in counts.most_common(200):
        for part, answer in list_parts(answers, text, is_label=is_boxes):
            found[answer if answer in (*answers.spec.choices, "none") else guess(part)] += rows
    ours = Counter({answer: found[answer] for answer in found if answer in answers.spec.choices})
    del ours["other"]
    if column != "education":
        del ours["none"], found["none"]
    share = ours.total() / max(1, found.total())
    if share < (0.6 if column == "customer_type" else 0.3) and not (is_appliances and len(ours) > 2):
        return Fit(0, "few of its answers are like ours")
    return Fit(share, f"{share:.0%} of its {'boxes' if is_boxes else 'entries'} are like ours: {_some(ours)}")
