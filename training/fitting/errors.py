"""Measuring a model's errors: the cost of a blank answer, the community effect, and its training domain."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from data_contracts.results import Floats
from training.builtin.evidence import WITHIN_SITE_CV2
from training.builtin.villages import FITTED
from training.features.preparation import Preparation
from training.fitting.candidates import Candidates, Fit
from training.fitting.data import TrainingData
from training.forecasting.calibration import TrainingDomain
from training.forecasting.communities import scatter_variance
from training.forecasting.spread import ENOUGH_COMMUNITIES, FLOOR_KWH_PER_DAY, Z_95, VarianceComponents

_VARIANCES_TRIED = np.geomspace(1e-4, 25, 2_000)
_LEAST_VARIANCE = 1e-6
_RANGE_MARGIN = 0.25


@dataclass(frozen=True)
class BlankEffects:
    """By question, as in `Calibration`."""

    lift: Floats
    variance: Floats
    shared_variance: Floats


def _variances(data: TrainingData, values: Floats, counted: ArrayLike = True) -> tuple[Floats, Floats]:
    """Each column's variance over the rows `counted`: in all, and within communities if any has two."""
    weight = np.broadcast_to(counted, values.shape).astype(float)
    counts, sums = data.totals(weight), data.totals(weight * values)
    rows, freedom = np.maximum(counts.sum(axis=0), 1), np.maximum(counts - 1, 0).sum(axis=0)
    whole = (weight * np.square(values - sums.sum(axis=0) / rows)).sum(axis=0) / rows
    squares = (weight * np.square(values - (sums / np.maximum(counts, 1))[data.community])).sum(axis=0)
    return whole, np.where(freedom > 0, squares / np.maximum(freedom, 1), whole)


def _within_variance(data: TrainingData, values: Floats) -> float:
    return float(_variances(data, values)[1])


def blank_effects(data: TrainingData, candidates: Candidates, fit: Fit) -> BlankEffects:
    preparation, terms = candidates.preparation, candidates.terms
    effects = fit.regression.effects(preparation.apply(data.values), preparation.questions)
    # No prediction leaves the range of the training data, however unstable the coefficients.
    widest = np.ptp(data.log_period_kwh)
    effects = np.clip(effects, -widest, widest)
    answered = ~data.blank
    share = answered / np.maximum(answered.sum(axis=0), 1)  # Each row's weight in a question's mean.

    own = effects - np.einsum("rq,rqp->qp", share, effects)
    for index, question in enumerate(data.questions):
        if question.column == "customer_type":
            type_effects = terms.log_type_factors(data.circumstances) - np.log(terms.unknown_type_factor)
            own[:, index] += type_effects[:, None]
    lift = np.log1p(np.einsum("rq,rqp->qp", share, np.expm1(own)))

    period_kwh = np.maximum(fit.period_kwh.sum(axis=0), FLOOR_KWH_PER_DAY)
    variance, within = _variances(data, np.average(own, axis=2, weights=period_kwh), answered)
    return BlankEffects(lift, variance, np.maximum(variance - within, 0))


def customer_cv2(data: TrainingData, mean_kwh: Floats) -> float:
    """The squared coefficient of variation of customers' use about `mean_kwh`, at their community's level."""
    about_level = np.exp(data.log_kwh - data.log_errors(mean_kwh)[data.community]) - mean_kwh
    concentration = data.totals(mean_kwh**2) / data.totals(mean_kwh) ** 2
    free_squares = np.sum(mean_kwh**2 * (1 - concentration[data.community]))
    return float(np.sum(about_level**2) / free_squares) if free_squares > 1e-12 else WITHIN_SITE_CV2


def fit_spread(
    data: TrainingData, log_kwh: Floats, mean_kwh: Floats, prior_variance: float, *, left_out: bool
) -> VarianceComponents:
    """From each row's forecast, made without its community if `left_out`, and else without the row.

    `prior_variance` stands in for the community effect as far as there are too few communities to measure it.
    """
    from scipy.special import stdtrit

    community, residuals = data.community, data.log_kwh - log_kwh
    within = _within_variance(data, residuals)
    seen = data.communities if left_out else 1
    prior_share = max(ENOUGH_COMMUNITIES - seen, 0) / (ENOUGH_COMMUNITIES - 1)

    def blend(prior: float, measured: float) -> float:
        return float(prior_share * prior + (1 - prior_share) * measured)

    spread = VarianceComponents(
        communities_seen=data.communities,
        community_variance=prior_variance,
        widening=blend(FITTED.widening, stdtrit(max(seen, ENOUGH_COMMUNITIES) - 1, 0.95) / Z_95),
        prior_share=prior_share,
        customer_cv2=customer_cv2(data, mean_kwh),
        answers_cv2=_within_variance(data, mean_kwh / data.means(mean_kwh)[community]),
        within_variance=within,
        shared_variance=blend(prior_variance, max(float(np.mean(residuals**2)) - within, 0)),
    )
    scatter = scatter_variance(spread, data.totals(mean_kwh**2) / data.totals(mean_kwh) ** 2)
    measured = community_variance(data.log_errors(mean_kwh), scatter)
    return spread.model_copy(update={"community_variance": blend(prior_variance, measured)})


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
