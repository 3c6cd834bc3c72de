"""Sizing a community's system, and running STEMM on it."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from data_contracts.distributions import Distribution, median_of
from data_contracts.results import Floats
from data_contracts.scenario import Design, Scenario, SystemSettings
from data_contracts.scenario.loads import Demand, DemandPattern, Load
from data_contracts.scenario.sizing import Sizing
from data_contracts.supply import SupplySettings
from data_contracts.weather import Weather
from simulator.analyses.candidates import DesignSpace
from simulator.analyses.search import BRISK, Search
from simulator.analyses.sizing import DesignObjective
from simulator.case import Case, Designs
from simulator.community.books import Books
from simulator.community.buyers import HOUSEHOLDS, Buyers
from simulator.community.ledger import Detail, Ledger, yearly_books
from simulator.demand import connected_share, growth_by_age
from simulator.draws import Draws
from simulator.finance.accounts import Accounts
from simulator.finance.statement import monthly_kwh
from simulator.runner import Runner
from simulator.viability.mix import whole_customers

# A design is sized on one typical year: this far into the project, with a half-worn battery.
SIZING_AGE_YEARS = 6
MONTH_PARTS = 4
"""A ranking dispatches a quarter of each month's days, and another quarter in each following year."""
# Left out of the search, whose tolerances are shares of the cost.
_SAME_FOR_ANY_DESIGN = (
    "site_usd", "development_usd", "line_usd_per_km", "network_usd_per_customer", "meter_usd_per_customer",
    "fixed_usd_per_month", "customer_usd_per_month",
)  # fmt: skip
_PEAK_FOR_TWO_SETS = 1.5  # In smallest sets. Below it, the smaller of two could not be bought small enough.
_SERVED_SHARE_OF_SUNSHINE = 0.5  # Of a kWp's rated output, after losses, storage and what is spilled.


@dataclass(frozen=True)
class CommunityDemand:
    """What a system is to be built for."""

    buyers: Buyers
    load_kw: Floats
    """Each billing class's forecast, as (classes, 8760)."""
    levels: Floats
    """Each sample's demand over the forecast."""
    log_sd: float
    """Of those levels."""
    months_connected: float
    line_km: float | None

    def bought(self, settings: SupplySettings, growth: float = 1.0, *, within_budgets: bool = True) -> Floats:
        """What each class buys over its forecast, as a mean of the samples."""
        buyers = self.buyers if within_budgets else replace(self.buyers, budget_share=np.inf)
        elasticity = median_of(settings.demand.price_elasticity)
        return np.asarray(buyers.bought(growth * self.levels, elasticity).mean(axis=1))


def community_case(demand: CommunityDemand, weather: Weather, settings: SupplySettings, years: int) -> Case:
    """The community as a scenario with no design yet. Businesses come first, so homes are shed first."""
    buyers, per_usd = demand.buyers, settings.economy.units_per_usd
    classes = np.flatnonzero(buyers.customers)[::-1]
    customers = np.maximum(whole_customers(buyers.customers), 1)
    customers[customers.argmax()] -= min(
        customers[classes].sum() - round(buyers.customers.sum()), customers.max() - 1
    )
    loads = tuple(
        Load(
            name="Households"
            if index == HOUSEHOLDS
            else f"Others at {buyers.tariff_usd_per_kwh[index]:g} USD",
            file="generated",
            customers=customers[index],
            tariff_per_kwh=buyers.tariff_usd_per_kwh[index] * per_usd,
            profile_tariff_per_kwh=buyers.forecast_tariff_usd_per_kwh[index] * per_usd or None,
            budgets_per_kwh=tuple(buyers.budgets_usd_per_kwh * per_usd)
            if index == HOUSEHOLDS and buyers.is_limited
            else (),
            collection_rate=settings.billing.collection_rate,
            service_charge_per_month=buyers.charges_usd[index] * per_usd,
            connection_fee=buyers.connection_fee_usd * per_usd,
            technical_losses=settings.network_losses,
            non_technical_losses=0,
        )
        for index in classes
    )
    level = Distribution(
        distribution="lognormal", median=np.exp(-(demand.log_sd**2) / 2), log_sd=demand.log_sd
    )
    pattern = {
        name: getattr(settings.demand, name) for name in (*DemandPattern.model_fields, "price_elasticity")
    }
    tables = {name: getattr(settings, name) for name in SystemSettings.model_fields}
    if demand.line_km is not None:
        tables["network"] = settings.network.model_copy(update={"line_km": demand.line_km})
    # The parts are valid already, and a project needs no exchange rate: its money is all in USD.
    scenario = Scenario.model_construct(
        **tables,
        years=years,
        loads=loads,
        demand=Demand(**pattern, level=level, months_connected=demand.months_connected),
        sizing=Sizing(**dict(settings.sizing)),
    )
    case = Case(scenario, weather, dict(enumerate(demand.load_kw[classes])), MONTH_PARTS)
    if settings.enlarging.built_for_kwh_per_day is not None:
        return case
    built_for = max(24 * float(design_load_kw(demand, case, settings).mean()), 1e-6)
    return _changed(case, enlarging={"built_for_kwh_per_day": built_for})


