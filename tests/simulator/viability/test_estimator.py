import numpy as np
import pytest
from scipy.stats import linregress

from simulator.viability.estimator import fit_line


def test_the_line_is_that_of_ordinary_least_squares():
    kwh_per_day, cost_usd = np.array([5.0, 10, 20, 40]), np.array([61e3, 64e3, 79e3, 101e3])
    fit, line = fit_line(kwh_per_day, cost_usd, np.array([0.1, 0.5]), 400), linregress(kwh_per_day, cost_usd)
    assert fit.intercept_usd == pytest.approx(line.intercept)
    assert fit.usd_per_customer == pytest.approx([400 + 0.1 * line.slope, 400 + 0.5 * line.slope])
    assert fit.standard_errors_usd == pytest.approx(
        [line.intercept_stderr, 0.1 * line.stderr, 0.5 * line.stderr]
    )
    assert (fit.r_squared, fit.trials) == (pytest.approx(line.rvalue**2), 4)
