"""What a training found."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import pandas as pd

from data_contracts.display.frames import frame_of
from data_contracts.display.summaries import summary
from data_contracts.results import Result
from training.forecasting.tiers import Tier
from training.model import DemandModel

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Scores(Result):
    """One candidate's errors. An MSE is of the natural log of kWh a day."""

    test_mse: float
    """On random 70/30 splits, where test customers' neighbours have meters that give their level."""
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
    error_reduction: float | None = None
    """One less its RMS log error of totals over the built-in model's: above 0 where it is the better."""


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


class Verdict(Result):
    """The champion beside the built-in model, on the totals of communities left out."""

    better_than_builtin: bool | None
    """None, like the figures after it, where no community could be left out."""
    error_reduction: float | None
    """One less `rms_log_error` over `builtin_rms_log_error`."""
    rms_log_error: float | None
    builtin_rms_log_error: float | None
    is_clear: bool
    """Whether the difference is more than luck, in a paired, one-sided test over communities at 5%."""
    text: str
    """All this in a line."""


class LevelReport(Result):
    """What sets a community's level in the champion's forecasts."""

    builtin_share: float
    """How much of the level is still the built-in model's, for want of communities."""
    reference_tariff_usd_per_kwh: float | None
    """At which a row with no tariff is forecast; None where training met no tariff."""
    price_elasticity: float
    """The published prior, updated by the training data."""
    price_elasticity_sd: float
    size_slope: float
    """Of log use a customer on log customers."""
    community_terms: dict[str, float]
    """By predictor, what a standard deviation in the community's mean answer adds to log use."""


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
    verdict: Verdict | None = None
    """None, like the fields after it, for a model trained by release 0.1."""
    level: LevelReport | None = None
    commonest_tier_accuracy: float | None = None
    """The tier accuracy of always guessing the commonest tier."""

    def plot(self) -> "Figure":
        """The test error of each method."""
        from data_contracts.display.charts import paired_bars_chart, titled

        series = {"Random splits": [score.test_mse for score in self.models.values()]}
        if self.unseen_community_reason is None:
            series["Communities left out"] = [
                score.unseen_community_mse or 0 for score in self.models.values()
            ]
        labels = [f"{name}\n(champion)" if name == self.champion else name for name in self.models]
        figure = paired_bars_chart(labels, series, unit="MSE of log kWh a day")
        return titled(figure, "Test error of each model", self.synthetic)


@dataclass(frozen=True)
class Trained:
    """A trained `model`, and the `report` of its tests."""

    model: DemandModel
    report: TrainingReport

    @property
    def warnings(self) -> list[str]:
        """The doubts about the data and the model."""
        return self.report.warnings

    def to_frame(self) -> pd.DataFrame:
        """A row for each of the six methods, with its test errors. An MSE is of the log of kWh a day."""
        frame = frame_of(list(self.report.models.values()), Scores)
        frame.insert(0, "method", list(self.report.models))
        frame.insert(1, "champion", frame["method"] == self.report.champion)
        return frame.assign(synthetic=self.report.synthetic)

    def plot(self) -> "Figure":
        """The test error of each method, on random splits and on communities left out."""
        return self.report.plot()

    def __repr__(self) -> str:
        verdict = [self.report.verdict.text] if self.report.verdict else []
        return summary(f"Trained: {self.model!r}", verdict, self.warnings)
