"""What moves demand from its profile: connections, growth, the price, and what customers can spend.

With c(m) the share of customers who join in month m, g(a) their growth at age a, and L the sampled level:

    use(t)    = L · Σ c(m) g(t − m) / Σ c(m)                  for one connected customer
    wanted(t) = use(t) · (price / profile's price) ^ elasticity
    bought(t) = mean over budgets b of min(wanted(t), b / price)
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from data_contracts.distributions import median_of
from data_contracts.results import Floats
from data_contracts.scenario import Scenario
from simulator.draws import LOAD_SHAPE, Draws
from simulator.series import over_cohorts

# Constant elasticity would send demand to infinity as a price nears zero.
LEAST_PRICE_RATIO = 0.05


@dataclass(frozen=True)
class DemandPath:
    connected: Floats
    """The share of the stated customers, as (months, rows)."""
    use: Floats
    """Of one connected customer at the profile's price, over the profile's, as (months, rows)."""
    level: Floats
    """What multiplies each profile, as (months, loads, rows)."""
    shape: Floats
    """And each of its hours, as (loads, 24, rows)."""


def draw_demand_path(draws: Draws, tariffs: Floats) -> DemandPath:
    """`tariffs` are real, as (months, loads, rows)."""
    case = draws.case
    connected = connected_share(draws, case.months)
    use = growth_by_age(draws, case.months)
    if not (connected == 1).all():
        use = over_cohorts(np.diff(connected, axis=0, prepend=0), use) / np.maximum(connected, 1e-12)
    use = use * draws["demand.level"]
    level, shape = use[:, None] * draws.of_loads("scale"), _shape_errors(draws)
    elasticity = draws["demand.price_elasticity"]
    for index, load in enumerate(case.scenario.loads):
        factors = load.price_factors()
        if elasticity.any() and (assumed := load.assumed_tariff_per_kwh):
            level[:, index] *= price_response(tariffs[:, index] / assumed, elasticity)
            shape[index] *= price_response(factors[:, None], elasticity)
        if load.budgets_per_kwh:
            priced = (case.day_shares[:, index] * factors) @ shape[index]
            level[:, index] *= share_afforded(
                level[:, index] * tariffs[:, index] * priced, load.budgets_per_kwh
            )
    return DemandPath(connected, use, level * connected[:, None], shape)


def connected_share(draws: Draws, months: int) -> Floats:
    """In the middle of each month, as (months, rows)."""
    years = (np.arange(months)[:, None] + 0.5) / 12
    at_start = draws["demand.connected_at_start"]
    to_come = np.maximum(1 - years / np.maximum(draws["demand.connection_years"], 1e-9), 0)
    return np.asarray(1 - (1 - at_start) * to_come + years * draws["demand.new_customers_per_year"])


def growth_by_age(draws: Draws, months: int) -> Floats:
    """A customer's use in each month after connection, over that at the profile's time, as (months, rows)."""
    ages, demand = np.arange(0.5, months, dtype=np.float64)[:, None], draws.case.scenario.demand
    if demand.growth == "saturating":
        return growth_to(draws, ages)
    return np.repeat(growth_to(draws, ages[::12]), 12, axis=0)[:months]


def growth_to(draws: Draws, months_connected: Floats | float) -> Floats:
    """A customer's use at that age, over that at the profile's."""
    demand = draws.case.scenario.demand
    if demand.growth == "saturating":
        then, now = (
            1 + np.minimum(age, 12 * demand.growth_years)
            for age in (months_connected, demand.months_connected)
        )
        return np.asarray(np.exp(np.log(then / now) * draws["demand.growth_exponent"]))
    then, now = (np.maximum(np.ceil(age / 12), 1) for age in (months_connected, demand.months_connected))
    rate = draws["demand.growth_per_year"]
    return np.asarray(
        (1 + rate) ** (then - now) if demand.growth == "compound" else np.maximum(1 + rate * (then - now), 0)
    )


def price_response(price_ratio: Floats | float, elasticity: Floats | float) -> Floats:
    return np.asarray(np.maximum(price_ratio, LEAST_PRICE_RATIO) ** elasticity)


def share_afforded(spending: Floats, budgets: Sequence[float] | Floats) -> Floats:
    """The share of what they want that equal parts of a load can buy, when each would spend `spending`."""
    knots = np.append(0.0, np.sort(budgets))
    count = len(knots) - 1
    spent = (np.cumsum(knots) + knots * np.arange(count, -1, -1)) / count
    return np.where(spending > 0, np.interp(spending, knots, spent) / np.maximum(spending, 1e-300), 1.0)


def median_levels(scenario: Scenario) -> Floats:
    """What multiplies each load's profile at median inputs, with everyone connected and before growth."""
    demand, levels = scenario.demand, []
    for load in scenario.loads:
        level, price = (
            np.array(median_of(demand.level) * median_of(load.scale)),
            median_of(load.tariff_per_kwh),
        )
        if assumed := load.assumed_tariff_per_kwh:
            level = level * price_response(price / assumed, median_of(demand.price_elasticity))
        levels.append(
            level * share_afforded(level * price, load.budgets_per_kwh) if load.budgets_per_kwh else level
        )
    return np.array(levels)


def _shape_errors(draws: Draws) -> Floats:
    demand, loads = draws.case.scenario.demand, len(draws.case.scenario.loads)
    noise = draws.normal(LOAD_SHAPE, 24 * loads).reshape(loads, 24, -1)
    factors = np.maximum(1 + demand.shape_sd * noise, 0)
    if not demand.shape_swing_sd:
        return factors
    angles = 2 * np.pi * np.arange(24) / 24
    swing = np.column_stack([np.cos(angles), np.sin(angles)]) @ draws.normal(LOAD_SHAPE, 2, "swing")
    factors = (factors + 1e-9) * np.exp(demand.shape_swing_sd * swing)
    return np.asarray(factors / np.einsum("hl,lhr->lr", draws.case.day_shares, factors)[:, None])
