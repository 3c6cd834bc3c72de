"""Units of sunshine, from the words beside a column or else from the size of its readings."""

import re
import unicodedata

import numpy as np

from data_contracts.results import Floats
from data_contracts.tables import Table
from data_contracts.weather.cells import GAP_CODES, MAX_IRRADIANCE_W_PER_M2

DAY_HOURS = 24
MONTH_HOURS = 28 * DAY_HOURS  # The shortest.
_BRIGHTEST_DAY_W_PER_M2 = 500

_WATTS = {"w": 1.0, "kw": 1e3}
_WATT_HOURS = {"wh": 1.0, "kwh": 1e3, "j": 1 / 3600, "kj": 1 / 3.6, "mj": 1e3 / 3.6}
_UNIT = re.compile(
    r"(?<![a-z])(?P<amount>k?w(?:[-·. ]?hr?)?|[km]?j)"
    r"[ _/·.]*(?:per[ _])?(?:(?P<area>c?m)[\^*]*-?2|sq[ _.]?m|(?=hr))"
    r"[ _/·.]*(?:per[ _])?(?P<per>day|d\b|jour|j\b|dia|mo|hr|h\b)?"
)
# By the size of the brightest readings: below each bound, that unit.
_HOURLY_SIZES = ((1.6, "kW/m²"), (10, "MJ/m²"), (np.inf, "W/m²"))
_DAILY_SIZES = ((10, "kWh/m²"), (40, "MJ/m²"), (_BRIGHTEST_DAY_W_PER_M2, "W/m²"), (np.inf, "Wh/m²"))


def sunshine_w_per_m2(table: Table, column: str, label: str, row_hours: Floats) -> Floats:
    """Each row's mean irradiance. `label` may name the unit, and `row_hours` is the time that each covers."""
    sizes = Table(table.cells, table.name, dialect=table.dialect).numbers(column, missing=GAP_CODES)
    per_unit = w_per_m2_per_unit(table, column, label, sizes, row_hours)
    most = (
        _BRIGHTEST_DAY_W_PER_M2
        if row_hours[0] >= DAY_HOURS
        else MAX_IRRADIANCE_W_PER_M2 * (1 if row_hours[0] == 1 else 1.25)
    )
    # Sensors read a little below zero at night.
    low, high = -20 / per_unit.min(), most / per_unit.min()
    return np.maximum(table.numbers(column, minimum=low, maximum=high, missing=GAP_CODES) * per_unit, 0)


def w_per_m2_per_unit(table: Table, column: str, label: str, sizes: Floats, row_hours: Floats) -> Floats:
    """The mean irradiance that a reading of 1 stands for, over each of `row_hours`."""
    brightest = float(np.quantile(np.nan_to_num(sizes), 0.995))
    is_monthly, is_daily = row_hours[0] >= MONTH_HOURS, row_hours[0] >= DAY_HOURS
    if not (unit := _unit_in(label)):
        name = next(
            name for bound, name in (_DAILY_SIZES if is_daily else _HOURLY_SIZES) if brightest < bound
        )
        if (is_monthly and brightest >= 40) or (name == "MJ/m²" and row_hours[0] < 1):
            fix = "Name it in the header, as in GHI (kWh/m2/day), GHI (kWh/m2/month) or GHI (W/m2)."
            table.refuse("The file does not say what unit its sunshine is in", fix, column=column)
            table.raise_problems()
        table.warnings.append(f"{table.name} names no unit for {column}. By its size, it is taken as {name}.")
        unit = _unit_in(name)
    assert unit is not None
    amount, per = re.sub(r"[-·. r]", "", unit["amount"]), (unit["per"] or "")[:1]
    per_unit = np.full(len(row_hours), 1e4 if unit["area"] == "cm" else 1.0)
    if amount in _WATTS:
        per_unit *= _WATTS[amount]
    else:
        per_unit *= _WATT_HOURS[amount]
        # A month's total is some thirty times a day's, so its size tells which is meant.
        is_a_day = brightest * per_unit[0] / DAY_HOURS < _BRIGHTEST_DAY_W_PER_M2
        is_a_day = per in ("d", "j") or (is_monthly and not per and is_a_day)
        per_unit /= DAY_HOURS if is_a_day else 1 if per == "h" else row_hours
    return per_unit


def names_unit(label: str) -> bool:
    return _unit_in(label) is not None


def _unit_in(label: str) -> re.Match[str] | None:
    text = unicodedata.normalize("NFKC", label).lower().replace("−", "-").replace("â2", "2")
    return _UNIT.search(re.sub(r"\bk w", "kw", text))
