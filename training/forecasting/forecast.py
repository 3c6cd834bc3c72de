"""A survey's forecast: each row's mean and each community's total."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from data_contracts.results import Floats, Ints
from data_contracts.survey.model import Survey
from training.features.questions import AnswerMatrix, read_answers
from training.forecasting.communities import CommunityForecast, Levels, community_levels, community_totals
from training.forecasting.fitted import FittedModel
from training.forecasting.meters import metered_kwh_per_day
from training.regression.forest import Forest, over_trees

# One training customer in a hundred is flagged, so a quarter of a community is no accident.
NOTABLE_SHARE = 0.25
_UNSEEN_ANSWERS_SHOWN = 5


@dataclass(frozen=True)
class Forecast:
    mean_kwh_per_day: Floats
    """For each row, the mean of the customers that it stands for."""
    communities: dict[str, CommunityForecast]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class ForecastSteps:
    """A forecast with the steps behind it, which the customers' own intervals start from."""

    forecast: Forecast
    answers: AnswerMatrix = field(repr=False)
    predictors: Floats = field(repr=False)
    leaves: Ints | None = field(repr=False)
    log_periods: Floats = field(repr=False)
    period_kwh: Floats = field(repr=False)  # (rows, periods): calibrated means, before any meter.
    metered_kwh: Floats = field(repr=False)
    community: Ints = field(repr=False)
    levels: Levels = field(repr=False)
    unusual: NDArray[np.bool_] = field(repr=False)


def forecast_steps(model: FittedModel, survey: Survey, months_connected: float) -> ForecastSteps:
    calibration = model.calibration
    answers = read_answers(survey, model.questions, months_connected)
    predictors = model.preparation.apply(answers.values)
    regression, leaves = model.regression, None
    if isinstance(regression, Forest):  # Walking the trees is the slow part, and the intervals need it too.
        leaves = regression.leaves(predictors)
        log_periods = over_trees(regression.leaf_value, leaves)[:, None]
    else:
        log_periods = regression.predict(predictors)
    period_kwh = np.exp(log_periods + answers.blank @ calibration.blank_lift) * calibration.scale
    expected_kwh, metered_kwh = period_kwh.sum(axis=1), metered_kwh_per_day(survey)
    unusual = answers.has_unseen | model.experience.is_beyond(answers.values, predictors)

    labels = survey.customers["community"].to_numpy()
    names = {name: index for index, name in enumerate(sorted(set(labels)))}
    community = np.array([names[label] for label in labels], dtype=np.int64)
    rows, weight = np.bincount(community), survey.customers_per_row()
    extra_variance = np.bincount(community, answers.blank @ calibration.blank_shared_variance) / rows
    extra_variance = np.maximum(extra_variance - calibration.usual_blank_shared_variance, 0)
    levels = community_levels(model.spread, extra_variance, community, expected_kwh, metered_kwh)
    row_mean, total, log_sd = community_totals(
        model.spread, levels, community, weight, expected_kwh, metered_kwh
    )

    customers = np.bincount(community, weight)
    meters, strangers = np.bincount(community, ~np.isnan(metered_kwh)), np.bincount(community, unusual)
    communities = {
        name: CommunityForecast(
            customers=round(customers[i]),
            mean_kwh_per_day=_settled(total[i]),
            log_sd=_settled(log_sd[i]),
            metered_customers=int(meters[i]),
            warnings=tuple(_community_warnings(int(rows[i]), int(meters[i]), int(strangers[i]))),
        )
        for name, i in names.items()
    }
    forecast = Forecast(row_mean, communities, (*model.caveats, *_survey_warnings(model, answers)))
    return ForecastSteps(
        forecast,
        answers,
        predictors,
        leaves,
        log_periods,
        period_kwh,
        metered_kwh,
        community,
        levels,
        unusual,
    )


def _settled(value: float) -> float:
    """Without the last digits, which depend on the order of a sum."""
    return float(f"{value:.9g}")


def _community_warnings(rows: int, meters: int, strangers: int) -> Iterator[str]:
    if meters == rows:
        yield (
            "Every surveyed customer has metered use, so the forecast follows the meters rather than the "
            "survey; its range allows for use to change."
        )
    elif meters:
        yield f"Metered use of {meters:,} of the {rows:,} surveyed customers narrows this forecast."
    if meters < rows and strangers > NOTABLE_SHARE * rows:
        yield (
            f"{strangers:,} of {rows:,} surveyed customers are unlike those that the model was trained on, "
            "so the forecast may be further off than its range says."
        )


def _survey_warnings(model: FittedModel, answers: AnswerMatrix) -> Iterator[str]:
    used = model.preparation.questions.any(axis=0)
    unanswered = [
        question.column
        for question, lacking in zip(
            model.questions, np.asarray(answers.blank.all(axis=0) & used), strict=True
        )
        if lacking and question.column not in answers.unseen
    ]
    if unanswered:
        yield (
            f"The survey has no usable answer for {', '.join(unanswered)}, which the model was trained with. "
            "Average answers stand in."
        )
    for column, unseen in answers.unseen.items():
        shown = ", ".join(unseen[:_UNSEEN_ANSWERS_SHOWN]) + (
            ", ..." if unseen[_UNSEEN_ANSWERS_SHOWN:] else ""
        )
        yield f"The model was not trained on these answers to {column}, and ignores them: {shown}."
