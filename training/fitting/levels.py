"""The second level of training: what sets one community's use apart from another's."""

from dataclasses import dataclass

import numpy as np

from data_contracts.results import Floats
from training.builtin.villages import FITTED
from training.fitting.candidates import DEFAULT_MODEL, Candidates, Fit
from training.fitting.data import TrainingData
from training.fitting.errors import blank_effects, customer_cv2
from training.fitting.posterior import Posterior, fit_posterior
from training.forecasting.calibration import RESIDUAL_LEVELS, Calibration
from training.forecasting.level import LevelTerms
from training.forecasting.spread import ENOUGH_COMMUNITIES, FLOOR_KWH_PER_DAY
from training.regression.forest import Forest
from training.regression.linear import Linear

# Errors in one customer's answers flatten the slopes within communities, and average out of a community's
# mean. So that mean counts for more, by this share of the slopes a priori. Chosen on simulated surveys.
_CARRY_OVER, _CARRY_OVER_SD = 0.5, 1.0
_LEAST_VARIANCE = 1e-6


@dataclass(frozen=True)
class TwoLevelFit:
    fit: Fit
    terms: LevelTerms
    calibration: Calibration
    posterior: Posterior

    def forecast(self, data: TrainingData, predictors: Floats, log_periods: Floats) -> tuple[Floats, Floats]:
        """Each row's log use and mean use, from the regression's `log_periods`."""
        offsets = self.terms.offsets(data.circumstances, predictors)
        period_kwh = np.exp(log_periods + offsets[:, None] + data.blank @ self.calibration.blank_lift)
        return self.fit.regression.whole_day(log_periods) + offsets, period_kwh @ self.calibration.scale


def fit_levels(data: TrainingData, candidates: Candidates) -> dict[str, TwoLevelFit]:
    predictors = candidates.preparation.apply(data.values)
    return {name: _fit_level(data, candidates, predictors, name) for name in candidates.fits}


def _fit_level(data: TrainingData, candidates: Candidates, predictors: Floats, name: str) -> TwoLevelFit:
    fit, prior, rows = candidates.fits[name], candidates.terms, data.circumstances
    blanks = blank_effects(data, candidates, fit)
    offsets = prior.own_offsets(rows)
    period_kwh = np.exp(fit.left_out + offsets[:, None] + data.blank @ blanks.lift)
    scale = np.maximum(fit.period_kwh.sum(axis=0), FLOOR_KWH_PER_DAY) / period_kwh.sum(axis=0)
    kwh = period_kwh @ scale
    totals = data.totals(kwh)
    scatter = np.log1p(customer_cv2(data, kwh) * data.totals(kwh**2) / totals**2)
    # The log of a sum of scattered customers falls short of their level by half its variance.
    log_levels = data.log_errors(kwh) + scatter / 2
    builtin_level = np.log(data.totals(data.builtin_kwh) / totals).mean() - FITTED.community_variance / 2

    # The baseline is told no answer, and types of customer already act through their own factors.
    usable = np.array(
        [name != "intercept" and not n.startswith("customer_type=") for n in candidates.preparation.names],
        bool,
    )
    answers = prior.mean_answers(rows, predictors) * usable
    centre = answers.mean(axis=0)
    slopes = usable * _default_slopes(data, candidates)
    price_sd = prior.price_elasticity_sd
    size_sd = FITTED.size_slope_sd if data.has_sizes else FITTED.size_slope  # Rows may say nothing of size.
    log_prices = data.means(prior.log_prices(rows))
    scores = (answers - centre) @ slopes
    known = np.column_stack(
        [price_sd * log_prices, size_sd * data.means(prior.log_sizes(rows)), _CARRY_OVER_SD * scores]
    )
    departures = log_levels - builtin_level - _CARRY_OVER * scores
    posterior = fit_posterior(departures, scatter, known, answers - centre)
    (level, price, size, carry_over), context = np.split(posterior.mean, [4])
    context = (context + (_CARRY_OVER + _CARRY_OVER_SD * carry_over) * slopes) * usable
    terms = prior.model_copy(
        update={
            "log_level": float(builtin_level + level - centre @ context),
            "price_elasticity": min(float(prior.price_elasticity + price_sd * price), 0.0),
            "price_elasticity_sd": float(price_sd * np.sqrt(posterior.variance[1])),
            "size_slope": float(prior.size_slope + size_sd * size),
            "context": context,
        }
    )

    explained = terms.offsets(rows, predictors) - offsets
    mean_factor = _mean_factor(log_levels - data.means(explained), scatter, posterior)
    errors = data.log_kwh - offsets - fit.regression.whole_day(fit.left_out)
    # From a community's level, which is of its total, to the mean log of its customers.
    to_logs = float(np.mean(errors - log_levels[data.community]))
    # A forest's own quantiles are about a community's level, and a line's hold the level's error too.
    errors -= fit.intercepts[data.community] if isinstance(fit.regression, Forest) else explained
    errors -= errors.mean()
    calibration = Calibration(
        scale=scale * mean_factor * np.exp(-to_logs),
        # Weibull's positions are the ones that a further customer falls under with that probability.
        residuals=np.quantile(errors, RESIDUAL_LEVELS, method="weibull"),
        residual_variance=max(np.mean(errors**2), _LEAST_VARIANCE),
        blank_lift=blanks.lift,
        blank_variance=blanks.variance,
        blank_shared_variance=blanks.shared_variance,
        usual_blank_variance=np.mean(data.blank @ blanks.variance),
        usual_blank_shared_variance=np.mean(data.blank @ blanks.shared_variance),
    )
    terms = terms.model_copy(update={"log_level": terms.log_level + to_logs})
    return TwoLevelFit(fit, terms, calibration, posterior)


def _default_slopes(data: TrainingData, candidates: Candidates) -> Floats:
    """(predictors,): the default model's coefficients for the whole day."""
    regression = candidates.fits[DEFAULT_MODEL].regression
    assert isinstance(regression, Linear)
    return np.asarray(
        np.average(regression.coefficients, axis=1, weights=np.exp(data.log_period_kwh).sum(axis=0))
    )


def _mean_factor(errors: Floats, scatter: Floats, posterior: Posterior) -> float:
    """A new community's mean level over its median, by Duan's (1983) smearing.

    The lognormal exp(τ²/2) steadies it where communities are few. That τ² is capped, or one idle village
    would raise the forecast for all the others.
    """
    smeared = np.exp(errors - errors.mean() - scatter / 2).mean()
    lognormal = np.exp(min(posterior.village_variance, FITTED.community_variance) / 2)
    blend = np.average([smeared, lognormal], weights=[len(errors) - 1, ENOUGH_COMMUNITIES - 1])
    return float(blend * np.exp(posterior.line_variance / 2))
