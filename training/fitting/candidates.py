"""Tuning and fitting the six candidate models on one training set."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from data_contracts.results import Floats, Ints
from training.features.preparation import Preparation, fit_preparation
from training.fitting.data import MAX_FOLDS, TrainingData
from training.fitting.shrinkage import METHODS, DesignMatrix
from training.fitting.trees import flatten_forest, grow_forest
from training.forecasting.spread import ENOUGH_COMMUNITIES, FLOOR_KWH_PER_DAY
from training.regression.forest import Forest
from training.regression.linear import Linear

FOREST = "random_forest"
MODEL_NAMES = (*METHODS, FOREST)
_MAX_LEVERAGE = 0.99


@dataclass(frozen=True)
class Fit:
    regression: Linear | Forest
    left_out: Floats  # (rows, periods): each training row's log prediction, made without it.
    period_kwh: Floats  # (rows, periods): what those predict.
    tuning: tuple[float, ...] = ()  # For each period, the penalty or the number of components.
    importances: Floats | None = None

    def scale(self, log_lift: Floats | float = 0.0) -> Floats:
        """For each period, metered over predicted totals: a lognormal correction is far less steady."""
        metered = np.maximum(self.period_kwh.sum(axis=0), FLOOR_KWH_PER_DAY)
        return np.asarray(metered / np.exp(self.left_out + log_lift).sum(axis=0))


@dataclass(frozen=True)
class Candidates:
    preparation: Preparation
    fits: dict[str, Fit]


def fit_candidates(data: TrainingData, rng: np.random.Generator, *, for_new_communities: bool) -> Candidates:
    """`for_new_communities` keeps each community within one tuning fold, where there are enough of them."""
    from sklearn import config_context
    from sklearn.exceptions import ConvergenceWarning

    preparation = fit_preparation(data.values, data.questions)
    predictors = preparation.apply(data.values)
    by_community = for_new_communities and data.communities >= ENOUGH_COMMUNITIES
    folds = data.community_folds(MAX_FOLDS) if by_community else rng.permutation(len(data)) % MAX_FOLDS
    # The weakest penalties converge slowly on collinear answers; cross-validation judges them as they are.
    with (
        config_context(skip_parameter_validation=True, assume_finite=True),
        warnings.catch_warnings(action="ignore", category=ConvergenceWarning),
    ):
        fits = _fit_linear(data, preparation, predictors, folds)
        fits[FOREST] = _fit_forest(data, preparation, predictors, int(rng.integers(2**31)))
    return Candidates(preparation, fits)


def period_predictors(preparation: Preparation, period: str) -> NDArray[np.bool_]:
    """Each period's use answers to its own price."""
    other_price = "log(tariff_peak)" if period == "offpeak" else "log(tariff_offpeak)"
    return np.array([name != other_price for name in preparation.names], dtype=bool)


def _designs(data: TrainingData, preparation: Preparation, predictors: Floats) -> Iterator[DesignMatrix]:
    for period, target in zip(data.periods, data.log_period_kwh.T, strict=True):
        yield DesignMatrix(predictors[:, period_predictors(preparation, period)], target - target.mean())


def _validation_errors(
    data: TrainingData, folds: Ints, grids: dict[str, list[Floats]]
) -> dict[str, list[Floats]]:
    """For each method and period, the sum of squared errors at each step of its grid."""
    errors = {name: [np.zeros(len(grid)) for grid in periods] for name, periods in grids.items()}
    for fold in np.unique(folds):
        train, test = data.take(folds != fold), data.take(folds == fold)
        preparation = fit_preparation(train.values, data.questions)
        unseen = preparation.apply(test.values)
        targets = test.log_period_kwh - train.log_period_kwh.mean(axis=0)
        for index, design in enumerate(_designs(train, preparation, preparation.apply(train.values))):
            predictors = unseen[:, period_predictors(preparation, data.periods[index])]
            for name, periods in grids.items():
                if len(periods[index]) > 1:
                    path = METHODS[name].path(design, periods[index])
                    errors[name][index] += np.square(targets[:, index] - path @ predictors.T).sum(axis=1)
    return errors


def _fit_linear(
    data: TrainingData, preparation: Preparation, predictors: Floats, folds: Ints
) -> dict[str, Fit]:
    designs = list(_designs(data, preparation, predictors))
    grids = {name: [method.grid(design) for design in designs] for name, method in METHODS.items()}
    errors = _validation_errors(data, folds, grids)
    targets = data.log_period_kwh
    low, high = targets.min(axis=0), targets.max(axis=0)
    fits = {}
    for name, method in METHODS.items():
        coefficients, left_out = np.zeros((predictors.shape[1], len(designs))), np.empty_like(targets)
        tuning = []
        for index, design in enumerate(designs):
            steps = grids[name][index][: errors[name][index].round(9).argmin() + 1]
            chosen = method.path(design, steps)[-1]
            leverage = np.minimum(1 / len(data) + method.leverage(design, steps[-1], chosen), _MAX_LEVERAGE)
            left_out[:, index] = targets[:, index] - (design.target - design.predictors @ chosen) / (
                1 - leverage
            )
            coefficients[period_predictors(preparation, data.periods[index]), index] = chosen
            tuning.append(float(steps[-1]))
        left_out = np.clip(left_out, low, high)
        offset = np.mean(data.log_kwh - np.logaddexp.reduce(left_out, axis=1)) if len(designs) > 1 else 0.0
        linear = Linear(
            intercept=targets.mean(axis=0), coefficients=coefficients, low=low, high=high, offset=offset
        )
        fits[name] = Fit(
            linear, left_out, data.period_kwh, () if name in ("intercept", "ols") else tuple(tuning)
        )
    return fits


def _fit_forest(data: TrainingData, preparation: Preparation, predictors: Floats, seed: int) -> Fit:
    """One forest for the whole day, as in the thesis."""
    padded = (
        predictors if predictors.shape[1] else np.zeros((len(data), 1))
    )  # It needs a column, to grow stumps.
    grown = grow_forest(padded, data.log_kwh, seed)
    forest, left_out = flatten_forest(grown, padded, data.log_kwh, preparation.questions)
    gains = np.sum(
        [tree.tree_.compute_feature_importances(normalize=False) for tree in grown.estimators_], axis=0
    )
    importances = gains[: predictors.shape[1]] / (gains.sum() or 1)
    return Fit(forest, left_out[:, None], data.kwh[:, None], importances=importances)
