"""A survey's forecast as a result: customers, tiers and communities."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from data_contracts.display.frames import frame_of
from data_contracts.display.summaries import LINES_SHOWN, Summarised, ranged, summary
from data_contracts.errors import InputError, Problem
from data_contracts.results import Estimate, Floats, Result
from data_contracts.survey.model import Survey
from data_contracts.survey.units import refuse_impossible_units
from training.features.circumstances import community_tariffs
from training.forecasting.customers import DISAGREEMENT_FACTOR, CustomerForecasts, forecast_customers
from training.forecasting.forecast import ForecastSteps, forecast_steps
from training.forecasting.tiers import TIERS, Tier, tier_of
from training.forecasting.warnings import NOTABLE_SHARE
from training.model import DemandModel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DRIVERS_SHOWN = 3
_LEAST_LOG_EFFECT = 0.02


class ModelUsed(Result):
    name: str
    version: int | None
    """None for the built-in model."""
    description: str


class CustomerPrediction(Result):
    customer_id: str
    community: str
    kwh_per_day: Estimate
    tier: Tier
    """That of the median: low is under 250 Wh a day, and high is 500 or more."""
    tier_probabilities: dict[Tier, float]
    peak_share: float | None
    """Of the mean, outside 10:00 to 16:00. None where the model is of the whole day."""
    drivers: dict[str, float]
    """The answers that moved the forecast most, by column: each a factor on the average customer's use."""
    metered: bool
    """Whether the estimate follows the customer's own meter instead of their answers."""
    models_disagree: bool
    """Whether the candidate models differ by more than a factor of three."""
    unlike_training: bool
    counted: bool = False
    """Whether the row is a count of customers, and its estimate that of any one of them."""


class CommunityPrediction(Result):
    community: str
    customers: int
    """How many will connect."""
    surveyed_customers: int
    """Those interviewed; a community table's counts are not."""
    metered_customers: int
    kwh_per_day: Estimate
    """The total of all who connect. Plan money on its mean."""
    tariff_usd_per_kwh: float | None = None
    """The price at which the forecast holds (a geometric mean, if its customers' differ); None if unknown."""
    warnings: list[str]


class Prediction(Summarised):
    """A forecast of daily use in kWh, for each customer and community."""

    model: ModelUsed
    customers: list[CustomerPrediction]
    communities: list[CommunityPrediction]
    months_connected: float
    survey_digest: str
    product_version: str
    synthetic: bool
    warnings: list[str]

    def to_frame(self, rows: Literal["communities", "customers"] = "communities") -> pd.DataFrame:
        """The forecast as a table, with `kwh_per_day_mean`, `_p05`, `_p50` and `_p95`.

        Parameters
        ----------
        rows
            A row for each community's total, or for each customer in the survey's order.
        """
        if rows == "communities":
            frame = frame_of(self.communities, CommunityPrediction)
        elif rows == "customers":
            chances = {
                f"probability_{tier}": [one.tier_probabilities[tier] for one in self.customers]
                for tier in TIERS
            }
            frame = frame_of(self.customers, CustomerPrediction).assign(**chances)
        else:
            raise InputError(Problem("Unknown rows", 'Use "communities" or "customers".', value=str(rows)))
        return frame.assign(synthetic=self.synthetic)

    def plot(self) -> "Figure":
        """The mean and 90% interval of each community's daily use, for the 40 largest."""
        from data_contracts.display.charts import MOST_ROWS, ranges_chart, titled

        shown = sorted(self.communities, key=lambda one: -one.kwh_per_day.mean)[:MOST_ROWS]
        rows = [(one.community, (kwh := one.kwh_per_day).p05, kwh.mean, kwh.p95) for one in shown]
        figure = ranges_chart(rows, point="Mean, for planning", unit="kWh a day")
        left_off = f", the largest {len(shown)}" if len(shown) < len(self.communities) else ""
        return titled(figure, f"Demand of each community{left_off}", self.synthetic)

    def __repr__(self) -> str:
        return summary(
            f"Prediction ({self.model.name}): mean kWh a day, with its 90% interval",
            (
                f"{one.community}: {ranged(one.kwh_per_day, 1, 'mean')} for {one.customers:,} customers"
                for one in self.communities[:LINES_SHOWN]
            ),
            self.warnings,
            more=len(self.communities) - LINES_SHOWN,
            synthetic=self.synthetic,
        )


