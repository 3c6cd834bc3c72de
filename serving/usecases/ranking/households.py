"""What one community's survey answers say, before any system is designed for it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_contracts.results import Estimate, Floats, Ints
from data_contracts.streams import random_stream
from data_contracts.survey.model import MAX_MONTHLY_BUDGET_USD, MIN_MONTHLY_BUDGET_USD
from data_contracts.viability import AbilityToPay
from simulator.ranking.results import CommunityResult
from simulator.viability.mix import whole_customers
from simulator.viability.spending import ENOUGH_ANSWERS, Budgets, draw_monthly_spending_usd
from training.forecasting.communities import CommunityForecast

_FEW_FOR_A_GRID = 20
NO_MONEY_ANSWERS = (
    "Not ranked: no surveyed customer gave a usable monthly_expenditure or monthly_income, "
    "so what it can afford is unknown."
)


@dataclass(frozen=True)
class Households:
    """One community's rows, with what the models made of each."""

    name: str
    rows: pd.DataFrame
    customers_per_row: Floats
    groups: Ints
    group_count: int
    budgets: Budgets
    forecast: CommunityForecast

    @property
    def customers(self) -> Ints:
        """By wealth group."""
        return whole_customers(self.customers_per_row @ np.eye(self.group_count)[self.groups])

    @property
    def usable_answers(self) -> int:
        return int((~np.isnan(self.budgets.monthly_usd) & (self.customers_per_row > 0)).sum())

    def demand_scale(self, samples: int, seed: int) -> Floats:
        """Draws of demand as a multiple of its mean."""
        if self.forecast.mean_kwh_per_day == 0:
            return np.ones(samples)
        totals = self.forecast.draw(samples, random_stream(seed, "demand", self.name))
        return totals / self.forecast.mean_kwh_per_day

    def demand_estimate(self, mean_kwh_per_day: float) -> Estimate:
        """The forecast's relative range, about the level that the system is designed for."""
        forecast = self.forecast.kwh_per_day
        if forecast.mean == 0:
            return Estimate.from_samples([mean_kwh_per_day])
        return Estimate(**{name: value * (mean_kwh_per_day / forecast.mean) for name, value in forecast})

    def monthly_spending_usd(self, settings: AbilityToPay, samples: int, seed: int) -> Floats | None:
        if not self.usable_answers:
            return None
        return draw_monthly_spending_usd(
            self.budgets.monthly_usd,
            self.customers_per_row,
            self.groups,
            self.group_count,
            settings.statistic,
            samples,
            random_stream(seed, "spending", self.name),
        )

    def result(self, latitude: float | None, longitude: float | None) -> CommunityResult:
        """The part of a result that needs no simulation."""
        usable, from_income = self.usable_answers, self.budgets.from_income
        return CommunityResult(
            community=self.name,
            customers=int(self.customers.sum()),
            surveyed=len(self.rows),
            reason=None if usable else NO_MONEY_ANSWERS,
            latitude=latitude,
            longitude=longitude,
            kwh_per_day=self.forecast.kwh_per_day,
            forecast_kwh_per_day=self.forecast.mean_kwh_per_day,
            ability_from=(
                None
                if not usable
                else "income"
                if from_income >= usable
                else "both"
                if from_income
                else "expenditure"
            ),
            warnings=[*self._size_warnings(), *self._money_warnings(), *self.forecast.warnings],
        )

    def _size_warnings(self) -> Iterator[str]:
        if len(self.rows) < _FEW_FOR_A_GRID and self.rows["community_customers"].isna().all():
            yield (
                f"The {len(self.rows)} surveyed are taken to be all who will connect, so each bears much "
                "of the site's cost. If they are a sample, give community_customers."
            )

    def _money_warnings(self) -> Iterator[str]:
        rows, usable, budgets = len(self.rows), self.usable_answers, self.budgets
        if budgets.set_aside:
            yield (
                f"{budgets.set_aside:,} of {rows:,} answers on income or expenditure cannot be true (under "
                f"{MIN_MONTHLY_BUDGET_USD:,.0f} or over {MAX_MONTHLY_BUDGET_USD:,.0f} USD a month) and "
                "were set aside" + (". The range of what it can afford is wider for it." if usable else ".")
            )
        if usable and (blank := int(np.isnan(budgets.monthly_usd).sum()) - budgets.set_aside):
            yield f"{blank:,} of {rows:,} customers gave no income or expenditure, which widens the range."
        if budgets.from_income:
            whose = "" if budgets.from_income >= usable else f" for {budgets.from_income:,} customers"
            yield f"Ability to pay rests on income{whose}, which is a weaker guide than expenditure."
        if 0 < usable < ENOUGH_ANSWERS:
            yield f"Too few usable answers on money ({usable}) to rely on: survey more customers."
