"""Ridge, LASSO and principal components regression along their whole tuning paths.

Predictors and targets arrive centred. Every path starts at its simplest model, which wins a tie.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from data_contracts.results import Floats

_RANK_TOLERANCE = 1e-9
_RIDGE_PENALTIES = np.geomspace(1e3, 1e-4, 29)
_LASSO_SHARES_OF_GREATEST = np.geomspace(1, 2e-3, 25)
# The LASSO draws a seed that it never uses: from numpy's global stream, unless it is given another.
_UNUSED_STREAM = np.random.RandomState(0)


@dataclass(frozen=True)
class DesignMatrix:
    """One regression problem, with the products that the methods share."""

    predictors: Floats
    target: Floats

    @cached_property
    def gram(self) -> Floats:
        return self.predictors.T @ self.predictors

    @cached_property
    def moment(self) -> Floats:
        return self.predictors.T @ self.target

    @cached_property
    def components(self) -> tuple[Floats, Floats]:
        """Sums of squares along the principal components, greatest first, and their directions."""
        squares, directions = np.linalg.eigh(self.gram)
        real = squares > _RANK_TOLERANCE * len(self.target)
        return squares[real][::-1], directions[:, real][:, ::-1]

    def take(self, rows: NDArray[np.bool_]) -> "DesignMatrix":
        return DesignMatrix(self.predictors[rows], self.target[rows])

    def filtered(self, kept: Floats) -> Floats:
        """Least squares with the share `kept` (steps, components) of each component."""
        squares, directions = self.components
        return (kept * (self.moment @ directions / squares)) @ directions.T

    def leverage(self, kept: Floats) -> Floats:
        squares, directions = self.components
        return np.asarray(np.square(self.predictors @ directions) @ (kept / squares))


@dataclass(frozen=True)
class Method:
    """To add a linear model, add one of these to `METHODS`."""

    grid: Callable[[DesignMatrix], Floats]
    path: Callable[[DesignMatrix, Floats], Floats]  # Coefficients (steps, predictors) at each step of a grid.
    leverage: Callable[
        [DesignMatrix, float, Floats], Floats
    ]  # Of each row, at one step and its coefficients.


def _filter_method(
    grid: Callable[[DesignMatrix], Floats], kept: Callable[[DesignMatrix, Floats], Floats]
) -> Method:
    return Method(
        grid,
        lambda design, steps: design.filtered(kept(design, steps)),
        lambda design, step, _: design.leverage(kept(design, np.array([step]))[0]),
    )


def _ridge_shares(design: DesignMatrix, penalties: Floats) -> Floats:
    """A penalty is for each customer, so that it means the same in a fold as in the whole."""
    squares = design.components[0]
    return squares / (squares + penalties[:, None] * len(design.target))


def _first_components(design: DesignMatrix, counts: Floats) -> Floats:
    return (np.arange(len(design.components[0])) < counts[:, None]).astype(np.float64)


def _lasso_grid(design: DesignMatrix) -> Floats:
    greatest = np.abs(design.moment).max(initial=1e-9) / len(design.target)
    return np.asarray(greatest * _LASSO_SHARES_OF_GREATEST)


def _lasso_path(design: DesignMatrix, penalties: Floats) -> Floats:
    from sklearn.linear_model import lasso_path

    if not design.moment.any():
        return np.zeros((len(penalties), len(design.moment)))
    coefficients: Floats = lasso_path(
        np.asfortranarray(design.predictors),
        design.target,
        alphas=penalties,
        precompute=design.gram,
        Xy=design.moment,
        check_input=False,
        copy_X=False,
        random_state=_UNUSED_STREAM,
    )[1].T
    return np.where(np.abs(coefficients) > 1e-10, coefficients, 0.0)


def _lasso_leverage(design: DesignMatrix, penalty: float, coefficients: Floats) -> Floats:
    """Each row's leverage in a least-squares fit of the predictors that the LASSO kept.

    It is the LASSO's own, as long as leaving the row out changes the sign of no coefficient.
    """
    chosen = DesignMatrix(design.predictors[:, coefficients != 0], design.target)
    return chosen.leverage(np.ones(len(chosen.components[0])))


METHODS = {
    "intercept": _filter_method(lambda design: np.zeros(1), _first_components),
    "ols": _filter_method(lambda design: np.array([np.inf]), _first_components),
    "ridge": _filter_method(lambda design: _RIDGE_PENALTIES, _ridge_shares),
    "lasso": Method(_lasso_grid, _lasso_path, _lasso_leverage),
    "pcr": _filter_method(lambda design: np.arange(len(design.components[0]) + 1.0), _first_components),
}
