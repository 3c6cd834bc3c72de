"""Cost as a straight line in the customers of each wealth group (Nepal thesis, section 2.4)."""

from dataclasses import dataclass

import numpy as np

from data_contracts.results import Floats, Ints, Result

TRIAL_SIZES = 4


class CostFit(Result):
    """The regression of lifetime cost on customers per group. Its fit is null for published coefficients."""

    source: str
    intercept_usd: float
    usd_per_customer: list[float]
    """One for each wealth group, lowest first."""
    standard_errors_usd: list[float] | None = None
    """Of the intercept, then of each group's coefficient."""
    r_squared: float | None = None
    worst_error_share: float | None = None
    """The largest error over the trial systems, as a share of that system's cost."""
    trials: int | None = None


PUBLISHED_FIT = CostFit(
    source="Reiner Lemoine Institut (2019), section 3.4: solar hybrids in Nepal, at 2019 prices",
    intercept_usd=-493,
    usd_per_customer=[442, 714, 1277],
)


@dataclass(frozen=True)
class CostEstimator:
    """Coefficients for the start (column 0) and each year, so that any lifetime and discount rate follow."""

    yearly_usd: Floats
    """Rows: the intercept, then a customer of each group."""
    yearly_usd_per_daily_kwh: Floats
    """The cost of demand beyond the groups' usual `kwh_per_day`."""
    kwh_per_day: Floats
    ratios: Floats
    """Simulated over estimated lifetime cost, across every trial and sample."""
    fit: CostFit

    def yearly_cost_usd(self, customers: Ints, kwh_per_day: float) -> Floats:
        unusual_kwh_per_day = kwh_per_day - customers @ self.kwh_per_day
        usual_usd = np.append(1, customers) @ self.yearly_usd
        return np.asarray(np.maximum(0, usual_usd + unusual_kwh_per_day * self.yearly_usd_per_daily_kwh))


def trial_mixes(smallest: int, largest: int, group_count: int) -> Ints:
    """Customers per group in each trial: sizes that span the survey's, each led by every group in turn."""
    low = max(smallest, 4 * group_count)
    sizes = np.geomspace(low, max(largest, 4 * low), TRIAL_SIZES)
    shares = 0.7 * np.eye(group_count) + 0.3 / group_count
    return np.asarray(np.concatenate([np.round(size * shares) for size in sizes]), dtype=np.int64)


def fit_estimator(
    mixes: Ints, kwh_per_day: Floats, yearly_cost_usd: Floats, weights: Floats
) -> CostEstimator:
    """Fit to simulated costs shaped (trials, samples, years + 1). `weights` turn years into a lifetime."""
    from statsmodels.regression.linear_model import OLS

    mean_usd = yearly_cost_usd.mean(axis=1)
    lifetime_usd = yearly_cost_usd[:, :, : len(weights)] @ weights
    by_group = np.column_stack([np.ones(len(mixes)), mixes])
    by_energy = np.column_stack([np.ones(len(mixes)), mixes.sum(axis=1), mixes @ kwh_per_day])
    result = OLS(lifetime_usd.mean(axis=1), by_group).fit()
    coefficients = np.linalg.lstsq(by_group, mean_usd)[0]
    # The groups' energies may be too alike to tell the cost of a kWh from the cost of a connection.
    separable = np.linalg.matrix_rank(by_energy) == by_energy.shape[1]
    per_daily_kwh = np.linalg.lstsq(by_energy, mean_usd)[0][2] if separable else np.zeros(mean_usd.shape[1])
    return CostEstimator(
        yearly_usd=coefficients,
        yearly_usd_per_daily_kwh=per_daily_kwh,
        kwh_per_day=kwh_per_day,
        ratios=(lifetime_usd / result.fittedvalues[:, np.newaxis]).ravel(),
        fit=CostFit(
            source="systems sized and simulated with this project's settings",
            intercept_usd=result.params[0],
            usd_per_customer=result.params[1:].tolist(),
            standard_errors_usd=result.bse.tolist(),
            r_squared=result.rsquared,
            worst_error_share=np.abs(result.resid / lifetime_usd.mean(axis=1)).max(),
            trials=len(mixes),
        ),
    )
