"""Fitting the polynomials that stand in for exp, log and roots in the kernel."""

import numpy as np

from data_contracts.results import Floats
from simulator.engine.layout import Polynomial


def single(value: float) -> float:
    """A float32, so that the kernel need not convert it every hour."""
    return np.float32(value)  # type: ignore[return-value]


def fit_polynomial(x: Floats, y: Floats, degree: int, weights: Floats | None = None) -> Polynomial:
    """Least squares; highest power first."""
    return tuple(map(single, np.polyfit(x, y, degree, w=weights)))


def constant(value: float, degree: int) -> Polynomial:
    return tuple(map(single, [0.0] * degree + [value]))


def nodes(low: float, high: float) -> Floats:
    """Chebyshev's points, on which a least-squares fit comes near the least worst-case error."""
    return (low + high) / 2 + (high - low) / 2 * np.cos(np.linspace(0, np.pi, 64))
