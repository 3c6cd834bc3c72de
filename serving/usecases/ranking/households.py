"""What one community's survey answers say, before any system is designed for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.communities.joining import main_type
from data_contracts.distributions import median_of
from data_contracts.project import Project
from data_contracts.results import Estimate, Floats, Ints
from data_contracts.streams import random_stream
from data_contracts.viability import AbilityToPay
from serving.usecases.ranking.pricing import Prices
from simulator.community.buyers import HOUSEHOLDS, Buyers
from simulator.community.lines import LineEstimate, estimate_line
from simulator.demand import price_response
from simulator.ranking.stored import Income
from simulator.viability.mix import whole_customers
from simulator.viability.spending import Budgets, draw_monthly_spending_usd
from training.forecasting.communities import CommunityForecast


@dataclass(frozen=True)
class Households:
    """One community's rows, with what the models made of each."""

    name: str
    rows: pd.DataFrame
    customers_per_row: Floats
    counted: NDArray[np.bool_]
    groups: Ints
    group_count: int
    budgets: Budgets
    forecast: CommunityForecast
    kwh_per_day: Floats
    """The forecast of one of each row's customers."""
    prices: Prices
    stated_line_km: float | None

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

    def months_connected(self, unless_answered: float) -> float:
        """The time that the forecast is for."""
        months = np.nan_to_num(self.rows["months_connected"].to_numpy(), nan=unless_answered)
        return round(float(np.average(months, weights=self.customers_per_row)), 6)

    @cached_property
    def line(self) -> LineEstimate | None:
        if self.stated_line_km is not None:
            return LineEstimate(self.stated_line_km, 0)
        latitude, longitude = (self.rows[name].to_numpy() for name in ("latitude", "longitude"))
        return estimate_line(latitude, longitude, self.customers_per_row.sum())

    @cached_property
    def classes(self) -> Ints:
        """Each row's billing class: the households, then everyone else by their price."""
        is_home = np.array([main_type(kinds) == "home" for kinds in self.rows["customer_type"].tolist()])
        classes = np.full(len(is_home), HOUSEHOLDS)
        classes[~is_home] = 1 + np.unique(self.prices.charged[~is_home], return_inverse=True)[1]
        return classes

    def income(self, project: Project) -> Income:
        if project.revenue == "tariff":
            return "bills"
        return "lesser" if self.prices.is_set.any() else "affordable"

    def buyers(self, project: Project, class_kwh_per_day: Floats | None = None) -> Buyers:
        """With each class's energy from the forecast, unless it is given as what the appliances would use."""
        classes, weights, prices = self.classes, self.customers_per_row, self.prices
        tariffs = np.full(classes.max() + 1, prices.main[0])
        tariffs[classes] = prices.charged
        kwh, assumed = self.kwh_per_day, tariffs
        if class_kwh_per_day is not None:
            kwh = kwh * (class_kwh_per_day / np.maximum(np.bincount(classes, weights * kwh), 1e-30))[classes]
            assumed = np.full(len(tariffs), project.demand.forecast_tariff_usd_per_kwh or np.nan)
            assumed = np.where(np.isnan(assumed), tariffs, assumed)
        elif (prices.forecast_at != prices.charged).any():
            # A class has one forecast price, so rows that have another are moved to it.
            logs = np.log(np.maximum(prices.forecast_at, 1e-9))
            assumed = np.exp(np.bincount(classes, logs) / np.maximum(np.bincount(classes), 1)).round(8)
            moved = assumed[classes] / np.exp(logs)
            kwh = kwh * price_response(np.where(moved, moved, 1), median_of(project.demand.price_elasticity))

        homes = (classes == HOUSEHOLDS) & (weights > 0)
        spending_usd = self.budgets.monthly_usd[homes]
        if np.isnan(spending_usd).all():
            homes, spending_usd = np.zeros_like(homes), np.zeros(0)
        else:
            spending_usd = np.nan_to_num(spending_usd, nan=np.nanmedian(spending_usd))
        return Buyers(
            customers=_summed(classes, weights),
            kwh_per_day=_summed(classes, weights * kwh),
            tariff_usd_per_kwh=tariffs,
            forecast_tariff_usd_per_kwh=assumed,
            household_customers=weights[homes],
            household_kwh_per_day=kwh[homes],
            household_spending_usd=spending_usd,
            budget_share=project.ability_to_pay.share if project.revenue == "tariff" else np.inf,
            monthly_charge_usd=project.billing.monthly_charge_usd,
            connection_fee_usd=project.billing.connection_fee_usd,
            main_tariff_usd_per_kwh=float(prices.main[0]),
        )


def _summed(classes: Ints, values: Floats) -> Floats:
    """Without the last digits, which depend on the order of the rows."""
    return np.array([float(f"{total:.9g}") for total in np.bincount(classes, values)])
