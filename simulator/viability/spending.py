"""Household spending by wealth group, with its sampling error (Nepal thesis, section 2.5)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from data_contracts.results import Floats, Ints
from data_contracts.survey.model import believable_budget

ENOUGH_ANSWERS = 5
"""A group with fewer borrows the difference from its community's other groups."""

# An assumption, which matters only where a community has a handful of answers:
# a log spread of 0.8 between households is a Gini coefficient of 0.43.
_PRIOR_LOG_SD = 0.8
_PRIOR_ANSWERS = 4
_MEDIAN_INEFFICIENCY = np.sqrt(np.pi / 2)  # A normal median's standard error over the mean's.


@dataclass(frozen=True)
class Budgets:
    """Each surveyed household's monthly budget: expenditure, else income, else NaN."""

    monthly_usd: Floats
    from_income: int
    set_aside: int
    """Households whose only answers cannot be true."""

    @classmethod
    def from_answers(cls, expenditure_usd: Floats, income_usd: Floats) -> "Budgets":
        expenditure, income = believable_budget(expenditure_usd), believable_budget(income_usd)
        monthly_usd = np.where(np.isnan(expenditure), income, expenditure)
        answered = ~np.isnan(expenditure_usd) | ~np.isnan(income_usd)
        return cls(
            monthly_usd,
            from_income=int((np.isnan(expenditure) & ~np.isnan(income)).sum()),
            set_aside=int((answered & np.isnan(monthly_usd)).sum()),
        )


def draw_monthly_spending_usd(
    monthly_usd: Floats,
    weights: Floats,
    groups: Ints,
    group_count: int,
    statistic: Literal["median", "mean"],
    samples: int,
    rng: np.random.Generator,
) -> Floats:
    """Draws of each group's typical monthly budget in one community, shaped (samples, groups).

    At least one answer must be usable. Each draw is the group's statistic times two lognormal errors:
    that of sampling, and one for the households with no usable answer, who may be unlike the rest.
    """
    usable = ~np.isnan(monthly_usd) & (weights > 0)
    unknown_share = 1 - weights[usable].sum() / weights.sum()
    order = np.lexsort((weights[usable], groups[usable], monthly_usd[usable]))
    rows = np.flatnonzero(usable)[order]
    answers, weights, groups = monthly_usd[rows], weights[rows], groups[rows]
    weights = weights / weights.mean()

    log_sd = _log_spread(answers)
    median = statistic == "median"
    spread = _MEDIAN_INEFFICIENCY * log_sd if median else np.sqrt(np.expm1(min(log_sd, 1.5) ** 2))
    shares = np.array([_shares(weights, groups == group) for group in range(group_count)])
    typical_usd = np.array([_weighted_median(answers, row) for row in shares]) if median else shares @ answers

    # Groups that lean on the same answers err together. Borrowed answers also tell less than a group's own.
    own_answers = np.bincount(groups, minlength=group_count)
    borrowed_share = np.maximum(0, 1 - own_answers / ENOUGH_ANSWERS)
    covariance = spread**2 * (shares @ shares.T + np.diag(borrowed_share / ENOUGH_ANSWERS))
    covariance += (unknown_share * log_sd) ** 2
    errors = _mirrored_normals(samples, group_count, rng) @ np.linalg.cholesky(covariance).T
    return np.asarray(typical_usd * np.exp(errors))


def present_value_weights(years: int, discount_rate: float) -> Floats:
    """What a dollar is worth today if paid at the start (entry 0) or at the end of each year."""
    return np.asarray((1 + discount_rate) ** -np.arange(years + 1.0))


def _log_spread(answers: Floats) -> float:
    squares = np.log(answers).var() * len(answers) + _PRIOR_ANSWERS * _PRIOR_LOG_SD**2
    return float(np.sqrt(squares / (len(answers) - 1 + _PRIOR_ANSWERS)))


def _shares(weights: Floats, own: np.ndarray) -> Floats:
    """How much each answer counts toward one group's statistic."""
    if own.all():
        return np.asarray(weights / weights.sum())
    borrowed = min(max(0, ENOUGH_ANSWERS - own.sum()), (~own).sum())
    shares = np.where(own, weights, weights * borrowed / weights[~own].sum())
    return np.asarray(shares / shares.sum())


def _weighted_median(ascending: Floats, shares: Floats) -> float:
    below = np.cumsum(shares)
    return float(ascending[np.searchsorted(below, [0.5 - 1e-9, 0.5 + 1e-9])].mean())


def _mirrored_normals(samples: int, columns: int, rng: np.random.Generator) -> Floats:
    """Normal draws in opposite pairs, so that their median is the survey's own figure at any seed."""
    half = rng.standard_normal((samples // 2, columns))
    return rng.permutation(np.vstack([half, -half, np.zeros((samples % 2, columns))]))
