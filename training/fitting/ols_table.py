"""The OLS coefficient table, from statsmodels."""

import warnings

import numpy as np

from data_contracts.results import Floats
from training.features.preparation import Preparation
from training.fitting.candidates import period_predictors
from training.fitting.data import TrainingData
from training.forecasting.spread import ENOUGH_COMMUNITIES
from training.report import Coefficient


def ols_coefficients(data: TrainingData, preparation: Preparation) -> list[Coefficient]:
    """In the features' own units. Errors are clustered by community where there are enough of them."""
    from statsmodels.regression.linear_model import OLS

    features = preparation.apply(data.values) * preparation.scale + preparation.mean
    clustered = {"cov_type": "cluster", "cov_kwds": {"groups": data.community}, "use_t": True}
    table = []
    for period, target in zip(data.periods, data.log_period_kwh.T, strict=True):
        kept = _independent(
            features, np.flatnonzero(period_predictors(preparation, period)).tolist(), preparation
        )
        if len(data) <= len(kept) + 1:
            continue
        design = np.column_stack([np.ones(len(data)), features[:, kept]])
        with warnings.catch_warnings(action="ignore"):  # A perfect fit has no errors, which shows as None.
            result = OLS(target, design).fit(**clustered if data.communities >= ENOUGH_COMMUNITIES else {})
            figures = np.column_stack([result.params, result.bse, result.pvalues, result.conf_int(0.1)])
        names = ["intercept", *(preparation.names[index] for index in kept)]
        for name, row in zip(names, figures, strict=True):
            error, p_value, p05, p95 = (float(figure) if np.isfinite(figure) else None for figure in row[1:])
            table.append(
                Coefficient(
                    period=period,
                    predictor=name,
                    value=row[0],
                    standard_error=error,
                    p_value=p_value,
                    p05=p05,
                    p95=p95,
                )
            )
    return table


def _independent(features: Floats, columns: list[int], preparation: Preparation) -> list[int]:
    """Without the columns that others determine. Of a question's answers, the commonest is the reference."""
    basis = np.full((len(features), 1), 1 / np.sqrt(len(features)))
    kept = []
    for column in sorted(
        columns, key=lambda index: ("=" in preparation.names[index], preparation.mean[index])
    ):
        rest = features[:, column] - basis @ (basis.T @ features[:, column])
        if (length := np.linalg.norm(rest)) > 1e-6 * preparation.scale[column] * np.sqrt(len(features)):
            basis = np.column_stack([basis, rest / length])
            kept.append(column)
    return sorted(kept)
