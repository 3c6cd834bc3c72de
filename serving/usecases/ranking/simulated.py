"""Study one community in full: generate its load, size its system and simulate it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from data_contracts.appliances.catalogue import Catalogue
from data_contracts.project import Project
from data_contracts.results import Estimate, Floats, Ints
from data_contracts.weather import Weather
from loadgen.community import CommunityLoad, community_load
from loadgen.level import far_apart, load_scale
from serving.usecases.ranking.households import Households
from simulator.community.ledger import yearly_cost_usd
from simulator.community.supply import Supply, supply_community
from simulator.ranking.results import CommunityResult
from simulator.ranking.stored import CommunityStudy, YearlyCosts


@dataclass(frozen=True)
class Run:
    """What every community of one ranking shares."""

    project: Project
    catalogue: Catalogue | None
    samples: int
    seed: int
    years: int

    def load(self, households: Households) -> CommunityLoad:
        return community_load(
            households.rows,
            households.customers_per_row,
            households.groups,
            households.group_count,
            self.project.load,
            seed=self.seed,
            key=households.name,
            catalogue=self.catalogue,
        )

    def supply(self, load_kw: Floats, customers: int, scale: Floats, weather: Weather, key: str) -> Supply:
        return supply_community(
            load_kw, customers, scale, weather, self.project, years=self.years, seed=self.seed, key=key
        )


@dataclass(frozen=True)
class CommunityTask:
    """Everything that a worker needs, so that it shares no disk with us."""

    households: Households
    outline: CommunityResult
    weather: Weather
    site_costs_usd: tuple[Floats, Floats]
    run: Run


def simulate_community(task: CommunityTask) -> CommunityStudy:
    households, run = task.households, task.run
    customers = households.customers
    load = run.load(households)
    appliance_kwh = float(24 * load.load_kw.mean())
    scale = load_scale(run.project, households.forecast.mean_kwh_per_day, appliance_kwh)
    mean_day_kw = scale * load.load_kw_by_group.reshape(len(customers), -1, 24).mean(axis=1)
    kwh_per_day = mean_day_kw.sum(axis=1) / np.maximum(customers, 1)

    demand_scale = households.demand_scale(run.samples, run.seed)
    supply = run.supply(
        scale * load.load_kw, int(customers.sum()), demand_scale, task.weather, households.name
    )
    warnings = _demand_warnings(run.project, households.forecast.mean_kwh_per_day, appliance_kwh)
    result = task.outline.model_copy(
        update={
            "kwh_per_day": households.demand_estimate(scale * appliance_kwh),
            "design": supply.design,
            "capex_usd": float(supply.capex_usd),
            "unmet_share": Estimate.from_samples(supply.unmet_share),
            "diesel_share": Estimate.from_samples(supply.diesel_share),
            "weather": task.weather.description,
            "appliance_kwh_per_day": appliance_kwh,
            "peak_kw": float(scale * load.load_kw.max()),
            "peak_minute_kw": float(scale * load.peak_minute_kw),
            "load_kw_by_group": {
                str(group + 1): mean_day_kw[group].round(5).tolist() for group in np.flatnonzero(customers)
            },
            "warnings": [
                *task.outline.warnings,
                *warnings,
                *supply.warnings,
                *load.warnings,
                *task.weather.warnings,
            ],
        }
    )
    return CommunityStudy(
        result,
        customers,
        kwh_per_day,
        households.monthly_spending_usd(run.project.ability_to_pay, run.samples, run.seed),
        _split_costs(yearly_cost_usd(supply.ledger), task, customers, kwh_per_day),
        supply.ledger,
    )


def price_site(run: Run, weather: Weather) -> tuple[Floats, Floats]:
    """The yearly cost of a site and of each connection, found by supplying no load."""
    one_usd, two_usd = (
        yearly_cost_usd(run.supply(np.zeros(8760), count, np.ones(1), weather, "no load").ledger)[0]
        for count in (1, 2)
    )
    return 2 * one_usd - two_usd, two_usd - one_usd


def _split_costs(
    yearly_usd: Floats, task: CommunityTask, customers: Ints, kwh_per_day: Floats
) -> YearlyCosts:
    """Groups share, by their energy, what the site and the connections do not explain."""
    fixed_usd, connection_usd = task.site_costs_usd
    energy_usd = np.maximum(0, yearly_usd.mean(axis=0) - fixed_usd - customers.sum() * connection_usd)
    energy_shares = kwh_per_day / (customers @ kwh_per_day or 1.0)
    return YearlyCosts(
        yearly_usd, fixed_usd, connection_usd + np.outer(energy_shares, energy_usd), energy_usd
    )


def _demand_warnings(project: Project, forecast_kwh: float, appliance_kwh: float) -> Iterator[str]:
    if appliance_kwh == 0 and forecast_kwh > 0:
        yield "Nobody has an appliance, so there is no load to supply. The cost is that of connections alone."
    elif far_apart(forecast_kwh, appliance_kwh):
        followed = "forecast" if project.demand_basis == "forecast" else "appliances"
        yield (
            f"Its appliances would use {appliance_kwh:,.1f} kWh a day, against a forecast of "
            f"{forecast_kwh:,.1f}. The design follows the {followed}."
        )
