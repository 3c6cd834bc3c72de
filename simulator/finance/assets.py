"""What is bought, and when it wears out (Williams 2017, sections 7.3.1 and 7.3.6)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from data_contracts.results import Floats
from simulator.case import Designs
from simulator.draws import Draws
from simulator.operation import Operation
from simulator.series import autoregress


@dataclass(frozen=True)
class Asset:
    cost_usd: Floats
    life_used: Floats
    """The share of a life used in each month, as (months, rows); or (rows,) where it is steady."""
    depreciation_years: int
    months: int
    replaced: bool = True
    worn_at_start: float = 0.0

    @cached_property
    def purchases_usd(self) -> Floats:
        """The first purchase, and one at the end of each month in which a life ends, bar the last."""
        purchases = np.zeros((self.months + 1, len(self.cost_usd)))
        purchases[0] = self.cost_usd
        if self.replaced and self.worn_at_start + self.life_used.max() * self.months > 0.999:
            monthly = np.broadcast_to(self.life_used, (self.months, len(self.cost_usd))).copy()
            # The margin lets 120 months of 1/120 make a whole life.
            lives = np.floor(autoregress(monthly, 1.0)[:-1] + (self.worn_at_start + 1e-9))
            purchases[1:-1] = lives * self.cost_usd
            purchases[2:-1] = (lives[1:] - lives[:-1]) * self.cost_usd
        return purchases

    def annualised_usd(self, discount_rate: float) -> Floats:
        """The mean yearly charge that recovers the cost over the life that each year's use implies."""
        steady = self.life_used.ndim == 1
        per_year = (
            12 * self.life_used[None]
            if steady
            else self.life_used.reshape(-1, 12, len(self.cost_usd)).sum(axis=1)
        )
        if discount_rate == 0:
            return np.asarray(self.cost_usd * per_year.mean(axis=0))
        recovery = discount_rate / -np.expm1(-np.log1p(discount_rate) / np.maximum(per_year, 1e-9))
        return np.asarray(self.cost_usd * recovery.mean(axis=0))


def prices_usd(designs: Designs, draws: Draws) -> dict[str, Floats]:
    """What each kind of asset costs, as (rows,); generators as (generators, rows)."""
    customers, ratings_kw = draws.case.scenario.customers, designs.generators_kw
    return {
        "pv": designs.pv_kwp * draws["costs.pv_usd_per_kwp"],
        "development": draws["costs.development_usd"]
        + designs.pv_kwp * draws["costs.development_usd_per_kwp"],
        "inverter": designs.inverter_kw * draws["costs.inverter_usd_per_kw"],
        "network": customers * draws["costs.network_usd_per_customer"],
        "meters": customers * draws["costs.meter_usd_per_customer"],
        "battery": designs.battery_kwh * draws["costs.battery_usd_per_kwh"],
        "generators": ratings_kw * draws["costs.generator_usd_per_kw"]
        + (ratings_kw > 0) * draws["costs.generator_usd_each"],
    }


def list_assets(designs: Designs, draws: Draws, operation: Operation) -> list[Asset]:
    scenario, months = draws.case.scenario, draws.case.months
    books, usd = scenario.finance.depreciation, prices_usd(designs, draws)

    def steady(cost_usd: Floats, life: str, depreciation_years: int, replaced: bool = True) -> Asset:
        return Asset(cost_usd, 1 / (12 * draws[life]), depreciation_years, months, replaced)

    worn = scenario.battery.initial_wear
    generator_wear = (operation.generator_hours / draws["diesel.life_hours"]).swapaxes(0, 1)
    return [
        steady(usd["pv"], "pv.life_years", books.pv_years),
        steady(usd["development"], "pv.life_years", books.pv_years, replaced=False),
        steady(usd["inverter"], "inverter.life_years", books.inverter_years),
        steady(usd["network"], "network.life_years", books.network_years),
        steady(usd["meters"], "network.meter_life_years", books.meter_years),
        Asset(usd["battery"], operation.battery_wear, books.battery_years, months, worn_at_start=worn),
        *(
            Asset(cost_usd, wear, books.generator_years, months)
            for cost_usd, wear in zip(usd["generators"], generator_wear, strict=True)
        ),
    ]


def straight_line(purchases: Floats, years: int) -> Floats:
    """Each purchase written off in equal parts, from the month after it."""
    written_off = np.zeros_like(purchases)
    written_off[1:] = total = autoregress(purchases[:-1] / (12 * years), 1.0)
    written_off[1 + 12 * years :] -= total[: -12 * years]
    return written_off
