"""The metered rows of a survey, as arrays to train on."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats, Ints
from data_contracts.survey.model import Survey
from training.builtin import builtin_model
from training.features.circumstances import (
    Circumstances,
    community_tariffs,
    read_circumstances,
    sums_by_community,
)
from training.features.questions import Question, find_questions, read_answers
from training.forecasting.forecast import forecast_steps
from training.forecasting.meters import PERIOD_COLUMNS, metered_kwh_per_day, without_meters
from training.forecasting.spread import FLOOR_KWH_PER_DAY

MIN_CUSTOMERS = 15
MAX_FOLDS = 10
# Where no row says when it was metered: the time that a forecast is for, unless told otherwise.
_ASSUMED_MONTHS = 12.0

Rows = Ints | NDArray[np.bool_]


@dataclass(frozen=True)
class TrainingData:
    questions: tuple[Question, ...]
    values: Floats  # (rows, features)
    blank: NDArray[np.bool_]  # (rows, questions)
    period_kwh: Floats  # (rows, periods)
    periods: tuple[str, ...]  # Peak and off-peak, or the whole day.
    circumstances: Circumstances
    community_names: tuple[str, ...]
    has_sizes: bool  # Without them, a community's rows may be any sample of it.
    builtin_kwh: Floats  # The built-in model's mean forecast: the prior, and the yardstick.

    def __len__(self) -> int:
        return len(self.community)

    @property
    def community(self) -> Ints:
        return self.circumstances.community

    @property
    def communities(self) -> int:
        return len(self.community_names)

    def take(self, rows: Rows) -> Self:
        """Those rows, with their communities numbered afresh."""
        kept, community = np.unique(self.community[rows], return_inverse=True)
        return replace(
            self,
            values=self.values[rows],
            blank=self.blank[rows],
            period_kwh=self.period_kwh[rows],
            circumstances=replace(self.circumstances.take(rows), community=community),
            community_names=tuple(self.community_names[index] for index in kept),
            builtin_kwh=self.builtin_kwh[rows],
        )

    @cached_property
    def kwh(self) -> Floats:
        return np.asarray(self.period_kwh.sum(axis=1))

    @cached_property
    def log_kwh(self) -> Floats:
        return np.log(np.maximum(self.kwh, FLOOR_KWH_PER_DAY))

    @cached_property
    def log_period_kwh(self) -> Floats:
        return np.log(np.maximum(self.period_kwh, FLOOR_KWH_PER_DAY))

    @cached_property
    def sizes(self) -> Ints:
        """The rows of each community."""
        return np.bincount(self.community)

    def totals(self, values: Floats) -> Floats:
        """(communities, ...): the sum over each community's rows."""
        return sums_by_community(self.community, values)

    def means(self, values: Floats) -> Floats:
        """(communities, ...)"""
        return np.asarray((self.totals(values).T / self.sizes).T)

    def log_errors(self, forecast_kwh: Floats) -> Floats:
        """For each community, the log of its metered total over the sum of its rows' forecasts."""
        return np.log(self.totals(np.exp(self.log_kwh)) / self.totals(forecast_kwh))

    def community_folds(self, most: int) -> Ints:
        """Each row's fold. Whole communities go, largest first, to the fold with the fewest rows so far."""
        fold, filled = np.zeros(self.communities, dtype=np.int64), np.zeros(min(most, self.communities))
        for community in np.argsort(-self.sizes, kind="stable"):
            fold[community] = filled.argmin()
            filled[fold[community]] += self.sizes[community]
        return np.asarray(fold[self.community])


def training_data(survey: Survey) -> TrainingData:
    kwh = metered_kwh_per_day(survey)
    metered = ~np.isnan(kwh)
    if metered.sum() < MIN_CUSTOMERS:
        message = f"Training needs the metered use of {MIN_CUSTOMERS} customers, and {metered.sum()} have it"
        fix = "Fill in kwh_per_day, or kwh_peak_per_day and kwh_offpeak_per_day, or add a meter file."
        raise InputError(Problem(message, fix, file=survey.name, column="kwh_per_day"))
    if np.ptp(np.maximum(kwh[metered], FLOOR_KWH_PER_DAY)) == 0:
        message = "Every customer has the same metered use, or under 1 Wh a day"
        raise InputError(
            Problem(message, "Check its values and unit.", file=survey.name, column="kwh_per_day")
        )
    names, rows = read_circumstances(survey)
    months = rows.months_connected[metered & ~np.isnan(rows.months_connected)]
    usual_months = float(np.expm1(np.log1p(np.sort(months)).mean())) if len(months) else _ASSUMED_MONTHS
    tariff = rows.tariff_usd_per_kwh
    rows = replace(
        rows,
        weight=np.ones(len(tariff)),  # Sampling weights do not enter the fit.
        tariff_usd_per_kwh=np.where(np.isnan(tariff), community_tariffs(rows)[rows.community], tariff),
        months_connected=np.where(np.isnan(rows.months_connected), usual_months, rows.months_connected),
    )
    priced = replace(survey, customers=survey.customers.assign(tariff_usd_per_kwh=rows.tariff_usd_per_kwh))
    builtin = forecast_steps(builtin_model(), without_meters(priced), usual_months).forecast

    split_kwh = survey.customers[list(PERIOD_COLUMNS)].to_numpy(dtype=np.float64)
    is_split = not np.isnan(split_kwh[metered]).any()
    questions = find_questions(replace(survey, customers=survey.customers[metered]))
    answers = read_answers(survey, questions)
    data = TrainingData(
        questions=questions,
        values=answers.values,
        blank=answers.blank,
        period_kwh=split_kwh if is_split else kwh[:, None],
        periods=("peak", "offpeak") if is_split else ("day",),
        circumstances=rows,
        community_names=names,
        has_sizes=bool(survey.customers["community_customers"][metered].notna().any()),
        builtin_kwh=builtin.mean_kwh_per_day,
    ).take(metered)
    # An order of their own, so that the file's order changes no fold and no tree.
    keys = [data.builtin_kwh.round(9), *data.values.T, *data.period_kwh.T, data.community]
    return data.take(np.lexsort(keys))
