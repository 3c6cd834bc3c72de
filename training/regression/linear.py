"""A fitted linear model: the intercept, OLS, ridge, LASSO or principal components regression."""

from typing import Literal

import numpy as np

from data_contracts.results import Floats
from training.stored import Array, ModelPart


class Linear(ModelPart):
    """Log kWh a day in each period: peak and off-peak, or the whole day."""

    kind: Literal["linear"] = "linear"
    intercept: Array
    """(periods,)"""
    coefficients: Array
    """(predictors, periods), on standardised predictors."""
    low: Array
    high: Array
    """(periods,): the range of the training targets, which no prediction leaves."""
    offset: float = 0.0
    """Added to the log of the periods' sum, which falls short of the mean log of whole days."""

    def predict(self, predictors: Floats) -> Floats:
        """(rows, periods)"""
        return np.asarray(np.clip(self.intercept + predictors @ self.coefficients, self.low, self.high))

    def whole_day(self, periods: Floats) -> Floats:
        return np.asarray(np.logaddexp.reduce(periods, axis=1) + self.offset)

    def effects(self, predictors: Floats, questions: Floats) -> Floats:
        """(rows, questions, periods): how far each question moves a customer from the average one."""
        return np.stack([(predictors * column) @ questions for column in self.coefficients.T], axis=2)
