"""A survey that has been read and checked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats
from data_contracts.survey.columns import COUNTED
from data_contracts.survey.trace import Trace

# No household lives on less or, off the grid, reports more: such answers are codes, counts or slips.
MIN_MONTHLY_BUDGET_USD = 1.0
MAX_MONTHLY_BUDGET_USD = 50_000.0
EXPENDITURE_PARTS = ("monthly_food_spend", "monthly_goods_spend", "annual_goods_spend")

# The quick way is private to pandas, so a later release may lack it.
_column_at = getattr(pd.DataFrame, "_get_column_array", lambda frame, place: frame.iloc[:, place])


@dataclass(frozen=True)
class Survey:
    """A survey as read: a row for each customer, in all our columns and any `extra_*`.

    Columns are float64, or object for text. `customer_id`, `community` and `currency` are never unknown. The
    index is the row's number in its file. Only `customers`, `name`, `digest` and `warnings` are public.

    Attributes
    ----------
    customers
        The answers. Money is in each row's `currency`, and metered use is in kWh a day.
    name
        The file's name, for messages.
    digest
        A SHA-256 of what was read and of the mapping, which results cite.
    units_per_usd
        Exchange rates by ISO code.
    warnings
        What was assumed or left out on reading, and the doubts about the answers.
    ignored_columns
        The headers that were not read.
    skipped_rows
        The rows that were left out for their problems.
    trace
        Where each column came from, a few rows as typed, and the answers that matched nothing.

    Examples
    --------
    >>> from data_contracts import survey_from_records
    >>> survey_from_records([{"community": "Mto", "lights": 4}]).customers["lights"].tolist()
    [4.0]
    """

    customers: pd.DataFrame = field(repr=False)
    name: str = "survey"
    digest: str = ""
    units_per_usd: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    ignored_columns: tuple[str, ...] = ()  # Their names only: what they held is never kept.
    skipped_rows: tuple[int, ...] = ()
    trace: Trace = field(default_factory=Trace, repr=False)

    def cells(self, column: str) -> NDArray[Any]:
        """A column's values, read-only. Making a Series of each would take a third of a single forecast."""
        values = np.asarray(_column_at(self.customers, self.customers.columns.get_loc(column))).view()
        values.flags.writeable = False
        return values

    def has(self, column: str) -> bool:
        """Whether anyone answered."""
        return column in self.customers and bool(self.customers[column].notna().any())

    def counted_rows(self) -> NDArray[np.bool_]:
        """The rows that stand for a count of customers of one type, and so hold no answers."""
        if COUNTED not in self.customers:
            return np.zeros(len(self.customers), dtype=bool)
        return np.asarray(self.customers[COUNTED] == 1)

    def communities(self) -> Iterator[tuple[str, Self]]:
        """Each community's own survey, by name."""
        for name, rows in self.customers.groupby("community", sort=True):
            yield name, replace(self, customers=rows)

    def customers_per_row(self) -> Floats:
        """How many connections each row stands for.

        Weights are relative within a community. They sum to `community_customers`, or else to its rows.
        """
        community, _ = pd.factorize(self.cells("community"))
        rows = np.bincount(community)
        weight = self.cells("weight")
        given = ~np.isnan(weight)
        weight_sum = np.bincount(community, np.where(given, weight, 0.0))
        mean_weight = weight_sum / np.maximum(np.bincount(community, given), 1)
        weight = np.where(weight_sum[community] > 0, np.where(given, weight, mean_weight[community]), 1.0)
        total = np.full(len(rows), np.nan)
        np.fmax.at(total, community, self.cells("community_customers"))
        total = np.where(np.isnan(total), rows, total).round()
        return np.asarray(weight * (total / np.bincount(community, weight))[community], dtype=np.float64)

    def money_usd(self, column: str) -> Floats:
        """A column of money in USD. Raises `InputError` if a currency with amounts has no rate."""
        amounts = np.asarray(self.cells(column), np.float64)
        if np.isnan(amounts).all():
            return np.array(amounts)
        currency, codes = pd.factorize(self.cells("currency"))
        known = {"USD": 1.0, **self.units_per_usd}
        rates = np.array([known.get(code, np.nan) for code in codes])[currency]
        if unknown := sorted(set(codes[currency[np.isnan(rates) & ~np.isnan(amounts)]])):
            raise InputError(
                Problem(
                    f"No exchange rate for {code}",
                    f"Give a project file (--project) with the line [units_per_usd] and, "
                    f"under it, {code} = the {code} that one USD buys.",
                    file=self.name,
                    column="currency",
                )
                for code in unknown
            )
        return np.asarray(amounts / rates, dtype=np.float64)

    def monthly_expenditure_usd(self) -> Floats:
        """As answered, or else the sum of its parts (Nepal thesis, equation 1).

        The sum is unknown where a customer left out a part that others in the community answered.
        """
        whole = self.money_usd("monthly_expenditure")
        if not np.isnan(whole).any():
            return whole
        food, goods = self.money_usd("monthly_food_spend"), self.money_usd("monthly_goods_spend")
        parts = np.array([food, goods, self.money_usd("annual_goods_spend") / 12])
        summed = np.where(np.isnan(parts).all(axis=0) | self.lacks_a_part(), np.nan, np.nansum(parts, axis=0))
        return np.where(np.isnan(whole), summed, whole)

    def lacks_a_part(self) -> NDArray[np.bool_]:
        """The rows whose expenditure would be a sum, but for a part that their neighbours answered."""
        given = ~np.isnan([self.cells(name) for name in EXPENDITURE_PARTS])
        summed = given.any(axis=0) & np.isnan(self.cells("monthly_expenditure"))
        if not summed.any():
            return np.asarray(summed)
        community, _ = pd.factorize(self.cells("community"))
        asked = np.array([np.bincount(community, part)[community] > 0 for part in given])
        return np.asarray(summed & (asked & ~given).any(axis=0))


def believable_budget(monthly_usd: Floats) -> Floats:
    """A household's monthly income or expenditure, with the answers that cannot be true made unknown."""
    believable = (monthly_usd >= MIN_MONTHLY_BUDGET_USD) & (monthly_usd <= MAX_MONTHLY_BUDGET_USD)
    return np.where(believable, monthly_usd, np.nan)
