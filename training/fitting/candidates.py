"""The first level of training: six models of what sets a customer apart from their neighbours.

Each explains log use less the level's prior terms, with a random intercept for each community.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import cast

import numpy as np

from data_contracts.results import Floats, Ints
from training.builtin.evidence import WITHIN_SITE_VARIANCE
from training.features.preparation import Preparation, fit_preparation
from training.fitting.data import MAX_FOLDS, TrainingData
from training.fitting.posterior import PRIOR_VILLAGE_VARIANCE
from training.fitting.priors import prior_terms
from training.fitting.shrinkage import METHODS, DesignMatrix, Method
from training.fitting.trees import flatten_forest, grow_forest
from training.forecasting.level import LevelTerms
from training.forecasting.spread import ENOUGH_COMMUNITIES
from training.regression.forest import Forest
from training.regression.linear import Linear

DEFAULT_MODEL, FOREST = "ridge", "random_forest"
MODEL_NAMES = (*METHODS, FOREST)
_MAX_LEVERAGE = 0.99
_LEAST_VARIANCE_RATIO = 0.05  # Within communities over between them.
# σ²/τ²: however many meters a community has, its mean weighs no more than this many customers.
_CUSTOMERS_PER_COMMUNITY = WITHIN_SITE_VARIANCE / PRIOR_VILLAGE_VARIANCE


@dataclass(frozen=True)
class Fit:
    regression: Linear | Forest
    left_out: Floats  # (rows, periods): each training row's log prediction, made without it.
    period_kwh: Floats  # (rows, periods): the metered use in those periods.
    intercepts: Floats  # (communities,): each one's random intercept.
    tuning: tuple[float, ...] = ()  # For each period, the penalty or the number of components.
    importances: Floats | None = None


@dataclass(frozen=True)
class Candidates:
    preparation: Preparation
    terms: LevelTerms
    fits: dict[str, Fit]


@contextmanager
def _unconverged_allowed() -> Iterator[None]:
    """The weakest penalties converge slowly on collinear answers; cross-validation judges them as they are.

    Only our own filter is taken away again: `catch_warnings` would undo or keep those of other threads.
    """
    from sklearn.exceptions import ConvergenceWarning

    filters = cast(list[object], warnings.filters)
    filters.insert(0, ours := ("ignore", None, ConvergenceWarning, None, 0))
    try:
        yield
    finally:
        with suppress(ValueError):
            filters.remove(ours)


def fit_candidates(data: TrainingData, rng: np.random.Generator, *, for_new_communities: bool) -> Candidates:
    """`for_new_communities` keeps each community within one tuning fold, where there are enough of them."""
    from sklearn import config_context

    preparation = fit_preparation(data.values, data.questions)
    predictors = preparation.apply(data.values)
    terms = prior_terms(data, predictors)
    # A fact about the site is left to the second level, whose priors are for a few communities.
    predictors = predictors * (terms.context_rows > _LEAST_VARIANCE_RATIO)
    offsets = terms.own_offsets(data.circumstances)
    by_community = for_new_communities and data.communities >= ENOUGH_COMMUNITIES
    folds = data.community_folds(MAX_FOLDS) if by_community else rng.permutation(len(data)) % MAX_FOLDS
    with config_context(skip_parameter_validation=True, assume_finite=True), _unconverged_allowed():
        fits = _fit_linear(data, predictors, offsets, folds)
        # A forest has no random intercepts of its own, so it borrows the default model's.
        intercepts = fits[DEFAULT_MODEL].intercepts
        target = data.log_kwh - offsets - intercepts[data.community]
        fits[FOREST] = _fit_forest(
            data, preparation, predictors, target, intercepts, int(rng.integers(2**31))
        )
    return Candidates(preparation, terms, fits)


def _fit_linear(data: TrainingData, predictors: Floats, offsets: Floats, folds: Ints) -> dict[str, Fit]:
    """Generalised least squares: each row less θ times its community's mean, θ = 1 − √(k / (k + n))."""
    left = _CUSTOMERS_PER_COMMUNITY / (_CUSTOMERS_PER_COMMUNITY + data.sizes)
    theta, weight = 1 - np.sqrt(left[data.community]), left[data.community]

    def whitened(values: Floats) -> tuple[Floats, Floats]:
        centre = np.average(values, axis=0, weights=weight)
        return centre, values - centre - theta[:, None] * (data.means(values) - centre)[data.community]

    targets = data.log_period_kwh - offsets[:, None]
    (centre, own_predictors), (target_centre, own_targets) = whitened(predictors), whitened(targets)
    designs = [DesignMatrix(own_predictors, target) for target in own_targets.T]
    splits = [_splits(design, folds) for design in designs]
    low, high = targets.min(axis=0), targets.max(axis=0)
    fits = {}
    for name, method in METHODS.items():
        coefficients, optimism = np.zeros((predictors.shape[1], len(designs))), np.empty_like(targets)
        tuning = []
        for index, design in enumerate(designs):
            steps = _tuned_steps(method, design, splits[index])
            chosen = coefficients[:, index] = method.path(design, steps)[-1]
            leverage = np.minimum(method.leverage(design, steps[-1], chosen), _MAX_LEVERAGE)
            optimism[:, index] = (design.target - own_predictors @ chosen) * leverage / (1 - leverage)
            tuning.append(float(steps[-1]))
        intercept = target_centre - centre @ coefficients
        left_out = np.clip(intercept + predictors @ coefficients - optimism, low, high)
        errors = data.log_kwh - offsets - np.logaddexp.reduce(left_out, axis=1)
        offset = np.average(errors, weights=weight) if len(designs) > 1 else 0.0
        fits[name] = Fit(
            Linear(intercept=intercept, coefficients=coefficients, low=low, high=high, offset=offset),
            left_out,
            data.period_kwh,
            (1 - left) * data.means(errors - offset),
            () if name in ("intercept", "ols") else tuple(tuning),
        )
    return fits


def _splits(design: DesignMatrix, folds: Ints) -> list[tuple[DesignMatrix, DesignMatrix]]:
    """For each fold, the rows to fit and the rows to test."""
    return [(design.take(folds != fold), design.take(folds == fold)) for fold in np.unique(folds)]


def _tuned_steps(
    method: Method, design: DesignMatrix, splits: list[tuple[DesignMatrix, DesignMatrix]]
) -> Floats:
    """The method's grid, as far as the step of least error in cross-validation."""
    grid = method.grid(design)
    errors = np.zeros(len(grid))
    for train, test in splits if len(grid) > 1 else ():
        errors += np.square(test.target - method.path(train, grid) @ test.predictors.T).sum(axis=1)
    return grid[: errors.round(9).argmin() + 1]


def _fit_forest(
    data: TrainingData,
    preparation: Preparation,
    predictors: Floats,
    target: Floats,
    intercepts: Floats,
    seed: int,
) -> Fit:
    """One forest for the whole day, as in the thesis."""
    # It needs a column, to grow stumps.
    padded = predictors if predictors.shape[1] else np.zeros((len(data), 1))
    grown = grow_forest(padded, target, seed)
    forest, left_out = flatten_forest(grown, padded, target, preparation.questions)
    gains = np.sum(
        [tree.tree_.compute_feature_importances(normalize=False) for tree in grown.estimators_], axis=0
    )
    importances = gains[: predictors.shape[1]] / (gains.sum() or 1)
    return Fit(forest, left_out[:, None], data.kwh[:, None], intercepts, importances=importances)
