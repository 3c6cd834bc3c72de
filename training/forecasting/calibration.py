"""What turns a champion's log predictions into means and intervals, and tells when it is out of its depth."""

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from data_contracts.results import Floats
from training.stored import Array, ModelPart

RESIDUAL_LEVELS = np.linspace(0.0025, 0.9975, 399)


class Calibration(ModelPart):
    scale: Array
    """(periods,): metered over predicted totals in training, which makes exp(prediction) a mean."""
    residuals: Array
    """Quantiles of the leave-one-out residuals of log use, at `RESIDUAL_LEVELS`."""
    residual_variance: float = Field(gt=0)
    blank_lift: Array
    """(questions, periods): log of the mean factor that an unanswered question would have given."""
    blank_variance: Array
    """(questions,): what an unanswered question adds to the variance of a customer's log use."""
    blank_shared_variance: Array
    """(questions,): the part of that which differs between communities."""
    usual_blank_variance: float = 0.0
    usual_blank_shared_variance: float = 0.0
    """What blanks added in training, which the measured errors already hold."""


class TrainingDomain(ModelPart):
    """The answers that a model was trained on."""

    low: Array
    high: Array
    """(features,): the range seen, with a margin."""
    whitening: Array
    """(predictors, directions): gives a Mahalanobis distance from the average training customer."""
    far: float
    """The squared distance that one training customer in a hundred passes."""

    def is_beyond(self, values: Floats, predictors: Floats) -> NDArray[np.bool_]:
        outside = ((values < self.low) | (values > self.high)).any(axis=1)
        return np.asarray(outside | (np.square(predictors @ self.whitening).sum(axis=1) > self.far))
