"""Units that cannot be true: a month's kWh read as a day's, or local money read as dollars."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.errors import AskedUnit, InputError, Problem
from data_contracts.results import Floats
from data_contracts.survey.model import Survey

USE_COLUMNS = ("kwh_per_day", "kwh_peak_per_day", "kwh_offpeak_per_day")
MIN_ANSWERS = 3
MIN_COMMUNITY_ANSWERS = 5

# Assumptions: what the median home of an unelectrified village does not reach, in USD.
MAX_MEDIAN_USD = {
    "monthly_expenditure": 1_000.0,
    "monthly_income": 1_000.0,
    "monthly_food_spend": 700.0,
    "monthly_goods_spend": 700.0,
    "annual_goods_spend": 8_000.0,
    "monthly_energy_spend": 150.0,
    "monthly_airtime_spend": 100.0,
    "tariff_peak": 10.0,
    "tariff_offpeak": 10.0,
}
_BUSINESS_FACTOR = 5.0  # For a survey with no homes.
_COMMUNITY_FACTOR = 2.0  # One community of many may be unusual.
_NAMED_FACTOR = 3.0  # Where the header itself says "a day", only a far larger excess is doubted.
# Where appliances are unknown: the least use of the Multi-Tier Framework's tiers 4 and 5 (World Bank, 2015).
_HOME_KWH_PER_DAY, _ANY_KWH_PER_DAY = 3.4, 8.2
_QUESTIONS = {"currency": "Which currency is this?", "period": "Which period does the metered use cover?"}
_UNKNOWN_APPLIANCE_W = 200.0
_ALWAYS_OWNED = {"lights": None, "phone_charger": None}  # Interviews often leave them out.


@dataclass(frozen=True)
class UnitDoubt:
    """A column whose values cannot be true in the unit that it was read in."""

    column: str
    evidence: str
    asks: AskedUnit
    fix: str
    answers: int
    is_settled: bool  # Whether the user has stated the unit.

    @property
    def question(self) -> str:
        return _QUESTIONS[self.asks]

    @property
    def needs_answer(self) -> bool:
        """One or two customers may just be unusual, and get only a warning."""
        return not self.is_settled and self.answers >= MIN_ANSWERS


def refuse_impossible_units(survey: Survey) -> None:
    """Stop at money or metered use that cannot be true in the unit that it was read in.

    Money is questioned where no currency was given and the median home's amount is beyond `MAX_MEDIAN_USD`.
    Metered use is questioned where no period was given and the median home uses more than its appliances
    could if they never went off. A unit that the user has stated is never questioned.

    Args:
        survey: As `read_survey` or `survey_from_records` gives it.

    Raises:
        InputError: With a question for each unit, and the lines of a mapping that answer it.
    """
    if len(survey.customers) < MIN_ANSWERS:  # Too few to question, and a single forecast must be quick.
        return
    problems = [
        Problem(
            f"{doubt.question} {doubt.evidence}", doubt.fix, survey.name, column=doubt.column, asks=doubt.asks
        )
        for doubt in (*currency_doubts(survey), *use_doubts(survey))
        if doubt.needs_answer
    ]
    if problems:
        raise InputError(problems)


def with_stated_units(survey: Survey, *columns: str) -> Survey:
    """The survey with the units of `columns` settled: "currency", or those of `USE_COLUMNS`.

    For a caller that has put in values whose unit it knows, such as a meter's.
    """
    units = survey.trace.units | dict.fromkeys(columns, "stated")
    return replace(survey, trace=survey.trace.model_copy(update={"units": units}))


def currency_doubts(survey: Survey) -> Iterator[UnitDoubt]:
    """The first column of money, if any, that is too large to be dollars."""
    for column, most_usd in MAX_MEDIAN_USD.items():
        amounts = survey.cells(column)
        if not (amounts > most_usd).any():
            continue
        in_usd = (amounts > 0) & (survey.cells("currency") == "USD")
        homes = in_usd & _may_be_home(survey)
        rows, most_usd = (homes, most_usd) if homes.any() else (in_usd, most_usd * _BUSINESS_FACTOR)
        if found := _too_high(survey, rows, amounts / most_usd, 1.0, _COMMUNITY_FACTOR):
            rows, where = found
            yield UnitDoubt(
                column,
                f"The median {column}{where} is {np.median(amounts[rows]):,.0f} USD, which suggests that the "
                "money is not in dollars",
                "currency",
                'Put a line such as currency = "KES" at the top of a mapping file (--mapping), or give '
                "each row "
                "a currency; and put the rate under [units_per_usd] in the project. If it is dollars, put "
                'currency = "USD".',
                int(rows.sum()),
                survey.trace.units.get("currency") == "stated",
            )
            return


def use_doubts(survey: Survey) -> Iterator[UnitDoubt]:
    """The columns of metered use that are too large to be kWh a day."""
    for column in USE_COLUMNS:
        kwh, basis = survey.cells(column), survey.trace.units.get(column)
        if np.count_nonzero(kwh > 0) < MIN_ANSWERS:
            continue
        bound = (
            "its appliances, never switched off, would use"
            if survey.has("appliances_owned")
            else "few homes reach"
        )
        most_kwh, limit = _most_kwh_per_day(survey), 1.0 if basis == "assumed" else _NAMED_FACTOR
        if found := _too_high(survey, (kwh > 0) & _may_be_home(survey), kwh / most_kwh, limit, _NAMED_FACTOR):
            rows, where = found
            yield UnitDoubt(
                column,
                f"As read, the median home{where} uses {np.median(kwh[rows]):,.2f} kWh a day, where {bound} "
                f"{np.median(most_kwh[rows]):,.2f}",
                "period",
                f'In a mapping file (--mapping), under [columns.{column}], put per = "month" (or "week" or '
                '"year"), '
                'and scale = 0.001 if it is in Wh. If it is kWh a day, put per = "day".',
                int(rows.sum()),
                basis == "stated",
            )


def _too_high(
    survey: Survey, rows: NDArray[np.bool_], ratios: Floats, limit: float, community_limit: float
) -> tuple[NDArray[np.bool_], str] | None:
    """All the rows or one community's, if their median ratio is over the limit, and words for where."""
    if rows.any() and np.median(ratios[rows]) > limit:
        return rows, ""
    if not (high := rows & (ratios > community_limit)).any():
        return None
    places, names = pd.factorize(survey.cells("community"))
    answers = np.bincount(places, rows)
    for place in np.flatnonzero(
        (answers >= MIN_COMMUNITY_ANSWERS) & (np.bincount(places, high) > answers / 2)
    ):
        return rows & (places == place), f" of {names[place]}"
    return None


