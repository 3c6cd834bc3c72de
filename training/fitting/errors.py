"""Measuring the champion's errors: its calibration, the community random effect, and what it has seen."""

import numpy as np

from data_contracts.results import Floats, Ints
from training.features.preparation import Preparation
from training.fitting.candidates import Fit
from training.fitting.data import TrainingData
from training.fitting.evaluation import Trials
from training.forecasting.calibration import RESIDUAL_LEVELS, Calibration, TrainingDomain
from training.forecasting.communities import scatter_variance
from training.forecasting.spread import (
    ENOUGH_COMMUNITIES,
    FLOOR_KWH_PER_DAY,
    PRIOR_COMMUNITY_VARIANCE,
    PRIOR_WIDENING,
    Z_95,
    VarianceComponents,
)

_VARIANCES_TRIED = np.geomspace(1e-4, 25, 2_000)
_LEAST_VARIANCE = 1e-6
_RANGE_MARGIN = 0.25


def _community_means(values: Floats, community: Ints) -> Floats:
    """For each row, the mean of its community."""
    return np.asarray((np.bincount(community, values) / np.bincount(community))[community])


def _within_variance(values: Floats, community: Ints) -> float:
    freedom = len(values) - (int(community.max()) + 1)
    if freedom < 1:
        return float(values.var())
    return float(np.square(values - _community_means(values, community)).sum() / freedom)


def fit_calibration(data: TrainingData, preparation: Preparation, fit: Fit) -> Calibration:
    effects = fit.regression.effects(preparation.apply(data.values), preparation.questions)
    period_share = np.maximum(fit.period_kwh.sum(axis=0), FLOOR_KWH_PER_DAY)
    whole_day = effects @ (period_share / period_share.sum())
    lift = np.zeros(effects.shape[1:])
    variance, shared = np.zeros(len(data.questions)), np.zeros(len(data.questions))
    for index, answered in enumerate(~data.blank.T):
        own = effects[answered, index]
        lift[index] = np.log(np.exp(own - own.mean(axis=0)).mean(axis=0))
        variance[index] = whole_day[answered, index].var()
        community = np.unique(data.community[answered], return_inverse=True)[1]
        shared[index] = max(variance[index] - _within_variance(whole_day[answered, index], community), 0)
    residuals = data.log_kwh - fit.regression.whole_day(fit.left_out)
    return Calibration(
        scale=fit.scale(data.blank @ lift),
        # Weibull's positions are the ones that a further customer falls under with that probability.
        residuals=np.quantile(residuals, RESIDUAL_LEVELS, method="weibull"),
        residual_variance=max(np.mean(residuals**2), _LEAST_VARIANCE),
        blank_lift=lift,
        blank_variance=variance,
        blank_shared_variance=shared,
        usual_blank_variance=np.mean(data.blank @ variance),
        usual_blank_shared_variance=np.mean(data.blank @ shared),
    )


def fit_spread(data: TrainingData, fit: Fit, unseen: Trials | None) -> VarianceComponents:
    """From the errors in communities left out; without any, from single customers left out and the prior."""
    from scipy.special import stdtrit

    if unseen is None:
        log_kwh, mean_kwh = fit.regression.whole_day(fit.left_out), np.exp(fit.left_out) @ fit.scale()
    else:
        log_kwh, mean_kwh = unseen.by_row(unseen.log_kwh), unseen.by_row(unseen.mean_kwh)
    community, residuals = data.community, data.log_kwh - log_kwh
    kwh = np.maximum(data.kwh, FLOOR_KWH_PER_DAY)
    forecast, metered = np.bincount(community, mean_kwh), np.bincount(community, kwh)
    within = _within_variance(residuals, community)
    about_level = kwh / (metered / forecast)[community] - mean_kwh
    concentration = np.bincount(community, mean_kwh**2) / forecast**2
    free_squares = np.sum(mean_kwh**2 * (1 - concentration[community]))
    seen = 1 if unseen is None else data.communities
    prior_share = max(ENOUGH_COMMUNITIES - seen, 0) / (ENOUGH_COMMUNITIES - 1)
    # The training communities' own mean level is uncertain too; errors on communities left out hold that.
    prior = PRIOR_COMMUNITY_VARIANCE * (1 + 1 / seen)
    spread = VarianceComponents(
        communities_seen=data.communities,
        community_variance=prior,
        widening=PRIOR_WIDENING,
        prior_share=prior_share,
        customer_cv2=np.sum(about_level**2) / free_squares if free_squares > 1e-12 else np.expm1(within),
        answers_cv2=_within_variance(mean_kwh / _community_means(mean_kwh, community), community),
        within_variance=within,
        shared_variance=prior_share * prior
        + (1 - prior_share) * max(float(np.mean(residuals**2)) - within, 0),
    )
    if unseen is None:
        return spread
    measured = community_variance(np.log(metered / forecast), scatter_variance(spread, concentration))
    widening = stdtrit(max(seen, ENOUGH_COMMUNITIES) - 1, 0.95) / Z_95
    return spread.model_copy(
        update={
            "community_variance": prior_share * prior + (1 - prior_share) * measured,
            "widening": float(prior_share * PRIOR_WIDENING + (1 - prior_share) * widening),
        }
    )


def community_variance(log_ratios: Floats, scatter: Floats) -> float:
    """The likeliest τ² where each log(metered / forecast) is Normal(−V/2, V), with V = τ² + its scatter.

    That mean is the one of an unbiased forecast, so a lopsided set of errors widens the estimate.
    """
    total = _VARIANCES_TRIED[:, None] + scatter
    deviance = (np.log(total) + (log_ratios + total / 2) ** 2 / total).sum(axis=1)
    # Even identical communities leave their common level uncertain by this much.
    return float(
        max(_VARIANCES_TRIED[deviance.argmin()], 1 / np.sum(1 / np.maximum(scatter, _LEAST_VARIANCE)))
    )


def fit_domain(data: TrainingData, preparation: Preparation) -> TrainingDomain:
    predictors = preparation.apply(data.values)
    variances, directions = np.linalg.eigh(predictors.T @ predictors / len(data))
    # The added variance keeps a direction that training never moved along from deciding alone.
    whitening = directions / np.sqrt(variances + 0.1)
    low, high = np.fmin.reduce(data.values, axis=0), np.fmax.reduce(data.values, axis=0)
    margin = _RANGE_MARGIN * np.maximum(high - low, 1)
    is_choice = np.array(
        [question.form == "choice" for question in data.questions for _ in question.features], bool
    )
    return TrainingDomain(
        low=np.where(is_choice, 0, low - margin),
        high=np.where(is_choice, 1, high + margin),
        whitening=whitening,
        far=np.quantile(np.square(predictors @ whitening).sum(axis=1), 0.99, method="higher") + 1e-6,
    )
