import numpy as np
import pytest

from simulator.viability.estimator import fit_estimator, trial_mixes


def test_known_costs_are_recovered():
    kwh = np.array([0.1, 0.3, 0.9])
    mixes = trial_mixes(30, 200, 3)
    capital = 5000 + 250 * mixes.sum(axis=1) + 800 * mixes @ kwh
    yearly = np.stack([capital, np.full(len(mixes), 1000.0)], axis=1)[:, np.newaxis, :]
    estimator = fit_estimator(mixes, kwh, yearly, np.array([1, 0.5]))
    assert estimator.fit.intercept_usd == pytest.approx(5500)
    assert estimator.fit.usd_per_customer == pytest.approx([330, 490, 970])
    assert estimator.fit.worst_error_share < 1e-9
    # Ten poor customers who use 3 kWh a day where 1 is usual.
    assert estimator.yearly_cost_usd(np.array([10, 0, 0]), 3.0) == pytest.approx([5000 + 2500 + 2400, 1000])