def _may_be_home(survey: Survey) -> NDArray[np.bool_]:
    places, kinds = pd.factorize(survey.cells("customer_type"))
    is_home = np.array([*(kind == ("home",) for kind in kinds), True])[places]
    return np.asarray(is_home & ~survey.counted_rows())


def _most_kwh_per_day(survey: Survey) -> Floats:
    """What each home's appliances, owned and planned, would use at their rated power all day."""
    customers, ratings = survey.customers, _ratings()

    def watts(column: str, always: dict[str, None]) -> Floats:
        places, lists = pd.factorize(survey.cells(column))
        totals = [
            sum(
                (rating := ratings.get(name, (_UNKNOWN_APPLIANCE_W, 1)))[0] * max(count or 0, rating[1])
                for name, count in (always | dict(items)).items()
            )
            for items in lists
        ]
        return np.asarray(np.array([*totals, np.nan])[places])

    rated_w = watts("appliances_owned", _ALWAYS_OWNED) + np.nan_to_num(watts("appliances_planned", {}))
    bulb_w, bulbs = ratings["lights"]
    rated_w += np.fmax(survey.cells("lights") - bulbs, 0) * bulb_w
    unknown = np.where(customers["customer_type"].isna(), _ANY_KWH_PER_DAY, _HOME_KWH_PER_DAY)
    return np.where(np.isnan(rated_w), unknown, rated_w * 24 / 1000)


@cache
def _ratings() -> dict[str, tuple[float, int]]:
    """Each appliance's watts, and how many an owner usually has."""
    from data_contracts.appliances.catalogue import read_catalogue  # It imports this package.

    known = read_catalogue().appliances.items()
    return {name: (appliance.power_w, appliance.quantity) for name, appliance in known if name != "other"}
