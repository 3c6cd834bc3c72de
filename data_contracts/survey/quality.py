"""What is doubtful in a survey that could be read, and which results each doubt weakens."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from difflib import get_close_matches
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from data_contracts.errors import InputError
from data_contracts.results import Floats, Result
from data_contracts.survey.columns import APPLIANCE_NAMES, COLUMNS, USUAL_COMMUNITY_CUSTOMERS
from data_contracts.survey.currencies import MONEY_COLUMNS
from data_contracts.survey.drafting.hints import header_score
from data_contracts.survey.frame import ONE_COMMUNITY
from data_contracts.survey.model import (
    MAX_MONTHLY_BUDGET_USD,
    MIN_MONTHLY_BUDGET_USD,
    Survey,
    believable_budget,
)
from data_contracts.tables import fold
from data_contracts.tables.words import counted, listed, row_list

FindingKind = Literal[
    "duplicates", "similar_communities", "missing_answers", "implausible_values", "impossible_budgets",
    "unknown_appliances", "ignored_columns", "unmapped_columns", "no_exchange_rate",
]  # fmt: skip

FORECAST, LOAD, GROUPS, ABILITY = "demand forecast", "load profile", "wealth groups", "ability to pay"
TOTALS, WEATHER, TRAINING = "community totals", "solar yield", "model training"
MAX_ROWS_LISTED = 100
_MAX_PAIRS = 50

_WEAKENS = {
    "community": [TOTALS],
    "community_customers": [TOTALS],
    "weight": [TOTALS],
    "latitude": [WEATHER],
    "longitude": [WEATHER],
    "customer_type": [FORECAST, LOAD],
    "education": [GROUPS],
    "bank_account": [GROUPS],
    "wtp_package": [GROUPS, LOAD],
    "appliances_owned": [FORECAST, LOAD, GROUPS],
    "appliances_planned": [FORECAST, LOAD, GROUPS],
    **{name: [ABILITY] for name in COLUMNS if re.search("expenditure|income|food|goods", name)},
    **{name: [TRAINING] for name in COLUMNS if name.startswith("kwh")},
}
# Beyond these an answer is more often a slip or another unit than the truth.
_USUAL_RANGE = {
    "community_customers": (1, USUAL_COMMUNITY_CUSTOMERS),
    "household_size": (1, 40),
    "lights": (0, 100),
    "months_connected": (0, 360),
    "kwh_per_day": (0, 100),
    "kwh_peak_per_day": (0, 100),
    "kwh_offpeak_per_day": (0, 100),
}
_MOST_OF_AN_APPLIANCE = 50
_MOST_DEGREES_FROM_CENTRE = 0.5
_HIGH_MEDIAN_BUDGET_USD = 1_500


class Finding(Result):
    kind: FindingKind
    message: str
    weakens: list[str]
    """The results that it makes less reliable."""
    count: int
    """The rows affected, or for columns their number."""
    rows: list[int] = []
    """The first of those rows, as the spreadsheet numbers them."""
    column: str | None = None
    community: str | None = None

    def __str__(self) -> str:
        return self.message + (f" This weakens: {', '.join(self.weakens)}." if self.weakens else "")


def _weakens(column: str) -> list[str]:
    return _WEAKENS.get(column, [FORECAST])


def _about_rows(
    survey: Survey,
    affected: ArrayLike,
    kind: FindingKind,
    message: str,
    weakens: list[str],
    column: str | None,
) -> Iterator[Finding]:
    """A finding, if any row is affected. It names those rows after `message`."""
    if rows := survey.customers.index[np.asarray(affected, dtype=bool)].tolist():
        yield Finding(
            kind=kind,
            message=f"{message}: {row_list(rows)}.",
            weakens=weakens,
            count=len(rows),
            rows=rows[:MAX_ROWS_LISTED],
            column=column,
        )


def duplicates(survey: Survey) -> Iterator[Finding]:
    customers = survey.customers
    same_id = customers.duplicated(["community", "customer_id"], keep=False)
    message = "A customer_id comes more than once in a community, and each row counts as a customer"
    yield from _about_rows(survey, same_id, "duplicates", message, [TOTALS, TRAINING], "customer_id")
    # Short forms are often answered alike. A shared place or meter reading, though, is no chance.
    telling = customers[customers[["latitude", "kwh_per_day"]].fillna(0).any(axis=1) & ~same_id]
    answers = telling.drop(columns="customer_id").dropna(axis=1, how="all")
    if answers.shape[1] >= 8:
        copies = customers.index.isin(answers.index[answers.duplicated(keep=False)])
        message = "All answers are the same as another customer's"
        yield from _about_rows(survey, copies, "duplicates", message, [TOTALS, TRAINING], None)


def similar_communities(survey: Survey) -> Iterator[Finding]:
    """Names one slip apart. Numbers and single letters tell places apart: "Turkana 1", "Ward B"."""
    sizes = Counter(survey.customers["community"].tolist())
    met: dict[tuple[str, ...], str] = {}
    pairs: dict[tuple[str, str], None] = {}
    for name in sorted(sizes, key=lambda name: (-sizes[name], name)):
        words = re.findall(r"\d+|[^\d_]+", fold(name))
        marks = [word.lstrip("0") for word in words if re.fullmatch(r"\d+|.|[ivx]+", word)]
        letters = "".join(word for word in words if not re.fullmatch(r"\d+|.|[ivx]+", word))[:60]
        # Two names are a slip apart if dropping a letter from either or both makes them equal.
        shorter = [letters[:i] + letters[i + 1 :] for i in range(len(letters))] if len(letters) > 4 else []
        for key in (letters, *shorter):
            if (other := met.setdefault((key, *marks), name)) != name:
                pairs[name, other] = None
    for name, other in list(pairs)[:_MAX_PAIRS]:
        message = f"Is {name!r} the same community as {other!r}? The first is counted on its own"
        affected = survey.customers["community"] == name
        for finding in _about_rows(survey, affected, "similar_communities", message, [TOTALS], "community"):
            yield finding.model_copy(update={"community": name})


def missing_answers(survey: Survey) -> Iterator[Finding]:
    total = len(survey.customers)
    for name, cells in survey.customers.items():
        blank = cells.isna().to_numpy()
        if not blank.all() and name != "community_customers":
            message = f"{name} has no answer in {blank.sum():,} of {total:,} rows"
            yield from _about_rows(survey, blank, "missing_answers", message, _weakens(name), name)
    budgets = [name for name in COLUMNS if _WEAKENS.get(name) == [ABILITY]]
    for column, given, message in (
        ("appliances_owned", ["appliances_owned"], "Nobody's appliances are known."),
        ("monthly_expenditure", budgets, "Nobody's expenditure or income is known."),
    ):
        if not any(map(survey.has, given)):
            yield Finding(
                kind="missing_answers", message=message, weakens=_weakens(column), count=total, column=column
            )


def implausible_values(survey: Survey) -> Iterator[Finding]:
    customers = survey.customers

    def odd(affected: ArrayLike, column: str, message: str) -> Iterator[Finding]:
        return _about_rows(
            survey, affected, "implausible_values", f"{column} {message}", _weakens(column), column
        )

    for name, (low, high) in _USUAL_RANGE.items():
        outside = (customers[name] < low) | (customers[name] > high)
        yield from odd(outside, name, f"is outside the usual {low:,} to {high:,}, and is used as it stands")
    for name in customers.select_dtypes("float64"):
        if name in MONEY_COLUMNS or name not in COLUMNS:
            coded = customers[name].isin([-9999, -999, -888, -99, -88, 888, 999, 8888, 9999, 99999, 999999])
            # In a long survey some true amounts are 999. A code is commoner than the amounts beside it.
            beside = customers[name].isin([887, 889, 997, 998, 1001, 9998, 10001])
            if coded.sum() > 3 * beside.sum():
                message = "may hold a code for no answer (if so, list it under missing in a mapping)"
                yield from odd(coded, name, message)
    for name in ("appliances_owned", "appliances_planned"):
        codes, lists = pd.factorize(customers[name])
        many = [any((count or 0) > _MOST_OF_AN_APPLIANCE for _, count in items) for items in lists.tolist()]
        yield from odd(
            np.array([*many, False])[codes], name, f"has over {_MOST_OF_AN_APPLIANCE} of one appliance"
        )
    by_community = customers.groupby("community", sort=False)
    place = customers[["latitude", "longitude"]]
    away = (place - by_community[["latitude", "longitude"]].transform("median")).abs().max(axis=1)
    stray = (away > _MOST_DEGREES_FROM_CENTRE) | (place == 0).all(axis=1)
    yield from odd(stray, "latitude", "or longitude is far from the rest of the community, or both are 0")
    stated = by_community["community_customers"]
    differs = customers["community_customers"] < stated.transform("max")
    yield from odd(differs, "community_customers", "differs within a community, and the highest is used")
    too_few = stated.transform("max") < stated.transform("size")
    yield from odd(too_few, "community_customers", "is less than the number of customers surveyed")


def _budgets_usd(survey: Survey) -> dict[str, Floats]:
    return {
        "monthly_expenditure": survey.monthly_expenditure_usd(),
        "monthly_income": survey.money_usd("monthly_income"),
    }


def doubtful_currency(survey: Survey) -> Iterator[Finding]:
    """Local money read as dollars would make every community look viable."""
    in_usd = replace(survey, customers=survey.customers[survey.customers["currency"] == "USD"])
    for name, usd in _budgets_usd(in_usd).items():
        if (given := usd[usd > 0]).size and (median := np.median(given)) > _HIGH_MEDIAN_BUDGET_USD:
            message = (
                f"The median {name} is {median:,.0f} USD. If the money is not in dollars, "
                'add a currency column, or a line such as currency = "KES" in a mapping file.'
            )
            yield Finding(
                kind="implausible_values", message=message, weakens=[ABILITY], count=given.size, column=name
            )


def impossible_budgets(survey: Survey) -> Iterator[Finding]:
    try:
        for name in MONEY_COLUMNS:
            survey.money_usd(name)
    except InputError as error:
        for problem in error.problems:
            message = f"{problem.message}, so its amounts were not checked. {problem.fix}"
            yield Finding(
                kind="no_exchange_rate", message=message, weakens=[ABILITY], count=0, column="currency"
            )
        return
    communities = survey.customers["community"]
    for name, usd in _budgets_usd(survey).items():
        answers = Counter(communities[~np.isnan(usd)].tolist())
        impossible = communities[~np.isnan(usd) & np.isnan(believable_budget(usd))]
        for community, rows in impossible.groupby(impossible).groups.items():
            message = (
                f"{community}: {len(rows):,} of {answers[community]:,} answers for {name} are set aside, "
                f"being under {MIN_MONTHLY_BUDGET_USD:,.0f} or over {MAX_MONTHLY_BUDGET_USD:,.0f} "
                "USD a month."
            )
            yield Finding(
                kind="impossible_budgets", message=message, weakens=[ABILITY], count=len(rows),
                rows=rows[:MAX_ROWS_LISTED].tolist(), column=name, community=community,
            )  # fmt: skip


def unknown_appliances(survey: Survey, catalogue: Collection[str] = APPLIANCE_NAMES) -> Iterator[Finding]:
    for column in ("appliances_owned", "appliances_planned"):
        codes, lists = pd.factorize(survey.customers[column])
        strange = [[name for name, _ in items if name not in catalogue] for items in lists.tolist()]
        if names := sorted({name for found in strange for name in found}):
            shown = listed((_with_nearest(name, catalogue) for name in names), len(names), 20)
            message = f"{column} has names that neither the catalogue nor a mapping explains ({shown})"
            affected = np.array([*map(bool, strange), False])[codes]
            yield from _about_rows(survey, affected, "unknown_appliances", message, [LOAD, FORECAST], column)


def _with_nearest(name: str, catalogue: Collection[str]) -> str:
    near = get_close_matches(name, catalogue, n=1, cutoff=0.75)
    return f"{name}: perhaps {near[0]}" if near else name


def unmapped_columns(survey: Survey) -> Iterator[Finding]:
    """Ignored columns whose names suggest something that the survey lacks."""
    lacking = [name for name in COLUMNS if not survey.has(name)]
    if (survey.customers["community"] == ONE_COMMUNITY).all():
        lacking.insert(0, "community")
    likely = {}
    for name in lacking:
        scores = {header: header_score(header, name) for header in survey.ignored_columns[:500]}
        if any(scores.values()):
            likely[name] = max(scores, key=lambda header: scores[header])
    if likely:
        pairs = listed((f"{header!r} for {name}" for name, header in likely.items()), len(likely))
        message = f"Some ignored columns look useful: {pairs}. Draft a mapping with check --suggest-mapping."
        weakens = list(dict.fromkeys(result for name in likely for result in _weakens(name)))
        yield Finding(kind="unmapped_columns", message=message, weakens=weakens, count=len(likely))


def ignored_columns(survey: Survey) -> Iterator[Finding]:
    if names := survey.ignored_columns:
        message = f"Ignored {counted(len(names), 'column')}: {listed(names, len(names), 40)}."
        yield Finding(kind="ignored_columns", message=message, weakens=[], count=len(names))
