"""Dates and clock times in their usual spellings."""

import datetime as dt
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from data_contracts.results import Floats
from data_contracts.tables.words import fold

_EPOCH = dt.date(1970, 1, 1)
_EXCEL_EPOCH_DAYS = 25_569
_DAY_S = 86_400
# English, French, Portuguese, Spanish, Swahili and German. Any start of three letters or more counts.
_MONTHS = (
    "january janvier janeiro enero januari", "february fevrier fevereiro febrero februari",
    "march mars marco marzo machi marz", "april avril abril aprili", "may mai maio mayo mei",
    "june juin junho junio juni", "july juillet julho julio julai juli", "august aout agosto agosti",
    "september septembre setembro septiembre septemba", "october octobre outubro octubre oktoba oktober",
    "november novembre novembro noviembre novemba", "december decembre dezembro diciembre desemba dezember",
)  # fmt: skip
_MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_FILLERS = re.compile(r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|er|de|of|at")
_CLOCK = re.compile(
    r"(\d{1,2})(?:[:h.]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?|h)? ?(?:([ap])\.? ?m\.?)?"
    r" ?(z|utc|gmt)? ?(?:([-+])(\d{1,2}):?(\d\d)?)?"
)
_FIXED_WIDTH = r"[-/.0-9]{10}[ T][0-9]{2}:[0-9]{2}[-+:.0-9Z]*"
_TIME_STARTS = r"(?i)(?:^|[\sT,_]+)(\d{1,2}(?:[:h]\d\d|\s?[ap]\.?m).*)$"
_COMPACT_TIME_STARTS = r"^(20\d{6}|\d{4}-\d\d-\d\d)[T: ]?((?:\d\d){1,3}Z?)$"


class Stamps(NamedTuple):
    """Seconds since 1970 on the clock as written, under each reading of 01/02/2024. NaN is unreadable."""

    day_first_s: Floats
    month_first_s: Floats
    utc_offset_s: Floats  # NaN where none is written.


def parse_stamps(texts: pd.Series) -> Stamps:
    """A long column has few distinct dates and times, so each part is parsed once."""
    date_texts, clock_texts = _dates_and_clocks(texts)
    dates, clocks = _each(date_texts, _date_s), _each(clock_texts, clock_s)
    return Stamps(dates[:, 0] + clocks[:, 0], dates[:, 1] + clocks[:, 0], clocks[:, 1])


def _dates_and_clocks(texts: pd.Series) -> tuple[pd.Series, pd.Series]:
    if texts.str.fullmatch(_FIXED_WIDTH).all():  # As most loggers write them, and far quicker to cut.
        return texts.str.slice(0, 10), texts.str.slice(11)
    marked = texts.str.replace(_COMPACT_TIME_STARTS, r"\1|\2", regex=True)
    marked = marked.str.replace(_TIME_STARTS, r"|\1", regex=True)
    return marked.str.replace(r"\|.*", "", regex=True), marked.str.replace(r"^[^|]*\|?", "", regex=True)


def _each(texts: pd.Series, parse: Callable[[str], tuple[float, float]]) -> Floats:
    codes, distinct = pd.factorize(texts)
    parsed: Floats = np.array([parse(text) for text in distinct.tolist()], dtype=np.float64).reshape(-1, 2)[
        codes
    ]
    return parsed


def clock_s(text: str) -> tuple[float, float]:
    """Seconds after midnight, and the offset from UTC in seconds. NaN where unreadable or not given."""
    if not text:
        return 0.0, np.nan
    if not (match := _CLOCK.fullmatch(" ".join(text.lower().split()))):
        return np.nan, np.nan
    hours, minutes, seconds, half, utc, sign, offset_hours, offset_minutes = match.groups()
    hour, minute, second = int(hours), int(minutes or 0), float((seconds or "0").replace(",", "."))
    if half and hour <= 12:
        hour = hour % 12 + (12 if half == "p" else 0)
    total_s = hour * 3600 + minute * 60 + second
    if minute > 59 or second > 60 or total_s > _DAY_S:
        return np.nan, np.nan
    if sign:
        return total_s, int(f"{sign}1") * (int(offset_hours) * 3600 + int(offset_minutes or 0) * 60)
    return total_s, 0.0 if utc else np.nan


def _date_s(text: str) -> tuple[float, float]:
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):  # A spreadsheet's day count.
        seconds = round((float(text.replace(",", ".")) - _EXCEL_EPOCH_DAYS) * _DAY_S)
        return (seconds, seconds) if 0 < seconds < 2.5e9 else (np.nan, np.nan)
    if re.fullmatch(r"1[0-9]{9}([0-9]{3})?", text):  # Unix time, in seconds or milliseconds.
        return int(text[:10]), int(text[:10])
    if re.fullmatch(r"[0-9]{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    words = [word for word in re.findall(r"\d+|[^\d_]+", fold(text[:60])) if not _FILLERS.fullmatch(word)]
    digits = [word for word in words if word.isdecimal()]
    names = [word for word in words if not word.isdecimal()]
    numbers = list(map(int, digits))
    if len(names) == 1 and (month := _MONTH_NUMBERS.get(names[0])) and len(digits) in (1, 2):
        if len(digits) == 1:
            only = _day_s(numbers[0], month, 1) if len(digits[0]) == 4 else np.nan
        else:
            year, day = numbers if len(digits[0]) == 4 else numbers[::-1]
            only = _day_s(year, month, day)
        return only, only
    if names or len(digits) not in (2, 3):
        return np.nan, np.nan
    if len(digits[0]) == 4:
        only = _day_s(numbers[0], numbers[1], numbers[2] if len(digits) == 3 else 1)
        return only, only
    if len(digits) == 2:
        only = _day_s(numbers[1], numbers[0], 1) if len(digits[1]) == 4 else np.nan
        return only, only
    first, second, year = numbers
    # Nobody puts the month first between points.
    return _day_s(year, second, first), np.nan if "." in text else _day_s(year, first, second)


def _day_s(year: int, month: int, day: int) -> float:
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        return (dt.date(year, month, day) - _EPOCH).days * _DAY_S if 1900 <= year <= 2200 else np.nan
    except (ValueError, OverflowError):
        return np.nan
