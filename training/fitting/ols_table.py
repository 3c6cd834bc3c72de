"""The OLS coefficient table, from statsmodels."""

import numpy as np

from data_contracts.results import Floats
from training.features.preparation import Preparation
from training.features.questions import OFFPEAK_PRICE, SHILLINGS_PER_USD
from training.fitting.data import TrainingData
from training.forecasting.spread import ENOUGH_COMMUNITIES
from training.report import Coefficient


def ols_coefficients(data: TrainingData, preparation: Preparation) -> list[Coefficient]:
    """The thesis's pooled regression, with no prior, in the features' own units.

    Errors are clustered by community where there are enough of them.
    """
    from statsmodels.regression.linear_model import OLS

    clustered = {"cov_type": "cluster", "cov_kwds": {"groups": data.community}, "use_t": True}
    table = []
    for period, target in zip(data.periods, data.log_period_kwh.T, strict=True):
        features = _independent(_features(data, preparation, period), len(data))
        if len(data) <= len(features) + 1:
            continue
        design = np.column_stack([np.ones(len(data)), *features.values()])
        with np.errstate(all="ignore"):  # A perfect fit has no errors, which shows as None.
            result = OLS(target, design).fit(**clustered if data.communities >= ENOUGH_COMMUNITIES else {})
            figures = np.column_stack([result.params, result.bse, result.pvalues, result.conf_int(0.1)])
        for name, row in zip(["intercept", *features], figures, strict=True):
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


def _features(data: TrainingData, preparation: Preparation, period: str) -> dict[str, Floats]:
    """The predictors, and the log of the period's own price in the thesis's shillings."""
    values = preparation.apply(data.values) * preparation.scale + preparation.mean
    features = dict(zip(preparation.names, values.T, strict=True))
    log_price = np.log(data.circumstances.tariff_usd_per_kwh * SHILLINGS_PER_USD)
    if not np.isnan(log_price).all():
        log_price = np.where(np.isnan(log_price), np.nanmean(log_price), log_price)
        ratio = 0.0 if period == "day" else features.pop(OFFPEAK_PRICE, 0.0)
        if period == "offpeak":
            features["log(tariff_offpeak)"] = log_price + ratio
        else:
            features["log(tariff_peak)"] = log_price
    return features


def _independent(features: dict[str, Floats], rows: int) -> dict[str, Floats]:
    """Without the features that others determine. Of a question's answers, the commonest is the reference."""
    basis = np.full((rows, 1), 1 / np.sqrt(rows))
    kept = set()
    for name in sorted(features, key=lambda name: ("=" in name, features[name].mean())):
        rest = features[name] - basis @ (basis.T @ features[name])
        if (length := np.linalg.norm(rest)) > 1e-6 * max(features[name].std(), 1e-3) * np.sqrt(rows):
            basis = np.column_stack([basis, rest / length])
            kept.add(name)
    return {name: values for name, values in features.items() if name in kept}