def predict(
    model: DemandModel, survey: Survey, *, months_connected: float = 12, synthetic: bool = False
) -> Prediction:
    """Forecast every customer and community, with 90% intervals. Nothing is drawn at random.

    Parameters
    ----------
    model
        From `builtin_model`, `train_model` or `load_model`.
    survey
        As `read_survey` gives it. Rows with metered use narrow their community's forecast.
    months_connected
        The time since connection to forecast for, where a row states none.
    synthetic
        Whether to label the result as made from made-up data.

    Returns
    -------
    Prediction
        In kWh a day.

    Examples
    --------
    >>> from data_contracts import survey_from_records
    >>> from training import builtin_model, predict
    >>> survey = survey_from_records([{"community": "Mto", "lights": 3}] * 20)
    >>> predict(builtin_model(), survey).to_frame()[["community", "customers"]]
      community  customers
    0       Mto         20
    """
    refuse_impossible_units(survey)
    steps = forecast_steps(model, survey, months_connected)
    customers = forecast_customers(model, steps)
    return Prediction.model_validate(
        {
            "model": {"name": model.name, "version": model.version, "description": model.description},
            "customers": _customer_rows(model, survey, steps, customers),
            "communities": _community_rows(steps, customers),
            "months_connected": months_connected,
            "survey_digest": survey.digest,
            "product_version": _product_version(),
            "synthetic": synthetic,
            "warnings": [*survey.warnings, *steps.forecast.warnings],
        }
    )


@cache
def _product_version() -> str:
    return version("surveyload")


def _drivers(model: DemandModel, log_effects: Floats) -> Iterator[dict[str, float]]:
    columns = [question.column for question in model.questions]
    order = np.argsort(-np.abs(log_effects), axis=1, kind="stable")[:, :_DRIVERS_SHOWN]
    greatest = np.take_along_axis(log_effects, order, axis=1)
    factors = np.where(np.abs(greatest) >= _LEAST_LOG_EFFECT, np.exp(greatest).round(3), 0)
    for indices, row in zip(order.tolist(), factors.tolist(), strict=True):
        yield {columns[index]: factor for index, factor in zip(indices, row, strict=True) if factor}


def _customer_rows(
    model: DemandModel, survey: Survey, steps: ForecastSteps, customers: CustomerForecasts
) -> Iterator[dict[str, Any]]:
    # To the mWh: further digits would depend on a row's place in the file.
    estimates = np.column_stack([customers.mean_kwh, customers.quantiles_kwh]).round(6)
    rows = zip(
        survey.cells("customer_id").tolist(),
        survey.cells("community").tolist(),
        estimates.tolist(),
        tier_of(estimates[:, 2]).tolist(),
        customers.tier_probabilities.round(9).tolist(),
        [None] * len(estimates) if customers.peak_share is None else customers.peak_share.round(4).tolist(),
        _drivers(model, customers.log_effects),
        np.column_stack(
            [~np.isnan(steps.metered_kwh), customers.models_disagree, steps.unusual, steps.rows.counted]
        ).tolist(),
        strict=True,
    )
    for customer_id, community, (mean, p05, p50, p95), tier, chances, peak_share, drivers, flags in rows:
        yield {
            "customer_id": customer_id,
            "community": community,
            "kwh_per_day": {"mean": mean, "p05": p05, "p50": p50, "p95": p95},
            "tier": TIERS[tier],
            "tier_probabilities": dict(zip(TIERS, chances, strict=True)),
            "peak_share": peak_share,
            "drivers": drivers,
            "metered": flags[0],
            "models_disagree": flags[1],
            "unlike_training": flags[2],
            "counted": flags[3],
        }


def _community_rows(steps: ForecastSteps, customers: CustomerForecasts) -> Iterator[dict[str, Any]]:
    community, asked = steps.rows.community, ~steps.rows.counted
    surveyed = np.bincount(community, asked).astype(int).tolist()
    disputed = np.bincount(community, asked & customers.models_disagree & np.isnan(steps.metered_kwh))
    tariffs = community_tariffs(replace(steps.rows, tariff_usd_per_kwh=steps.forecast.tariff_usd_per_kwh))
    for index, (name, forecast) in enumerate(steps.forecast.communities.items()):
        warnings = list(forecast.warnings)
        if disputed[index] > NOTABLE_SHARE * surveyed[index]:
            warnings.append(
                f"The candidate models differ by more than a factor of {DISAGREEMENT_FACTOR:g} for "
                f"{disputed[index]:,.0f} of {surveyed[index]:,} surveyed customers."
            )
        yield {
            "community": name,
            "customers": forecast.customers,
            "surveyed_customers": surveyed[index],
            "metered_customers": forecast.metered_customers,
            "kwh_per_day": forecast.kwh_per_day,
            "tariff_usd_per_kwh": None if np.isnan(tariffs[index]) else round(tariffs[index], 6),
            "warnings": warnings,
        }
