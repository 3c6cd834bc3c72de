"""What is bought, and when it wears out (Williams 2017, sections 7.3.1 and 7.3.6)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from data_contracts.results import Floats
from data_contracts.scenario import Design
from simulator.case import Case, Designs
from simulator.draws import Draws
from simulator.operation import Operation
from simulator.series import renew

PLANT_PARTS = ("pv", "battery", "inverter", "generators", "installation", "enlarging")
"""The parts whose cost depends on the energy to be supplied."""


@dataclass(frozen=True)
class Asset:
    part: str
    cost_usd: Floats
    """Of the first purchase, as (rows,)."""
    size: Floats
    """In each month, over that purchase, as (months, rows)."""
    life_used: Floats
    """The share of a life used in each month, as (months, rows); or (rows,) where it is steady."""
    depreciation_years: int
    replaced: bool = True
    worn_at_start: float = 0.0
    owned_at_start: bool = True
    """False for the cost of enlarging, of which the first design has none."""

    @cached_property
    def _renewals(self) -> tuple[Floats, Floats]:
        life_used, cost_usd = map(np.ascontiguousarray, (np.atleast_2d(self.life_used), self.cost_usd))
        spent_usd, left = renew(life_used, self.size, self.worn_at_start, self.replaced, cost_usd)
        spent_usd[0] *= self.owned_at_start
        return spent_usd, left

    @cached_property
    def _bought_once(self) -> bool:
        outlasts = not self.replaced or self.worn_at_start + self.life_used.max() * len(self.size) < 0.999
        return bool(outlasts and self.owned_at_start and (self.size[-1] == 1).all())

    def add_purchases(self, total_usd: Floats) -> None:
        """The first purchase, and at the end of each month but the last, additions and replacements."""
        if self._bought_once:
            total_usd[0] += self.cost_usd
        else:
            total_usd += self._renewals[0]

    @property
    def added_usd(self) -> Floats:
        """What the additions have cost at the start and by each year's end."""
        return np.asarray((np.vstack([self.size[:1], self.size[11::12]]) - self.size[0]) * self.cost_usd)

    @property
    def unused_usd(self) -> Floats:
        """The life left at the start and at each year's end, at the price new. Works have no resale value."""
        return np.asarray(self._renewals[1] * self.cost_usd * self.replaced)

    def annualised_usd(self, discount_rate: float) -> Floats:
        """Each year's charge that recovers the cost over the life that the year's use implies."""
        by_year = (-1, 12, len(self.cost_usd))
        steady = self.life_used.ndim == 1
        per_year = 12 * self.life_used if steady else self.life_used.reshape(by_year).sum(axis=1)
        if discount_rate:
            per_year = discount_rate / -np.expm1(-np.log1p(discount_rate) / np.maximum(per_year, 1e-9))
        size = self.size[::12] if (self.size[-1] == 1).all() else self.size.reshape(by_year).mean(axis=1)
        size = size - (not self.owned_at_start)
        return np.asarray(self.cost_usd * per_year * size)


def purchases_usd(assets: Iterable[Asset], shape: tuple[int, ...]) -> Floats:
    """What they cost together at the start and in each month."""
    total_usd = np.zeros(shape)
    for asset in assets:
        asset.add_purchases(total_usd)
    return total_usd


def line_km(draws: Draws) -> Floats:
    scenario = draws.case.scenario
    if scenario.network.line_km is not None:
        return np.full(len(draws), scenario.network.line_km)
    return scenario.customers * draws["network.line_m_per_customer"] / 1000


def prices_usd(designs: Designs, draws: Draws) -> dict[str, Floats]:
    """What each part costs at the start, as (rows,); generators as (generators, rows)."""
    customers, ratings_kw = draws.case.scenario.customers, designs.generators_kw
    return {
        "site": draws["costs.site_usd"] + draws["costs.development_usd"],
        "lines": line_km(draws) * draws["costs.line_usd_per_km"],
        "connections": customers * draws["costs.network_usd_per_customer"],
        "meters": customers * draws["costs.meter_usd_per_customer"],
        "pv": designs.pv_kwp * (draws["costs.pv_usd_per_kwp"] + draws["costs.balance_usd_per_kwp"]),
        "battery": designs.battery_kwh * draws["costs.battery_usd_per_kwh"],
        "inverter": designs.inverter_kw * draws["costs.inverter_usd_per_kw"],
        "generators": ratings_kw * draws["costs.generator_usd_per_kw"]
        + (ratings_kw > 0) * draws["costs.generator_usd_each"],
        "installation": designs.pv_kwp * draws["costs.development_usd_per_kwp"],
    }


def capex_by_part_usd(design: Design, case: Case) -> dict[str, float]:
    """Initial capital at median prices, before subsidy."""
    at_medians = Draws(case, np.zeros(1, np.int64), deterministic=True)
    return {part: float(usd.sum()) for part, usd in prices_usd(Designs.of([design]), at_medians).items()}


def list_assets(designs: Designs, draws: Draws, operation: Operation, connected: Floats) -> list[Asset]:
    """The stated customers' connections are all bought at the start, and any further ones as they come."""
    scenario = draws.case.scenario
    books, usd = scenario.finance.depreciation, prices_usd(designs, draws)
    solar, fleet = np.ascontiguousarray(operation.solar_scale), np.ascontiguousarray(operation.fleet_scale)
    same, customers = np.ones_like(solar), np.maximum(connected, 1)

    def steady(part: str, size: Floats, life: str, book_years: int, replaced: bool = True) -> Asset:
        return Asset(part, usd[part], size, 1 / (12 * draws[life]), book_years, replaced)

    worn = scenario.battery.initial_wear
    generator_wear = (operation.generator_hours / draws["diesel.life_hours"]).swapaxes(0, 1)
    assets = [
        steady("site", same, "pv.life_years", books.pv_years, replaced=False),
        steady("lines", same, "network.life_years", books.network_years),
        steady("connections", customers, "network.life_years", books.network_years),
        steady("meters", customers, "network.meter_life_years", books.meter_years),
        steady("pv", solar, "pv.life_years", books.pv_years),
        steady("inverter", solar, "inverter.life_years", books.inverter_years),
        steady("installation", solar, "pv.life_years", books.pv_years, replaced=False),
        Asset("battery", usd["battery"], solar, operation.battery_wear, books.battery_years, True, worn),
        *(
            Asset("generators", cost_usd, fleet, wear, books.generator_years)
            for cost_usd, wear in zip(usd["generators"], generator_wear, strict=True)
        ),
    ]
    if solar[-1].max() > 1:  # Every order raises this scale.
        usd["enlarging"] = draws["costs.enlarging_usd_each"]
        orders = 1 + np.cumsum(np.diff(solar, axis=0, prepend=1) > 0, axis=0, dtype=np.float64)
        works = steady("enlarging", orders, "pv.life_years", books.pv_years, replaced=False)
        assets.append(replace(works, owned_at_start=False))
    return assets