def design_load_kw(demand: CommunityDemand, case: Case, settings: SupplySettings) -> Floats:
    """The mean of what is bought, at median growth, once the village has settled."""
    at_medians, months = Draws(case, np.zeros(1, np.int64), deterministic=True), 12 * SIZING_AGE_YEARS + 1
    growth, connected = (max(path(at_medians, months)[-1, 0], 1) for path in (growth_by_age, connected_share))
    return np.asarray(connected * demand.bought(settings, growth) @ demand.load_kw)


def size_system(case: Case, load_kw: Floats, seed: int) -> tuple[Design, bool]:
    """The design of least yearly cost for `load_kw`, and whether it meets the limits."""
    objective = sizing_objective(case, load_kw, seed)
    tried = Search(DesignSpace(objective.futures.case), objective, BRISK).run()
    return tried.designs.design(tried.best), bool(tried.figures["excess"][tried.best] <= 0)


def sizing_objective(case: Case, load_kw: Floats, seed: int) -> DesignObjective:
    """One typical year at median inputs, so that the design does not depend on the horizon."""
    scenario = case.scenario
    pv_kept = (1 - median_of(scenario.pv.degradation_per_year)) ** SIZING_AGE_YEARS
    fuel_growth = (1 + median_of(scenario.fuel.drift_per_year) / 12) ** (12 * SIZING_AGE_YEARS)
    rules = scenario.sizing
    one_set_suffices = load_kw.max() < _PEAK_FOR_TWO_SETS * rules.smallest_generator_kw
    everyone = {"customers": scenario.customers, "budgets_per_kwh": ()}
    settled = {
        "connected_at_start": 1,
        "new_customers_per_year": 0,
        "growth": "compound",
        "growth_per_year": 0,
    }
    typical = _changed(
        Case(
            scenario.model_copy(
                update={"years": 1, "loads": (scenario.loads[0].model_copy(update=everyone),)}
            ),
            case.weather,
            {0: load_kw},
        ),
        pv={"losses": 1 - (1 - median_of(scenario.pv.losses)) * pv_kept},
        demand=settled | {"level": 1, "price_elasticity": 0},
        fuel={"usd_per_litre": median_of(scenario.fuel.usd_per_litre) * fuel_growth},
        # A full battery would be free energy for a single year.
        battery={"initial_wear": 0.5, "initial_charge": (1 + scenario.battery.min_charge) / 2},
        enlarging={"enabled": False},
        sizing={"max_generators": min(rules.max_generators, 1)} if one_set_suffices else {},
        costs=dict.fromkeys(_SAME_FOR_ANY_DESIGN, 0.0),
    )
    futures = Draws(typical, np.zeros(1, np.int64), seed, deterministic=True)
    return DesignObjective(futures, Runner(), with_npv=False)


def keep_books(
    case: Case, design: Design, demand: CommunityDemand, *, seed: int, key: str, lifetime_years: int
) -> tuple[Books, Floats]:
    """Run a sample for each of the demand's levels. Also gives `monthly_kwh` over the lifetime.

    Communities with one `seed` face the same prices and markets; `key` sets apart their other risks.
    """
    scenario, count = case.scenario, len(demand.levels)
    # With like demand in neighbouring lanes, most blocks skip the work of shedding and of generators.
    order = np.argsort(demand.levels, kind="stable")
    draws = Draws(case, order, seed, key, values={"demand.level": demand.levels[order]}, strata=count)
    # One village has one operator, so its classes are collected from alike.
    collected = {
        f"loads[{n + 1}].collection_rate": draws["loads[1].collection_rate"]
        for n in range(len(scenario.loads))
    }

    def read(accounts: Accounts) -> dict[str, Floats]:
        return yearly_books(accounts) | {"monthly_kwh": monthly_kwh(accounts.operation, lifetime_years)}

    figures = Runner().figures(
        "Simulating", Designs.of([design]), replace(draws, values={**draws.values, **collected}), read
    )
    places = np.argsort(order)
    figures = {name: array[..., places] for name, array in figures.items()}
    energy_kwh = figures.pop("monthly_kwh")
    sun_hours = 24 * float(case.weather.plane_kw_per_m2.mean())
    values: dict[str, Any] = {
        **dict(scenario.finance),
        **{name: np.ascontiguousarray(array.T, np.float32) for name, array in figures.items()},
        "least_plant_kwh_per_day": _SERVED_SHARE_OF_SUNSHINE * sun_hours * scenario.sizing.smallest_pv_kwp,
        "enlarges": scenario.enlarging.enabled,
    }
    ledger = Ledger(**{item.name: values[item.name] for item in fields(Ledger)})
    detail = Detail(**{item.name: values[item.name] for item in fields(Detail)})
    return Books(ledger, detail, demand.buyers), energy_kwh


def _changed(case: Case, **tables: dict[str, Any]) -> Case:
    scenario = case.scenario
    changed = {name: getattr(scenario, name).model_copy(update=update) for name, update in tables.items()}
    return replace(case, scenario=scenario.model_copy(update=changed))
