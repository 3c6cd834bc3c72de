"""A survey's forecast: each row's mean and each community's total."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from data_contracts.results import Floats, Ints
from data_contracts.survey.model import Survey
from training.features.circumstances import Circumstances, community_tariffs, read_circumstances
from training.features.questions import AnswerMatrix, read_answers
from training.forecasting.communities import CommunityForecast, Levels, community_levels, community_totals
from training.forecasting.fitted import FittedModel
from training.forecasting.meters import metered_kwh_per_day
from training.forecasting.warnings import community_warnings, survey_warnings
from training.regression.forest import Forest, over_trees


@dataclass(frozen=True)
class Forecast:
    mean_kwh_per_day: Floats
    """For each row, the mean of the customers that it stands for."""
    communities: dict[str, CommunityForecast]
    warnings: tuple[str, ...]
    tariff_usd_per_kwh: Floats
    """For each row, the price at which its forecast holds: never under 0.05, and NaN where not known."""
    price_elasticity: float | None
    """The model's own; None for the thesis's LASSO and for models trained by release 0.1."""


@dataclass(frozen=True)
class ForecastSteps:
    """A forecast with the steps behind it, which the customers' own intervals start from."""

    forecast: Forecast
    answers: AnswerMatrix = field(repr=False)
    rows: Circumstances = field(repr=False)
    predictors: Floats = field(repr=False)
    leaves: Ints | None = field(repr=False)
    log_periods: Floats = field(repr=False)  # From the answers alone.
    log_offsets: Floats = field(repr=False)  # What the level's terms add to them.
    period_kwh: Floats = field(repr=False)  # (rows, periods): calibrated means, before any meter.
    metered_kwh: Floats = field(repr=False)
    levels: Levels = field(repr=False)
    unusual: NDArray[np.bool_] = field(repr=False)


def forecast_steps(model: FittedModel, survey: Survey, months_connected: float) -> ForecastSteps:
    calibration, level = model.calibration, model.level
    names, rows = read_circumstances(survey, needs_tariffs=level is not None)
    community, surveyed, metered_kwh = rows.community, ~rows.counted, metered_kwh_per_day(survey)
    meters = np.bincount(community, ~np.isnan(metered_kwh))
    rows = _filled(rows, meters > 0, months_connected)

    answers = read_answers(survey, model.questions, months_connected)
    predictors = model.preparation.apply(answers.values)
    regression, leaves = model.regression, None
    if isinstance(regression, Forest):  # Walking the trees is the slow part, and the intervals need it too.
        leaves = regression.leaves(predictors)
        log_periods = over_trees(regression.leaf_value, leaves)[:, None]
    else:
        log_periods = regression.predict(predictors)
    log_offsets = level.offsets(rows, predictors) if level else np.zeros(len(community))
    log_means = log_periods + log_offsets[:, None] + answers.blank @ calibration.blank_lift
    period_kwh = np.exp(log_means) * calibration.scale
    expected_kwh = period_kwh.sum(axis=1)
    unusual = surveyed & (answers.has_unseen | model.experience.is_beyond(answers.values, predictors))

    # A count weighs as its customers, and an interview as one.
    heads = np.maximum(np.where(rows.counted, rows.weight, 1.0), 1e-9)
    extra_variance = _means(calibration.blank_shared_variance @ answers.blank.T, community, heads)
    extra_variance = np.maximum(extra_variance - calibration.usual_blank_shared_variance, 0)
    log_price = np.zeros(len(names))
    if level:
        log_price = _means(level.log_prices(rows), community, heads)
        extra_variance += (level.price_elasticity_sd * log_price) ** 2
    levels = community_levels(model.spread, extra_variance, community, expected_kwh, metered_kwh)
    row_mean, total, log_sd = community_totals(model.spread, levels, rows, expected_kwh, metered_kwh)

    customers = np.bincount(community, rows.weight)
    interviews, strangers = np.bincount(community, surveyed), np.bincount(community, unusual)
    communities = {
        name: CommunityForecast(
            customers=round(customers[i]),
            mean_kwh_per_day=_settled(total[i]),
            log_sd=_settled(log_sd[i]),
            metered_customers=int(meters[i]),
            warnings=tuple(
                community_warnings(int(interviews[i]), int(meters[i]), int(strangers[i]), log_price[i])
            ),
        )
        for i, name in enumerate(names)
    }
    unstated, is_metered = np.isnan(rows.tariff_usd_per_kwh), meters[community] > 0
    # Meters were read at a price of their own, so the reference cannot stand in for it.
    reference = (level and level.reference_tariff_usd_per_kwh) or np.nan
    warnings = survey_warnings(model, answers, surveyed, has_tariffs=bool((~unstated & ~is_metered).any()))
    forecast = Forecast(
        mean_kwh_per_day=row_mean,
        communities=communities,
        warnings=(*model.caveats, *warnings),
        tariff_usd_per_kwh=np.where(unstated & ~is_metered, reference, rows.tariff_usd_per_kwh),
        price_elasticity=level.price_elasticity if level else None,
    )
    return ForecastSteps(
        forecast=forecast,
        answers=answers,
        rows=rows,
        predictors=predictors,
        leaves=leaves,
        log_periods=log_periods,
        log_offsets=log_offsets,
        period_kwh=period_kwh,
        metered_kwh=metered_kwh,
        levels=levels,
        unusual=unusual,
    )


def _filled(rows: Circumstances, is_metered: NDArray[np.bool_], months_connected: float) -> Circumstances:
    """Where meters set a community's level, a row with no tariff pays what its neighbours do."""
    tariff = rows.tariff_usd_per_kwh
    borrows = np.isnan(tariff) & is_metered[rows.community]
    return replace(
        rows,
        tariff_usd_per_kwh=np.where(borrows, community_tariffs(rows)[rows.community], tariff),
        months_connected=np.where(np.isnan(rows.months_connected), months_connected, rows.months_connected),
    )


def _means(values: Floats, community: Ints, weight: Floats) -> Floats:
    return np.asarray(np.bincount(community, values * weight) / np.bincount(community, weight))


def _settled(value: float) -> float:
    """Without the last digits, which depend on the order of a sum."""
    return float(f"{value:.9g}")
