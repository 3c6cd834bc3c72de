"""Screen communities with the cost estimator, which needs a few simulations however many there are."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats, Ints, Progress
from data_contracts.streams import random_stream
from data_contracts.weather import Weather
from loadgen.level import load_scale
from serving.usecases.ranking.households import Households
from serving.usecases.ranking.simulated import Run
from simulator.community.ledger import yearly_cost_usd
from simulator.ranking.results import CommunityResult
from simulator.ranking.stored import CommunityStudy, YearlyCosts
from simulator.viability.estimator import PUBLISHED_FIT, CostEstimator, fit_estimator, trial_mixes
from simulator.viability.spending import present_value_weights

SCREENED = "Screened with the cost estimator, so it has no design or grant."
_TRIAL_SAMPLES = 64
_POOLED_ROWS = 600
_PUBLISHED_KWH_PER_DAY = (0.27, 0.65, 1.25)  # Nepal thesis, Table 5.


def published_estimator(group_count: int, years: int) -> CostEstimator:
    """The Nepal thesis's line. It gives one sum for a project's whole life, and no range."""
    if group_count != len(PUBLISHED_FIT.usd_per_customer):
        message = f"The published cost estimator needs 3 wealth groups, and there are {group_count}"
        raise InputError(Problem(message, 'Use estimator = "fitted".', key="ranking.estimator"))
    yearly_usd = np.zeros((group_count + 1, years + 1))
    yearly_usd[:, 0] = [PUBLISHED_FIT.intercept_usd, *PUBLISHED_FIT.usd_per_customer]
    kwh_per_day = np.array(_PUBLISHED_KWH_PER_DAY)
    return CostEstimator(yearly_usd, np.zeros(years + 1), kwh_per_day, np.ones(1), PUBLISHED_FIT)


def fitted_estimator(
    communities: list[Households], weather: Weather, run: Run, executor: Executor, progress: Progress
) -> CostEstimator:
    """Size and simulate trial communities made of the survey's wealth groups, and regress their costs."""
    rng = random_stream(run.seed, "estimator")
    load_kw = _load_per_customer_kw(communities, run, rng)
    scales = np.concatenate([households.demand_scale(_TRIAL_SAMPLES, run.seed) for households in communities])
    scales = rng.permutation(np.quantile(scales, (np.arange(_TRIAL_SAMPLES) + 0.5) / _TRIAL_SAMPLES))
    sizes = [households.forecast.customers for households in communities]
    mixes = trial_mixes(min(sizes), max(sizes), len(load_kw))
    costs = []
    for cost in executor.map(partial(_trial_cost_usd, load_kw, scales, weather, run), mixes):
        costs.append(cost)
        progress("Fitting the cost estimator", len(costs), len(mixes))
    settings = run.project.ability_to_pay
    weights = present_value_weights(settings.lifetime_years, settings.discount_rate)
    return fit_estimator(mixes, 24 * load_kw.mean(axis=1), np.array(costs), weights)


def screen_community(
    households: Households, outline: CommunityResult, estimator: CostEstimator, run: Run
) -> CommunityStudy:
    customers = households.customers
    usual_kwh = float(customers @ estimator.kwh_per_day)
    published = estimator.fit.trials is None
    scale = 1.0 if published else load_scale(run.project, households.forecast.mean_kwh_per_day, usual_kwh)
    unusual_usd = np.outer((scale - 1) * estimator.kwh_per_day, estimator.yearly_usd_per_daily_kwh)
    ratios = random_stream(run.seed, "estimate", households.name).choice(estimator.ratios, run.samples)
    update = {
        "kwh_per_day": households.demand_estimate(scale * usual_kwh),
        "reason": " ".join(filter(None, [outline.reason, SCREENED])),
    }
    return CommunityStudy(
        outline.model_copy(update=update),
        customers,
        scale * estimator.kwh_per_day,
        households.monthly_spending_usd(run.project.ability_to_pay, run.samples, run.seed),
        YearlyCosts(
            yearly_usd=np.outer(ratios, estimator.yearly_cost_usd(customers, scale * usual_kwh)),
            fixed_usd=estimator.yearly_usd[0],
            by_group_usd=estimator.yearly_usd[1:] + unusual_usd,
            for_energy_usd=scale * usual_kwh * estimator.yearly_usd_per_daily_kwh,
        ),
    )


def _trial_cost_usd(load_kw: Floats, scales: Floats, weather: Weather, run: Run, mix: Ints) -> Floats:
    return yearly_cost_usd(run.supply(mix @ load_kw, int(mix.sum()), scales, weather, "trial").ledger)


def _load_per_customer_kw(communities: list[Households], run: Run, rng: np.random.Generator) -> Floats:
    """Each wealth group's hourly load for one customer, from a sample of the whole survey."""
    groups = np.concatenate([households.groups for households in communities])
    count = communities[0].group_count
    picked = np.concatenate(
        [rng.permutation(np.flatnonzero(groups == group))[: _POOLED_ROWS // count] for group in range(count)]
    )
    rows = pd.concat([households.rows for households in communities]).iloc[picked]
    pooled = replace(
        communities[0], name="all", rows=rows, groups=groups[picked], customers_per_row=np.ones(len(picked))
    )
    load_kw = run.load(pooled).load_kw_by_group / np.maximum(pooled.customers, 1)[:, np.newaxis]
    customers = np.sum([households.customers for households in communities], axis=0)
    forecast_kwh = sum(households.forecast.mean_kwh_per_day for households in communities)
    return np.asarray(
        load_kw * load_scale(run.project, forecast_kwh, float(24 * (customers @ load_kw).mean()))
    )
