"""Screen communities from a few trial systems, however many communities there are."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from data_contracts.distributions import median_of
from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats, Progress
from data_contracts.scenario import Design
from data_contracts.streams import random_stream
from data_contracts.weather import Weather
from loadgen.community import community_load
from serving.usecases.ranking.households import Households
from serving.usecases.ranking.simulated import Run, study_of
from simulator.community.books import Books
from simulator.community.buyers import Buyers
from simulator.community.ledger import yearly_cost_usd
from simulator.community.supply import CommunityDemand
from simulator.community.trials import Trials
from simulator.demand import growth_to
from simulator.draws import Draws
from simulator.ranking.results import CommunityResult
from simulator.ranking.stored import CommunityStudy, YearlyCosts
from simulator.viability.estimator import PUBLISHED_FIT, PUBLISHED_KWH_PER_DAY, CostFit, fit_line
from simulator.viability.spending import present_value_weights
from training.forecasting.communities import CommunityForecast

SCREENED = "Screened from trial systems, so it has no design or cash flow of its own."
PUBLISHED = "Screened with the published cost estimator, so it has no design or grant."
_POOLED_ROWS = 600
_TRIAL_STEP, _FEWEST_TRIALS, _MOST_TRIALS = 1.5, 4, 16
_TRIAL_FUTURES = 500
_KEY = "trial"


@dataclass(frozen=True)
class Screening:
    trials: Trials
    futures: Draws
    group_kwh_per_day: Floats
    """What the appliances of one customer of each wealth group would use, over the whole survey."""
    fit: CostFit

    def study(self, households: Households, outline: CommunityResult, run: Run) -> CommunityStudy:
        project, customers = run.project, households.customers
        buyers = _buyers(households, self.group_kwh_per_day, run)
        levels, elasticity = (
            households.demand_scale(run.samples, run.seed),
            median_of(project.demand.price_elasticity),
        )
        books = self.trials.books(
            buyers,
            levels,
            households.line.km if households.line else None,
            elasticity,
            growth_to(self.futures, households.months_connected(project.months_connected)),
        )
        wanted_kwh = float(
            buyers.kwh_per_day @ replace(buyers, budget_share=np.inf).bought(np.ones(1), elasticity)[:, 0]
        )
        group_kwh = self.group_kwh_per_day * wanted_kwh / (customers @ self.group_kwh_per_day or 1.0)
        return study_of(households, _with_reason(outline, SCREENED), books, group_kwh, run)


def run_trials(
    communities: list[Households], weather: Weather, run: Run, executor: Executor, progress: Progress
) -> Screening:
    """Size and simulate plants that span the communities' loads, in the shape of the whole survey's."""
    project, rng = run.project, random_stream(run.seed, "estimator")
    shape_kw, group_kwh = _pooled_load(communities, run, rng)
    elasticity = median_of(project.demand.price_elasticity)
    buyers = [_buyers(households, group_kwh, run) for households in communities]
    daily_kwh = np.array([item.kwh_per_day @ item.bought(np.ones(1), elasticity)[:, 0] for item in buyers])
    least, most = max(daily_kwh.min(), 0.1), max(daily_kwh.max(), 4 * daily_kwh.min(), 1)
    count = int(np.clip(np.log(most / least) / np.log(_TRIAL_STEP) + 2, _FEWEST_TRIALS, _MOST_TRIALS))
    sizes_kwh = np.geomspace(least, most, count)

    log_sd = max(households.forecast.log_sd for households in communities)
    count_futures = min(run.samples, _TRIAL_FUTURES)
    levels = CommunityForecast(1, 1.0, log_sd).draw(count_futures, rng)

    def demand(kwh_per_day: float, customers: int = 1, line_km: float = 0) -> CommunityDemand:
        load_kw = kwh_per_day * shape_kw[None]
        return CommunityDemand(
            Buyers.unlimited(customers, kwh_per_day, 0),
            load_kw,
            levels,
            log_sd,
            project.months_connected,
            line_km,
        )

    plants = []
    for books in executor.map(partial(_trial_books, weather, run), map(demand, sizes_kwh)):
        plants.append(books)
        progress("Simulating trial systems", len(plants), count)
    bare = [
        run.books(item, run.case(item, weather), Design(), _KEY)[0]
        for item in (demand(0), demand(0, 2), demand(0, 1, 1))
    ]
    futures = Draws(
        run.case(demand(0), weather), np.arange(count_futures), run.seed, _KEY, strata=count_futures
    )
    trials = Trials(plants, bare[0], bare[1], bare[2], futures["network.line_m_per_customer"] / 1000)

    weights = present_value_weights(
        project.ability_to_pay.lifetime_years, project.ability_to_pay.discount_rate
    )
    none_usd, two_usd, km_usd, *plant_usd = (
        yearly_cost_usd(books.ledger)[:, : len(weights)].mean(axis=0) @ weights for books in (*bare, *plants)
    )
    connection_usd = two_usd - none_usd + (km_usd - none_usd) * trials.line_km_per_customer.mean()
    customers = np.sum([households.customers for households in communities], axis=0)
    bought_kwh = group_kwh * daily_kwh.sum() / (customers @ group_kwh or 1.0)
    fit = fit_line(sizes_kwh, np.array(plant_usd) - (two_usd - none_usd), bought_kwh, connection_usd)
    return Screening(trials, futures, group_kwh, fit)


def published_study(households: Households, outline: CommunityResult, run: Run) -> CommunityStudy:
    """By the Nepal thesis's line. It gives one sum for a project's whole life, and no range."""
    if households.group_count != len(PUBLISHED_KWH_PER_DAY):
        message = (
            f"The published cost estimator needs 3 wealth groups, and there are {households.group_count}"
        )
        raise InputError(Problem(message, 'Use estimator = "fitted".', key="ranking.estimator"))
    customers, kwh_per_day = households.customers, np.array(PUBLISHED_KWH_PER_DAY)
    line_usd = np.zeros((len(customers) + 1, run.years + 1))
    line_usd[:, 0] = [PUBLISHED_FIT.intercept_usd, *PUBLISHED_FIT.usd_per_customer]
    yearly_usd = np.tile(np.maximum(np.append(1, customers) @ line_usd, 0), (run.samples, 1))
    total_kwh = float(customers @ kwh_per_day)
    return CommunityStudy(
        _with_reason(outline, PUBLISHED).model_copy(
            update={"kwh_per_day": households.demand_estimate(total_kwh)}
        ),
        customers,
        kwh_per_day,
        households.monthly_spending_usd(run.project.ability_to_pay, run.samples, run.seed),
        YearlyCosts(yearly_usd, line_usd[0], line_usd[1:], np.zeros(run.years + 1)),
        buyers=Buyers.unlimited(customers.sum(), total_kwh, households.prices.main[0]),
        income=households.income(run.project),
    )


def _with_reason(outline: CommunityResult, reason: str) -> CommunityResult:
    return outline.model_copy(update={"reason": " ".join(filter(None, [outline.reason, reason]))})


def _buyers(households: Households, group_kwh_per_day: Floats, run: Run) -> Buyers:
    if run.project.demand_basis == "forecast":
        return households.buyers(run.project)
    by_row_kwh = households.customers_per_row * group_kwh_per_day[households.groups]
    return households.buyers(run.project, np.asarray(np.bincount(households.classes, by_row_kwh), float))


def _trial_books(weather: Weather, run: Run, demand: CommunityDemand) -> Books:
    case = run.case(demand, weather)
    return run.books(demand, case, run.size(demand, case)[0], _KEY)[0]


def _pooled_load(communities: list[Households], run: Run, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """From a sample of all customers: the hourly load of 1 kWh a day, and each wealth group's energy."""
    count, places = communities[0].group_count, rng.permutation(len(communities))[:_POOLED_ROWS]
    chosen = [communities[place] for place in np.sort(places)]
    groups = np.concatenate([households.groups for households in chosen])
    weights = np.concatenate([households.customers_per_row for households in chosen])
    picked = np.sort(rng.permutation(np.flatnonzero(weights))[:_POOLED_ROWS])
    weights = weights[picked] * min(_POOLED_ROWS / weights[picked].sum(), 1)
    rows = pd.concat([households.rows for households in chosen]).iloc[picked]
    load = community_load(
        rows,
        weights,
        groups[picked],
        count,
        run.project.load,
        seed=run.seed,
        key="all",
        catalogue=run.catalogue,
    )
    kwh_per_day, customers = (
        24 * load.load_kw_by_group.mean(axis=1),
        np.bincount(groups[picked], weights, count),
    )
    mean_kwh = np.full(count, kwh_per_day.sum() / weights.sum())
    shape_kw = load.load_kw if load.load_kw.any() else np.ones_like(load.load_kw)
    return shape_kw / (24 * shape_kw.mean()), np.divide(
        kwh_per_day, customers, out=mean_kwh, where=customers > 0
    )
