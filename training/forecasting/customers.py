"""Each customer's 90% interval, tier and reasons."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from data_contracts.results import Floats
from training.forecasting.calibration import RESIDUAL_LEVELS
from training.forecasting.fitted import FittedModel
from training.forecasting.forecast import ForecastSteps
from training.forecasting.spread import CUSTOMER_DRIFT_SD, FLOOR_KWH_PER_DAY, Z_95
from training.forecasting.tiers import TIER_STARTS_KWH_PER_DAY
from training.regression.forest import Forest, over_trees

LEVELS = np.array([0.05, 0.5, 0.95])
DISAGREEMENT_FACTOR = 3.0


@dataclass(frozen=True)
class CustomerForecasts:
    mean_kwh: Floats
    quantiles_kwh: Floats  # (rows, LEVELS)
    tier_probabilities: Floats  # (rows, tiers)
    peak_share: Floats | None
    log_effects: Floats  # (rows, questions)
    models_disagree: NDArray[np.bool_]


def forecast_customers(model: FittedModel, steps: ForecastSteps) -> CustomerForecasts:
    regression, calibration, spread = model.regression, model.calibration, model.spread
    levels, community = steps.levels, steps.rows.community
    share = steps.period_kwh / steps.period_kwh.sum(axis=1, keepdims=True)
    centre = regression.whole_day(steps.log_periods)
    if isinstance(regression, Forest) and (leaves := steps.leaves) is not None:
        cdf = over_trees(regression.leaf_cdf, leaves)
        own = forest_quantiles(regression.knots, cdf, LEVELS)
        log_effects = over_trees(regression.leaf_effects, leaves)
    else:
        own = centre[:, None] + np.interp(LEVELS, RESIDUAL_LEVELS, calibration.residuals)
        effects = regression.effects(steps.predictors, model.preparation.questions)
        log_effects = (effects * share[:, None, :]).sum(axis=2)
    log_effects = np.where(steps.answers.blank, 0, log_effects) + _type_effects(model, steps)

    # Those quantiles are for a neighbour of the training customers. Stretch them to the errors of a stranger.
    blanks = np.maximum(
        steps.answers.blank @ calibration.blank_variance - calibration.usual_blank_variance, 0
    )
    variance = spread.within_variance + spread.shared_variance * levels.variance_left[community] + blanks
    stretch = np.sqrt(np.maximum(variance, 1e-12) / calibration.residual_variance)[:, None]
    median, shift = own[:, 1:2], (levels.log_shift[community] + steps.log_offsets)[:, None]
    quantiles = shift + median + stretch * (own - median)
    starts = median + (np.log(TIER_STARTS_KWH_PER_DAY) - shift - median) / stretch
    if isinstance(regression, Forest):
        below = _forest_shares_below(regression.knots, cdf, starts)
    else:
        below = np.interp(starts - centre[:, None], calibration.residuals, RESIDUAL_LEVELS)
    mean_kwh = steps.period_kwh.sum(axis=1) * levels.factor[community]

    if (metered := ~np.isnan(steps.metered_kwh)).any():
        mean_kwh[metered] = np.maximum(steps.metered_kwh[metered], FLOOR_KWH_PER_DAY)
        log_sd = np.sqrt(CUSTOMER_DRIFT_SD**2 + levels.drift_variance[community[metered], None])
        log_median = np.log(mean_kwh[metered, None]) - log_sd**2 / 2
        quantiles[metered] = log_median + log_sd * np.array([-Z_95, 0, Z_95])
        below[metered] = np.vectorize(NormalDist().cdf)(
            (np.log(TIER_STARTS_KWH_PER_DAY) - log_median) / log_sd
        )
        log_effects[metered] = 0

    opinions = [
        centre if other is regression else other.whole_day(other.predict(steps.predictors))
        for name, other in model.regressions.items()
        if name != "intercept"
    ]
    return CustomerForecasts(
        mean_kwh=mean_kwh,
        quantiles_kwh=np.exp(quantiles),
        tier_probabilities=np.diff(below, axis=1, prepend=0, append=1),
        peak_share=share[:, 0] if share.shape[1] == 2 else None,
        log_effects=log_effects,
        models_disagree=np.ptp(opinions, axis=0) > math.log(DISAGREEMENT_FACTOR),
    )


def _type_effects(model: FittedModel, steps: ForecastSteps) -> Floats | float:
    """(rows, questions): what the level's terms give for the type of customer, under that question."""
    if model.level is None:
        return 0.0
    effect = model.level.log_type_factors(steps.rows) - math.log(model.level.usual_type_factor)
    return np.outer(effect, [question.column == "customer_type" for question in model.questions])


def forest_quantiles(knots: Floats, cdf: Floats, levels: Floats) -> Floats:
    """(rows, levels), from each row's distribution function (rows, knots), straight between knots."""
    upper = np.minimum(np.stack([(cdf < level).sum(axis=1) for level in levels], axis=1), len(knots) - 1)
    lower = np.maximum(upper - 1, 0)
    low, high = np.take_along_axis(cdf, lower, axis=1), np.take_along_axis(cdf, upper, axis=1)
    part = (levels - low) / np.where(high > low, high - low, 1)
    return np.asarray(knots[lower] + part * (knots[upper] - knots[lower]))


def _forest_shares_below(knots: Floats, cdf: Floats, values: Floats) -> Floats:
    place = np.interp(values, knots, np.arange(len(knots)))
    lower = place.astype(np.int64)
    low = np.take_along_axis(cdf, lower, axis=1)
    high = np.take_along_axis(cdf, np.minimum(lower + 1, len(knots) - 1), axis=1)
    return np.where(values < knots[0], 0, np.minimum(low + (place - lower) * (high - low), 1))
