"""What is doubtful in a survey that could be read, and which results each doubt weakens."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from difflib import get_close_matches
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from data_contracts.errors import InputError
from data_contracts.remedies import Remedy
from data_contracts.results import Floats, Result
from data_contracts.survey.columns import APPLIANCE_NAMES, COLUMNS, USUAL_COMMUNITY_CUSTOMERS
from data_contracts.survey.currencies import MONEY_COLUMNS
from data_contracts.survey.drafting.hints import header_score
from data_contracts.survey.frame import ONE_COMMUNITY
from data_contracts.survey.model import (
    EXPENDITURE_PARTS,
    MAX_MONTHLY_BUDGET_USD,
    MIN_MONTHLY_BUDGET_USD,
    Survey,
    believable_budget,
)
from data_contracts.survey.units import UnitDoubt, currency_doubts, use_doubts
from data_contracts.survey.units import refuse_impossible_units as refuse_impossible_units
from data_contracts.survey.units import with_stated_units as with_stated_units
from data_contracts.tables import fold
from data_contracts.tables.words import counted, listed, row_list

FindingKind = Literal[
    "duplicates", "similar_communities", "missing_answers", "implausible_values", "impossible_budgets",
    "unknown_appliances", "ignored_columns", "unmapped_columns", "no_exchange_rate", "impossible_units",
    "few_rows",
]  # fmt: skip

FORECAST, LOAD, GROUPS, ABILITY = "demand forecast", "load profile", "wealth groups", "ability to pay"
TOTALS, WEATHER, TRAINING = "community totals", "solar yield", "model training"
MAX_ROWS_LISTED = 100
MIN_ROWS_OF_OWN_COMMUNITIES = 6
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
    "tariff_usd_per_kwh": (0, 5),
    "kwh_per_day": (0, 100),
    "kwh_peak_per_day": (0, 100),
    "kwh_offpeak_per_day": (0, 100),
}
FEW_FOR_A_GRID = 30
_MOST_OF_AN_APPLIANCE = 50
_MOST_DEGREES_FROM_CENTRE = 0.5


class Finding(Result):
    """One doubt about a survey, with its rows and the results that it weakens."""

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
    if (marked := np.asarray(affected, dtype=bool)).any():
        rows = survey.customers.index[marked].tolist()
        yield Finding(
            kind=kind,
            message=f"{message}: {row_list(rows)}.",
            weakens=weakens,
            count=len(rows),
            rows=rows[:MAX_ROWS_LISTED],
            column=column,
        )


def with_doubts(survey: Survey, *, suggest_columns: bool = False) -> Survey:
    """The survey with its `doubts` among its warnings, so that every result repeats them."""
    found = [*(unmapped_columns(survey) if suggest_columns else ()), *doubts(survey)]
    return replace(survey, warnings=(*survey.warnings, *map(str, found))) if found else survey


def doubts(survey: Survey) -> Iterator[Finding]:
    """The findings that no later stage would notice and warn of."""
    yield from doubtful_currency(survey)
    yield from doubtful_use(survey)
    if len(survey.customers) > 1:
        yield from duplicates(survey)
        yield from similar_communities(survey)
        yield from odd_communities(survey)
        yield from partial_sums(survey)
    yield from implausible_values(survey)


def duplicates(survey: Survey) -> Iterator[Finding]:
    """Rows that share a customer's code, or every answer."""
    customers = survey.customers
    same_id = np.zeros(len(customers), dtype=bool)
    if len(set(survey.cells("customer_id"))) < len(customers):
        same_id = customers.duplicated(["community", "customer_id"], keep=False).to_numpy()
    message = "A customer_id comes more than once in a community, and each row counts as a customer"
    yield from _about_rows(survey, same_id, "duplicates", message, [TOTALS, TRAINING], "customer_id")
    # Short forms are often answered alike. A shared place or meter reading, though, is no chance.
    marks = [np.nan_to_num(survey.cells(name)) for name in ("latitude", "longitude", "kwh_per_day")]
    telling = ((marks[0] != 0) | (marks[2] != 0)) & ~same_id
    telling &= pd.Index(marks[0] + np.pi * marks[1] + np.e * marks[2]).duplicated(keep=False)
    if telling.any():
        answers = customers[telling].drop(columns="customer_id").dropna(axis=1, how="all")
        if answers.shape[1] >= 8:
            copies = customers.index.isin(answers.index[answers.duplicated(keep=False)])
            message = "All answers are the same as another customer's"
            yield from _about_rows(survey, copies, "duplicates", message, [TOTALS, TRAINING], None)


def partial_sums(survey: Survey) -> Iterator[Finding]:
    """Rows whose expenditure cannot be summed from its parts, or is only one of them."""
    name, parts = "monthly_expenditure", list(filter(survey.has, EXPENDITURE_PARTS))
    if parts and (lacking := survey.lacks_a_part()).any():
        message = f"{name} is unknown in {lacking.sum():,} of {len(lacking):,} rows"
        message += ", since a part of its sum is"
        yield from _about_rows(survey, lacking, "missing_answers", message, [ABILITY], name)
    if len(parts) == 1:
        alone = survey.customers[parts[0]].notna() & survey.customers[name].isna()
        message = f"{name} is taken to be {parts[0]} alone, which understates it"
        yield from _about_rows(survey, alone, "missing_answers", message, [ABILITY], name)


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
    """Columns that some left blank, and those that results need and nobody answered."""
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


def _odd(survey: Survey, affected: ArrayLike, column: str, message: str) -> Iterator[Finding]:
    return _about_rows(
        survey, affected, "implausible_values", f"{column} {message}", _weakens(column), column
    )


