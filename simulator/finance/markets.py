"""Fuel price, inflation and the exchange rate (Williams 2017, sections 7.3.2 and 7.3.4)."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from data_contracts.results import Floats
from data_contracts.scenario.money import Basis, Inflation, Side
from simulator.draws import EXCHANGE_RATE, FUEL_PRICE, INFLATION, Draws
from simulator.series import autoregress

_MOST_SAMPLES_SHARED = 5000  # More would hold too much memory.


@dataclass(frozen=True)
class Markets:
    fuel_index: Floats
    """The real price of fuel in dollars, over today's."""
    usd_prices: Floats
    local_prices: Floats
    """Consumer price indices, which start at 1."""
    dollar_strength: Floats
    """The real exchange rate over today's. The nominal one moves with this × local prices / US prices."""
    charges_kept: Floats
    """What is left of the real value of tariffs and charges, while they are frozen."""

    def prices(self, side: Side) -> Floats:
        return self.usd_prices if side == "usd" else self.local_prices

    def units(self, side: Side, basis: Basis) -> Floats:
        """What a real dollar is in other money, over what it is today."""
        real = self.dollar_strength if side == "local" else np.ones_like(self.usd_prices)
        return real if basis == "real" else real * self.prices(side)


@dataclass(frozen=True)
class _SameMarkets:
    """Equal for all draws that give the same markets, whatever their site."""

    key: Hashable
    draws: Draws = field(compare=False)


def draw_markets(draws: Draws) -> Markets:
    """Every community of a ranking faces the same, and so does every design at median inputs."""
    if draws.quantiles or any(key.startswith(("fuel.", "economy.")) for key in draws.values):
        return _draw_markets(draws)
    if draws.deterministic:
        count, rows = 1, np.zeros_like(draws.samples)
    elif 0 < draws.strata <= _MOST_SAMPLES_SHARED:
        count, rows = draws.strata, draws.samples
    else:
        return _draw_markets(draws)
    scenario, every = draws.case.scenario, replace(draws, samples=np.arange(count), values={})
    key = scenario.economy, scenario.fuel, scenario.years, draws.seed, count, draws.deterministic
    shared = _shared_markets(_SameMarkets(key, every))
    return Markets(*(path.take(rows, axis=1) for path in vars(shared).values()))


@lru_cache(maxsize=4)
def _shared_markets(same: _SameMarkets) -> Markets:
    return _draw_markets(same.draws)


def _draw_markets(draws: Draws) -> Markets:
    economy = draws.case.scenario.economy
    usd_prices = _price_index(draws, economy.usd_inflation, "usd")
    local_prices, strength = usd_prices, np.ones_like(usd_prices)
    if economy.currency != "USD":
        response = economy.exchange_variance**0.5 * economy.exchange_persistence ** np.arange(
            draws.case.months
        )
        shocks = economy.exchange_variance**0.5 * draws.normal(EXCHANGE_RATE, draws.case.months)
        departure = autoregress(shocks, economy.exchange_persistence)
        strength = _index(departure + _held_path(draws, EXCHANGE_RATE, response))
        local_prices = _price_index(draws, economy.local_inflation, "local")
    years = np.arange(len(usd_prices))[:, None] / 12
    if (lost := draws["economy.devaluation_share"]).any():
        strength = strength / (1 - (years > draws["economy.devaluation_after_years"]) * lost)
    charges_kept = np.ones_like(usd_prices)
    if (frozen_years := draws["economy.tariff_frozen_years"]).any():
        charges_kept = np.where(years <= frozen_years, 1 / local_prices, 1.0)
    return Markets(_fuel_index(draws), usd_prices, local_prices, strength, charges_kept)


def delivered_usd_per_litre(draws: Draws, markets: Markets) -> Floats:
    """The pump price, and the fuel that the truck burns there and back."""
    fuel = draws.case.scenario.fuel
    transport = 2 * fuel.truck_litres_per_hour * draws["fuel.transit_hours"] / fuel.delivery_litres
    return draws["fuel.usd_per_litre"] * (1 + transport) * markets.fuel_index


def real_tariffs(draws: Draws, markets: Markets) -> Floats:
    """Each load's price in real local currency, as (months, loads, rows)."""
    scenario = draws.case.scenario
    local_fuel = (
        (markets.fuel_index * markets.dollar_strength)[1:].reshape(scenario.years, 12, -1).mean(axis=1)
    )
    year_before = np.vstack([np.ones(len(draws)), local_fuel[:-1]])[:, None]
    linked = np.array([[load.fuel_linked_share] for load in scenario.loads])
    yearly = draws.of_loads("tariff_per_kwh") * (1 + linked * (year_before - 1))
    return np.asarray(np.repeat(yearly, 12, axis=0) * markets.charges_kept[1:, None])


def _fuel_index(draws: Draws) -> Floats:
    """Geometric Brownian motion, stepped in logs. With its noise off, the price follows its mean."""
    months, monthly_sd = draws.case.months, draws.case.scenario.fuel.volatility_per_year / 12**0.5
    noisy = draws.held(FUEL_PRICE) != 0.5
    drift = np.log1p(draws["fuel.drift_per_year"] / 12) - noisy * monthly_sd**2 / 2
    steps = drift + monthly_sd * draws.normal(FUEL_PRICE, months)
    return _index(autoregress(steps, 1.0) + _held_path(draws, FUEL_PRICE, np.full(months, monthly_sd)))


def _price_index(draws: Draws, inflation: Inflation, side: Side) -> Floats:
    months = draws.case.months
    shocks = inflation.constant + inflation.variance**0.5 * draws.normal(INFLATION, months, side)
    shocks[0] += inflation.persistence * inflation.initial_per_year / 12
    response = inflation.variance**0.5 * np.cumsum(inflation.persistence ** np.arange(months))
    log_prices = autoregress(autoregress(shocks, inflation.persistence), 1.0)
    return _index(log_prices + _held_path(draws, INFLATION, response))


def _held_path(draws: Draws, risk: str, response: Floats) -> Floats | float:
    """Where a row holds a path at a quantile: that quantile in every month, given one shock's effects."""
    z = np.nan_to_num(ndtri(draws.held(risk)))
    return np.sqrt(np.cumsum(response**2))[:, None] * z if z.any() else 0.0


def _index(logs: Floats) -> Floats:
    index = np.ones((len(logs) + 1, logs.shape[1]))
    np.exp(logs, out=index[1:])
    return index
