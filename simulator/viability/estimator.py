"""Cost as a straight line in the customers of each wealth group (Nepal thesis, section 2.4)."""

import numpy as np

from data_contracts.results import Floats, Result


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
PUBLISHED_KWH_PER_DAY = (0.27, 0.65, 1.25)  # Table 5.


def fit_line(
    kwh_per_day: Floats, cost_usd: Floats, group_kwh_per_day: Floats, connection_usd: float
) -> CostFit:
    """Least squares of trial systems' lifetime cost, without connections, on their daily energy.

    A customer of a group then costs a connection, and that group's energy at the line's slope.
    """
    terms = np.column_stack([np.ones(len(cost_usd)), kwh_per_day])
    (intercept_usd, slope_usd), *_ = np.linalg.lstsq(terms, cost_usd)
    errors_usd = cost_usd - terms @ (intercept_usd, slope_usd)
    variances = np.diag(np.linalg.pinv(terms.T @ terms)) * (errors_usd @ errors_usd) / (len(cost_usd) - 2)
    intercept_error, slope_error = np.sqrt(variances)
    return CostFit(
        source="systems sized and simulated with this project's settings",
        intercept_usd=intercept_usd,
        usd_per_customer=(connection_usd + slope_usd * group_kwh_per_day).tolist(),
        standard_errors_usd=[intercept_error, *slope_error * group_kwh_per_day],
        r_squared=1 - errors_usd.var() / (cost_usd.var() or 1.0),
        worst_error_share=np.abs(errors_usd / np.maximum(cost_usd, 1e-9)).max(),
        trials=len(cost_usd),
    )