def implausible_values(survey: Survey) -> Iterator[Finding]:
    """Answers that are more often a slip, a code or another unit than the truth."""
    customers = survey.customers
    for name, (low, high) in _USUAL_RANGE.items():
        values = survey.cells(name)
        message = f"is outside the usual {low:,} to {high:,}, and is used as it stands"
        yield from _odd(survey, (values < low) | (values > high), name, message)
    for name in (name for name in customers.columns if name in MONEY_COLUMNS or name not in COLUMNS):
        values = survey.cells(name)
        if values.dtype == np.float64 and (large := np.abs(values) >= 88).any():
            coded = large & np.isin(
                values, [-9999, -999, -888, -99, -88, 888, 999, 8888, 9999, 99999, 999999]
            )
            # In a long survey some true amounts are 999. A code is commoner than the amounts beside it.
            if coded.sum() > 3 * np.isin(values, [887, 889, 997, 998, 1001, 9998, 10001]).sum():
                message = "may hold a code for no answer (if so, list it under missing in a mapping)"
                yield from _odd(survey, coded, name, message)
    for name in ("appliances_owned", "appliances_planned"):
        lists = survey.cells(name)
        many = {
            items
            for items in set(lists)
            if any((count or 0) > _MOST_OF_AN_APPLIANCE for _, count in items or ())
        }
        if many:
            message = f"has over {_MOST_OF_AN_APPLIANCE} of one appliance"
            yield from _odd(survey, [items in many for items in lists], name, message)


def odd_communities(survey: Survey) -> Iterator[Finding]:
    """Customers far from their community, and sizes that do not fit its rows."""
    customers = survey.customers
    community, names = pd.factorize(survey.cells("community"))
    if survey.has("latitude") or survey.has("longitude"):
        place = customers[["latitude", "longitude"]]
        away = np.abs(place.to_numpy() - place.groupby(community).median().to_numpy()[community])
        stray = (away > _MOST_DEGREES_FROM_CENTRE).any(axis=1) | (place.to_numpy() == 0).all(axis=1)
        yield from _odd(
            survey, stray, "latitude", "or longitude is far from the rest of the community, or both are 0"
        )
    if survey.has(name := "community_customers"):
        stated, highest = survey.cells(name), np.full(len(names), np.nan)
        np.fmax.at(highest, community, stated)
        yield from _odd(
            survey, stated < highest[community], name, "differs within a community, and the highest is used"
        )
        too_few = (highest < np.bincount(community))[community]
        yield from _odd(survey, too_few, name, "is less than the number of customers surveyed")
    elif len(names) == len(community) >= MIN_ROWS_OF_OWN_COMMUNITIES:
        message = "differs in every row, so each customer counts as a mini-grid of their own"
        yield from _odd(survey, community >= 0, "community", message)


def _budgets_usd(survey: Survey) -> dict[str, Floats]:
    return {
        "monthly_expenditure": survey.monthly_expenditure_usd(),
        "monthly_income": survey.money_usd("monthly_income"),
    }


def doubtful_currency(survey: Survey) -> Iterator[Finding]:
    """Local money read as dollars would make every community look viable."""
    return _unit_findings(currency_doubts(survey), [ABILITY])


def doubtful_use(survey: Survey) -> Iterator[Finding]:
    """A month's use read as a day's would make every system thirty times too large."""
    return _unit_findings(use_doubts(survey), [FORECAST, TRAINING])


def _unit_findings(found: Iterable[UnitDoubt], weakens: list[str]) -> Iterator[Finding]:
    for doubt in found:
        yield Finding(
            kind="impossible_units" if doubt.needs_answer else "implausible_values",
            message=f"{doubt.evidence}. " + ("It is used as stated." if doubt.is_settled else doubt.fix),
            weakens=weakens,
            count=doubt.answers,
            column=doubt.column,
        )


def impossible_budgets(survey: Survey) -> Iterator[Finding]:
    """Incomes and expenditures that are set aside, by community; or the exchange rates that are lacking."""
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
    """Appliances whose names are not in `catalogue`."""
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


def few_rows(survey: Survey) -> Iterator[Finding]:
    """Communities whose handful of rows would be costed as the whole village."""
    unsized = survey.customers["community"][survey.customers["community_customers"].isna()]
    sized = set(survey.customers["community"][survey.customers["community_customers"].notna()])
    sizes = unsized.value_counts().sort_index()
    if few := [
        f"{name} ({rows})" for name, rows in sizes.items() if rows < FEW_FOR_A_GRID and name not in sized
    ]:
        message = (
            f"These have few rows, which are taken to be all who will connect: {listed(few, len(few))}. "
            + Remedy.GIVE_SIZES
        )
        yield Finding(kind="few_rows", message=message, weakens=[TOTALS], count=len(few))


def unread_community_column(survey: Survey) -> str | None:
    """An ignored column that seems to name the communities, where all rows were taken as one."""
    if not (survey.customers["community"] == ONE_COMMUNITY).all():
        return None
    return next(
        (header for header in survey.ignored_columns[:500] if header_score(header, "community")), None
    )


def unmapped_columns(survey: Survey) -> Iterator[Finding]:
    """Ignored columns whose names suggest something that the survey lacks."""
    if not survey.ignored_columns:
        return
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
        message = f"Some ignored columns look useful: {pairs}. {Remedy.MAP_USEFUL_COLUMNS}"
        weakens = list(dict.fromkeys(result for name in likely for result in _weakens(name)))
        yield Finding(kind="unmapped_columns", message=message, weakens=weakens, count=len(likely))


def ignored_columns(survey: Survey) -> Iterator[Finding]:
    """The columns that were not read."""
    if names := survey.ignored_columns:
        message = f"Ignored {counted(len(names), 'column')}: {listed(names, len(names), 40)}."
        yield Finding(kind="ignored_columns", message=message, weakens=[], count=len(names))
