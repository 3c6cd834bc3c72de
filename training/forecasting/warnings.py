"""What a forecast says about its own footing."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from training.features.questions import AnswerMatrix
from training.forecasting.fitted import FittedModel

# One training customer in a hundred is flagged, so a quarter of a community is no accident.
NOTABLE_SHARE = 0.25
# The tariff studies cut prices by a factor of four at most.
_FAR_TARIFF_FACTOR = 4
# Unanswered questions that explain less of the variance of log use than this are not worth a warning.
_NOTABLE_VARIANCE = 0.04
_UNSEEN_ANSWERS_SHOWN = 5


def community_warnings(surveyed: int, meters: int, strangers: int, log_price: float) -> Iterator[str]:
    """`log_price` is the mean log of the community's tariffs over the model's reference."""
    if meters and meters == surveyed:
        yield (
            "Every surveyed customer has metered use, so the forecast follows the meters rather than the "
            "survey; its range allows for use to change."
        )
    elif meters:
        yield f"Metered use of {meters:,} of the {surveyed:,} surveyed customers narrows this forecast."
    if meters < surveyed and strangers > NOTABLE_SHARE * surveyed:
        yield (
            f"{strangers:,} of {surveyed:,} surveyed customers are unlike those that the model was trained "
            "on, so the forecast may be further off than its range says."
        )
    if not meters and abs(log_price) > math.log(_FAR_TARIFF_FACTOR):
        yield (
            f"The tariff is {math.exp(log_price):.2g} times the model's own. No study has measured so large "
            "a change of price, and use may answer to it less than is forecast."
        )


def survey_warnings(
    model: FittedModel, answers: AnswerMatrix, surveyed: NDArray[np.bool_], has_tariffs: bool
) -> Iterator[str]:
    """Only the `surveyed` rows were asked anything."""
    level, lacking = model.level, answers.blank[surveyed].all(axis=0) & surveyed.any()
    if level is None:
        lacking &= model.preparation.questions.any(axis=0)
    else:
        variance = model.calibration.blank_variance * lacking
        lacking = (variance > 0) & (variance.sum() > _NOTABLE_VARIANCE)
    unanswered = [
        question.column
        for question, is_lacking in zip(model.questions, np.asarray(lacking), strict=True)
        if is_lacking and question.column not in answers.unseen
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
        if level and column == "customer_type":
            yield f"The model has no meters on these types of customer, and uses published ratios: {shown}."
        else:
            yield f"The model was not trained on these answers to {column}, and ignores them: {shown}."
    if level and has_tariffs and level.reference_tariff_usd_per_kwh is None:
        yield (
            "The model was trained without tariffs, so it takes its own customers to have paid what these "
            "will. Give tariff_usd_per_kwh in training to let the price move the forecast."
        )
