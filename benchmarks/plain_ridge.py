"""A yardstick for the demand models: scikit-learn's ridge, with each community left out in turn."""

import numpy as np
from sklearn.linear_model import Ridge, RidgeCV

from data_contracts.survey import Survey
from training.features.preparation import fit_preparation
from training.fitting.data import TrainingData, training_data

PENALTIES = np.geomspace(0.1, 1e4, 21)


def errors_left_out(data: TrainingData, ridge: Ridge | RidgeCV) -> tuple[float, float]:
    """The MSE of customers' log use, and the RMS log error of communities' means."""
    log_kwh, mean_kwh = np.empty(len(data)), np.empty(len(data))
    for community in range(data.communities):
        left_out = data.community == community
        known = data.take(~left_out)
        predictors = fit_preparation(known.values, data.questions).apply(data.values)
        fitted = ridge.fit(predictors[~left_out], known.log_kwh).predict(predictors)
        log_kwh[left_out] = fitted[left_out]
        mean_kwh[left_out] = np.exp(fitted[left_out]) * known.kwh.sum() / np.exp(fitted[~left_out]).sum()
    errors = np.log(np.bincount(data.community, mean_kwh) / np.bincount(data.community, data.kwh))
    return np.mean((log_kwh - data.log_kwh) ** 2), np.sqrt(np.mean(errors**2))


def print_plain_ridge(survey: Survey) -> None:
    """A penalty picked in hindsight has seen the answers. Its MSE is a floor, not a forecast's."""
    data = training_data(survey)
    print(f"\n{'Plain ridge, with no tariffs':52}{'MSE':>8}{'RMS':>8}")
    for choice, errors in {
        "Penalty tuned without the community": errors_left_out(data, RidgeCV(PENALTIES)),
        "Penalty of least MSE, in hindsight": min(errors_left_out(data, Ridge(p)) for p in PENALTIES),
    }.items():
        print(f"{choice:52}{errors[0]:8.3f}{errors[1]:8.3f}")
