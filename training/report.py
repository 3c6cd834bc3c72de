"""What a training found."""

from dataclasses import dataclass
from typing import Literal

from data_contracts.results import Result
from training.forecasting.tiers import Tier
from training.model import DemandModel


class Scores(Result):
    """One candidate's errors. An MSE is of the natural log of kWh a day."""

    test_mse: float
    """On random 70/30 splits, where test customers' neighbours are in the training set."""
    test_mse_sd: float | None
    """Between splits; None for a single split."""
    unseen_community_mse: float | None
    """On whole communities left out; see the report's `unseen_community_reason` where None."""
    unseen_community_rms_log_error: float | None
    """Of the totals of those communities."""
    tier_accuracy: float
    """The share of customers put in their metered tier, in the test that chose the champion."""
    tuning: dict[str, float]
    """By period, the penalty or the number of components."""


class Coefficient(Result):
    period: str
    predictor: str
    value: float
    standard_error: float | None
    """None, like the figures after it, where the fit leaves no error to measure."""
    p_value: float | None
    p05: float | None
    p95: float | None


class CommunityTest(Result):
    """A community's metered total beside the champion's forecast, made without it."""

    community: str
    customers: int
    metered_kwh_per_day: float
    forecast_kwh_per_day: float


class CommunityEffect(Result):
    log_sd: float
    """The standard deviation of a community's log level about its forecast."""
    prior_share: float
    """How much of its variance is the published prior, for want of communities."""


class TrainingReport(Result):
    champion: str
    chosen_on: Literal["unseen_communities", "random_splits"]
    models: dict[str, Scores]
    unseen_community_reason: str | None
    customers: int
    communities: int
    periods: list[str]
    predictors: list[str]
    splits: int
    seed: int
    floor_kwh_per_day: float
    community_effect: CommunityEffect
    communities_left_out: list[CommunityTest]
    tier_confusion: dict[Tier, dict[Tier, float]]
    """The champion's tests as shares, by metered tier and then forecast tier."""
    ols_coefficients: list[Coefficient]
    price_elasticity: dict[str, Coefficient]
    """By period, the OLS coefficient of log tariff; empty where the tariff does not vary."""
    lasso_selection_frequency: dict[str, dict[str, float]]
    """By period and predictor, the share of random splits in which the LASSO kept it."""
    forest_importances: dict[str, float]
    """Each predictor's share of the forest's reduction in variance."""
    data_digest: str
    product_version: str
    synthetic: bool
    warnings: list[str]


@dataclass(frozen=True)
class Trained:
    model: DemandModel
    report: TrainingReport
