"""The metered rows of a survey, as arrays to train on."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats, Ints
from data_contracts.survey.model import Survey
from training.features.questions import Question, find_questions, read_answers
from training.forecasting.meters import PERIOD_COLUMNS, metered_kwh_per_day
from training.forecasting.spread import FLOOR_KWH_PER_DAY

MIN_CUSTOMERS = 15
MAX_FOLDS = 10

Rows = Ints | NDArray[np.bool_]


@dataclass(frozen=True)
class TrainingData:
    questions: tuple[Question, ...]
    values: Floats  # (rows, features)
    blank: NDArray[np.bool_]  # (rows, questions)
    period_kwh: Floats  # (rows, periods)
    periods: tuple[str, ...]  # Peak and off-peak, or the whole day.
    community: Ints
    community_names: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.community)

    def take(self, rows: Rows) -> Self:
        return replace(
            self,
            values=self.values[rows],
            blank=self.blank[rows],
            period_kwh=self.period_kwh[rows],
            community=self.community[rows],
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
    def communities(self) -> int:
        return len(np.unique(self.community))

    def community_folds(self, most: int) -> Ints:
        """Each row's fold. Whole communities go, largest first, to the fold with the fewest rows so far."""
        sizes = np.bincount(self.community)
        fold, filled = np.zeros(len(sizes), dtype=np.int64), np.zeros(min(most, self.communities))
        for community in np.argsort(-sizes, kind="stable"):
            fold[community] = filled.argmin()
            filled[fold[community]] += sizes[community]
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
    survey = replace(survey, customers=survey.customers[metered])
    split_kwh = survey.customers[list(PERIOD_COLUMNS)].to_numpy(dtype=np.float64)
    is_split = not np.isnan(split_kwh).any()
    questions = find_questions(survey)
    if not is_split and not survey.has("tariff_offpeak"):  # It would only repeat the one tariff.
        questions = tuple(question for question in questions if question.column != "tariff_offpeak")
    answers = read_answers(survey, questions)
    names, community = np.unique(survey.customers["community"].to_numpy(dtype=object), return_inverse=True)
    data = TrainingData(
        questions,
        answers.values,
        answers.blank,
        split_kwh if is_split else kwh[metered, None],
        ("peak", "offpeak") if is_split else ("day",),
        community,
        tuple(names),
    )
    # An order of their own, so that the file's order changes no fold and no tree.
    return data.take(np.lexsort([*data.values.T, *data.period_kwh.T, community]))
