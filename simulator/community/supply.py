"""Sizing a community's system, and running STEMM on it."""

from dataclasses import dataclass

import numpy as np

from data_contracts.distributions import median_of
from data_contracts.results import Floats
from data_contracts.scenario import Design, Scenario, SystemSettings
from data_contracts.scenario.loads import Demand, Load
from data_contracts.scenario.sizing import Sizing
from data_contracts.supply import SupplySettings
from data_contracts.weather import Weather
from simulator.analyses.candidates import DesignSpace
from simulator.analyses.search import Search
from simulator.analyses.sizing import DesignObjective
from simulator.case import Case, Designs
from simulator.community.ledger import Ledger, yearly_books
from simulator.draws import Draws
from simulator.finance.accounts import Accounts
from simulator.runner import Runner

# A design is sized on one typical year: this far into the project, with a half-worn battery.
SIZING_AGE_YEARS = 6
NOTABLE_UNMET_SHARE = 0.1


@dataclass(frozen=True)
class Supply:
    design: Design
    capex_usd: float
    """At median prices. Column 0 of `yearly_cost_usd` has each sample's."""
    unmet_share: Floats
    diesel_share: Floats
    ledger: Ledger
    warnings: tuple[str, ...]


def supply_community(
    load_kw: Floats,
    customers: int,
    demand_scale: Floats,
    weather: Weather,
    settings: SupplySettings,
    *,
    years: int,
    seed: int,
    key: str,
) -> Supply:
    """Size a system for `load_kw`, then run a sample on the load times each of `demand_scale`.

    Communities with one `seed` face the same prices and markets; `key` sets apart their other risks.
    """
    case = community_case(load_kw, customers, weather, settings, years)
    objective = sizing_objective(case, seed)
    tried = Search(DesignSpace(objective.futures.case), objective).run()
    best = tried.best
    design = tried.designs.design(best)

    scale = np.asarray(demand_scale, dtype=np.float64)
    draws = Draws(case, np.arange(len(scale)), seed, key, values={"demand.level": scale})
    figures = Runner().figures("Simulating", Designs.of([design]), draws, _read)
    unmet_share, diesel_share = figures.pop("unmet_share"), figures.pop("diesel_share")
    if settings.tariff_usd_per_kwh is None:
        figures["bills_usd"][1:] = np.inf
    books = {name: np.ascontiguousarray(values.T, np.float32) for name, values in figures.items()}

    warnings = []
    if tried.figures["excess"][best] > 0:
        warnings.append("No design meets the limits in [sizing]; this one comes nearest.")
    if (high := np.quantile(unmet_share, 0.95)) > max(
        NOTABLE_UNMET_SHARE, 2 * settings.sizing.max_unmet_share
    ):
        warnings.append(
            f"The design fits the mean forecast. In one future in 20, {high:.0%} or more of demand "
            "goes unmet; the costs do not include enlarging the system."
        )
    ledger = Ledger(**books, cost_of_equity=settings.finance.cost_of_equity)
    capex_usd = float(tried.figures["capex_usd"][best])
    return Supply(design, capex_usd, unmet_share, diesel_share, ledger, tuple(warnings))


def community_case(
    load_kw: Floats, customers: int, weather: Weather, settings: SupplySettings, years: int
) -> Case:
    load = Load(
        file="generated",
        customers=max(customers, 1),
        tariff_per_kwh=(settings.tariff_usd_per_kwh or 0) * settings.economy.units_per_usd,
        technical_losses=settings.network_losses,
        non_technical_losses=0,
    )
    # The parts are valid already, and a project needs no exchange rate: its money is all in USD.
    scenario = Scenario.model_construct(
        **{name: getattr(settings, name) for name in SystemSettings.model_fields},
        years=years,
        loads=(load,),
        demand=Demand(**dict(settings.demand), level=1),
        sizing=Sizing(**dict(settings.sizing)),
    )
    return Case(scenario, weather, {0: np.asarray(load_kw, dtype=np.float64)})


def sizing_objective(case: Case, seed: int) -> DesignObjective:
    """One typical year at median inputs, so that the design does not depend on the horizon."""
    scenario = case.scenario
    pv_kept = (1 - median_of(scenario.pv.degradation_per_year)) ** SIZING_AGE_YEARS
    growth = max(1 + median_of(scenario.demand.growth_per_year), 1) ** SIZING_AGE_YEARS
    fuel_growth = (1 + median_of(scenario.fuel.drift_per_year) / 12) ** (12 * SIZING_AGE_YEARS)
    battery = scenario.battery
    changes = {
        "pv": {"losses": 1 - (1 - median_of(scenario.pv.losses)) * pv_kept},
        "demand": {"level": growth},
        "fuel": {"usd_per_litre": median_of(scenario.fuel.usd_per_litre) * fuel_growth},
        # A full battery would be free energy for a single year.
        "battery": {"initial_wear": 0.5, "initial_charge": (1 + battery.min_charge) / 2},
    }
    aged = {name: getattr(scenario, name).model_copy(update=update) for name, update in changes.items()}
    typical = Case(scenario.model_copy(update=aged | {"years": 1}), case.weather, case.file_loads_kw)
    return DesignObjective(
        Draws(typical, np.zeros(1, np.int64), seed, deterministic=True), Runner(), with_npv=False
    )


def _read(accounts: Accounts) -> dict[str, Floats]:
    operation = accounts.operation
    return yearly_books(accounts) | {
        "unmet_share": operation.unmet_share,
        "diesel_share": operation.diesel_share,
    }
