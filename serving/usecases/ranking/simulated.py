"""Study one community in full: generate its load, size its system and simulate it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from data_contracts.appliances.catalogue import Catalogue
from data_contracts.project import Project
from data_contracts.results import Estimate, Floats
from data_contracts.scenario import Design
from data_contracts.weather import Weather
from data_contracts.year import HOURS_IN_YEAR
from loadgen.community import CommunityLoad, community_load
from loadgen.level import far_apart, load_scale
from serving.usecases.ranking.households import Households
from serving.usecases.ranking.outline import noted
from simulator.case import Case
from simulator.community.books import Books
from simulator.community.supply import (
    CommunityDemand,
    community_case,
    design_load_kw,
    keep_books,
    size_system,
)
from simulator.finance.assets import capex_by_part_usd
from simulator.finance.statement import energy_by_month, energy_shares
from simulator.ranking.results import CommunityResult, Flag
from simulator.ranking.stored import CommunityStudy

_NOTABLE_UNMET_SHARE = 0.2


@dataclass(frozen=True)
class ScaledLoad:
    """A community's load, brought to its forecast."""

    demand: CommunityDemand
    generated: CommunityLoad
    day_kw: Floats
    """The mean day, as (classes, wealth groups, 24)."""


@dataclass(frozen=True)
class Run:
    """What every community of one ranking shares."""

    project: Project
    catalogue: Catalogue | None
    samples: int
    seed: int
    years: int

    def load(self, households: Households) -> ScaledLoad:
        """Each billing class keeps the shape of its own appliances."""
        project, classes, groups = self.project, households.classes.max() + 1, households.group_count
        generated = community_load(
            households.rows,
            households.customers_per_row,
            households.classes * groups + households.groups,
            groups,
            project.load,
            seed=self.seed,
            key=households.name,
            catalogue=self.catalogue,
        )
        parts_kw = generated.load_kw_by_group.reshape(classes, groups, HOURS_IN_YEAR).astype(np.float64)
        own_kwh = 24 * parts_kw.sum(axis=1).mean(axis=1)
        buyers = households.buyers(project, own_kwh if project.demand_basis == "appliances" else None)
        for index, kwh_per_day in enumerate(buyers.kwh_per_day):
            if kwh_per_day and not own_kwh[index]:  # With no appliance to give a shape, the load is flat.
                rows = households.classes == index
                parts_kw[index] = np.bincount(
                    households.groups[rows], households.customers_per_row[rows], groups
                )[:, None]
            parts_kw[index] *= load_scale(project, kwh_per_day, 24 * parts_kw[index].sum(axis=0).mean())
        demand = CommunityDemand(
            buyers,
            parts_kw.sum(axis=1),
            households.demand_scale(self.samples, self.seed),
            households.forecast.log_sd,
            households.months_connected(project.months_connected),
            households.line.km if households.line else None,
        )
        return ScaledLoad(demand, generated, parts_kw.reshape(classes, groups, -1, 24).mean(axis=2))

    def case(self, demand: CommunityDemand, weather: Weather) -> Case:
        return community_case(demand, weather, self.project, self.years)

    def size(self, demand: CommunityDemand, case: Case) -> tuple[Design, bool]:
        return size_system(case, design_load_kw(demand, case, self.project), self.seed)

    def books(self, demand: CommunityDemand, case: Case, design: Design, key: str) -> tuple[Books, Floats]:
        lifetime_years = self.project.ability_to_pay.lifetime_years
        return keep_books(case, design, demand, seed=self.seed, key=key, lifetime_years=lifetime_years)


@dataclass(frozen=True)
class CommunityTask:
    """Everything that a worker needs, so that it shares no disk with us."""

    households: Households
    outline: CommunityResult
    weather: Weather
    run: Run


def simulate_community(task: CommunityTask) -> CommunityStudy:
    households, run, project = task.households, task.run, task.run.project
    load, customers = run.load(households), households.customers
    demand = load.demand
    case = run.case(demand, task.weather)
    design, meets_limits = run.size(demand, case)
    books, monthly_kwh = run.books(demand, case, design, households.name)

    bought, shares = demand.bought(project), energy_shares(monthly_kwh)
    day_kw, load_kw = np.tensordot(bought, load.day_kw, 1), bought @ demand.load_kw
    generated_kw, capex_usd = load.generated.load_kw, capex_by_part_usd(design, case)
    appliance_kwh = float(24 * generated_kw.mean())
    warnings = [
        *_demand_warnings(project, households.forecast.mean_kwh_per_day, appliance_kwh),
        *["No design meets the limits on unmet demand and diesel, so the nearest is shown."]
        * (not meets_limits),
        *load.generated.warnings,
        *task.weather.warnings_over(project.ability_to_pay.lifetime_years),
    ]
    result = noted(
        task.outline,
        _unmet_flags(project, shares["unmet_share"]),
        warnings,
        design=design,
        capex_usd=sum(capex_usd.values()),
        capex_usd_by_part=capex_usd,
        **shares,
        energy_by_month=energy_by_month(monthly_kwh),
        weather=task.weather.description,
        appliance_kwh_per_day=appliance_kwh,
        peak_kw=float(load_kw.max()),
        peak_minute_kw=float(
            load_kw.max() * (load.generated.peak_minute_kw / generated_kw.max() if appliance_kwh else 1)
        ),
        load_kw_by_group={
            str(group + 1): day_kw[group].round(5).tolist() for group in np.flatnonzero(customers)
        },
    )
    wanted_kwh = np.tensordot(demand.bought(project, within_budgets=False), load.day_kw, 1).sum(axis=1)
    return study_of(households, result, books, wanted_kwh / np.maximum(customers, 1), run)


def study_of(
    households: Households, result: CommunityResult, books: Books, group_kwh_per_day: Floats, run: Run
) -> CommunityStudy:
    return CommunityStudy(
        result,
        households.customers,
        group_kwh_per_day,
        households.monthly_spending_usd(run.project.ability_to_pay, run.samples, run.seed),
        ledger=books.ledger,
        detail=books.detail,
        buyers=books.buyers,
        income=households.income(run.project),
    )


def _unmet_flags(project: Project, unmet_share: Estimate) -> Iterator[Flag]:
    if unmet_share.p95 > max(_NOTABLE_UNMET_SHARE, 2 * project.sizing.max_unmet_share):
        why = (
            "though the plant is enlarged" if project.enlarging.enabled else "as the plant is never enlarged"
        )
        message = f"In one future in 20, {unmet_share.p95:.0%} or more of demand goes unmet, {why}."
        yield Flag(kind="unmet_demand", message=message)


def _demand_warnings(project: Project, forecast_kwh: float, appliance_kwh: float) -> Iterator[str]:
    if appliance_kwh == 0 and project.demand_basis == "appliances":
        yield "Nobody has an appliance, so nothing is sold."
    elif appliance_kwh == 0:
        yield "Nobody has an appliance to give the load a shape, so it is taken to be flat."
    elif far_apart(forecast_kwh, appliance_kwh):
        followed = "forecast" if project.demand_basis == "forecast" else "appliances"
        yield (
            f"The appliances named would use {appliance_kwh:,.1f} kWh a day, against a forecast of "
            f"{forecast_kwh:,.1f}. The design follows the {followed}."
        )
