"""Community totals under a community random effect.

A total is lognormal. Its mean is the sum of its customers' calibrated means, and its 90% interval is as
wide as Student's t gives; t itself would have no mean once taken out of logs.
"""

import math
from dataclasses import dataclass

import numpy as np

from data_contracts.results import Estimate, Floats, Ints
from training.features.circumstances import Circumstances
from training.forecasting.spread import (
    COMMUNITY_DRIFT_SD,
    CUSTOMER_DRIFT_SD,
    FLOOR_KWH_PER_DAY,
    Z_95,
    VarianceComponents,
)


@dataclass(frozen=True)
class CommunityForecast:
    """The total daily use of everyone who connects in one community."""

    customers: int
    mean_kwh_per_day: float
    log_sd: float
    metered_customers: int = 0
    warnings: tuple[str, ...] = ()

    @property
    def kwh_per_day(self) -> Estimate:
        median = self.mean_kwh_per_day * math.exp(-(self.log_sd**2) / 2)
        reach = math.exp(Z_95 * self.log_sd)
        return Estimate(mean=self.mean_kwh_per_day, p05=median / reach, p50=median, p95=median * reach)

    def draw(self, samples: int, rng: np.random.Generator) -> Floats:
        """Totals in kWh a day: one from each of `samples` equally likely slices, in random order.

        Each is its slice's mean, so that the draws average to the forecast however few they are.
        """
        from scipy.special import ndtr, ndtri

        edges = ndtri(np.arange(samples + 1) / samples)
        shares = np.diff(ndtr(edges - self.log_sd))
        return rng.permutation(np.asarray(self.mean_kwh_per_day * shares * samples, dtype=np.float64))


@dataclass(frozen=True)
class Levels:
    """What is known of each community's level, as a factor on the survey's forecast."""

    factor: Floats  # Its mean.
    log_shift: Floats  # How far meters moved its median.
    variance: Floats  # Of its log, at the time of metering.
    drift_variance: Floats
    variance_left: Floats  # The share of the variance that meters leave.


def scatter_variance(spread: VarianceComponents, concentration: Floats) -> Floats:
    """Variance of the log of a sum of customers; `concentration` is Σm²/(Σm)² of their means m.

    Fenton and Wilkinson's approximation, but no less than the logs' own variance gives: customers who use
    next to nothing weigh more in a small sum than a lognormal allows.
    """
    return np.maximum(np.log1p(spread.customer_cv2 * concentration), spread.within_variance * concentration)


def community_levels(
    spread: VarianceComponents,
    extra_variance: Floats,
    community: Ints,
    expected_kwh: Floats,
    metered_kwh: Floats,
) -> Levels:
    """Update each community's effect with its meters (NaN where a row has none): a normal prior and mean."""
    prior = spread.community_variance * spread.widening**2 + extra_variance
    has_meter = ~np.isnan(metered_kwh)
    expected = np.bincount(community, expected_kwh * has_meter)
    any_meter = expected > 0
    expected = np.where(any_meter, expected, 1.0)
    metered = np.bincount(community, np.fmax(metered_kwh, FLOOR_KWH_PER_DAY) * has_meter)
    noise = scatter_variance(spread, np.bincount(community, expected_kwh**2 * has_meter) / expected**2)
    gain = any_meter * prior / (prior + noise)
    log_shift = gain * (np.log(np.where(any_meter, metered / expected, 1.0)) + (prior + noise) / 2)
    variance = prior * (1 - gain)
    # The part that meters resolve is not settled for good, since use moves on.
    drift = gain * np.minimum(COMMUNITY_DRIFT_SD**2, prior / 4)
    return Levels(
        np.exp(log_shift - gain * prior / 2), log_shift, variance, drift, (variance + drift) / prior
    )


def community_totals(
    spread: VarianceComponents,
    levels: Levels,
    rows: Circumstances,
    expected_kwh: Floats,
    metered_kwh: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Each row's mean over the customers it stands for; each community's mean total and its log's deviation.

    A metered customer counts at their own reading, and everyone else at the community's level. A count is no
    sample, so nobody behind it is unsurveyed.
    """
    community, weight, has_meter = rows.community, rows.weight, ~np.isnan(metered_kwh)
    reading = np.fmax(metered_kwh, FLOOR_KWH_PER_DAY)
    mean = expected_kwh * levels.factor[community]
    own = np.minimum(weight, 1) * has_meter
    others = weight - own
    rest = np.bincount(community, others * mean)
    total = rest + np.bincount(community, own * reading)

    concentration = np.bincount(community, others * mean**2) / np.where(rest > 0, rest, 1.0) ** 2
    unsurveyed = np.maximum(np.bincount(community, ~rows.counted * weight * (weight - 1)), 0)
    rest_variance = (
        levels.variance
        + scatter_variance(spread, np.minimum(concentration, 1))
        + np.log1p(spread.answers_cv2 * unsurveyed / np.bincount(community, weight) ** 2)
    )
    own_variance_kwh2 = np.bincount(community, own * reading**2) * math.expm1(CUSTOMER_DRIFT_SD**2)
    variance_kwh2 = rest**2 * np.expm1(rest_variance) + own_variance_kwh2
    log_sd = np.sqrt(np.log1p(variance_kwh2 / total**2) + levels.drift_variance)
    own_share = own / np.where(weight > 0, weight, 1.0)
    return own_share * reading + (1 - own_share) * mean, np.asarray(total, dtype=np.float64), log_sd
