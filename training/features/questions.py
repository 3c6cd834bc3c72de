"""Survey columns as numeric features, grouped as in Williams (2017), Tables 5-3 and 5-5."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.results import Floats
from data_contracts.survey.columns import COLUMNS, EXTRA_PREFIX, Kind
from data_contracts.survey.model import Survey, believable_budget
from training.stored import ModelPart

# The thesis logs 1 + shillings of 2016. In so small a unit a coefficient reads as an elasticity.
SHILLINGS_PER_USD = 2180.0
MAX_ANSWERS_PER_QUESTION = 50
MIN_TARIFF_USD_PER_KWH = 0.05
"""A lower price counts as this one, since a constant elasticity gives endless demand at a price of 0."""

# The log of the off-peak price over the peak one. The price itself acts through the model's elasticity.
OFFPEAK_PRICE = "offpeak_price_ratio"
PREDICTORS = (
    "customer_type", "building_type", "owns_building", "energy_sources", "appliances_owned",
    "appliances_planned", "lights", "monthly_airtime_spend", "monthly_energy_spend", "tariff_plan",
    OFFPEAK_PRICE, "household_size", "education", "bank_account", "wtp_package",
    "monthly_income", "monthly_expenditure", "months_connected",
)  # fmt: skip


def _grouping(**groups: str) -> dict[str, str]:
    return {answer: group for group, answers in groups.items() for answer in answers.split()}


_APPLIANCE_GROUPS = _grouping(
    none="none",
    lights="lights night_light security_light",
    phone_charger="phone_charger",
    radio="radio",
    tv="tv",
    dvd_or_sound="dvd_player sound_system",
    computer_or_fridge="computer printer fridge freezer vaccine_fridge",
)
# In these columns an answer that is not listed counts as "other".
ANSWER_GROUPS: dict[str, dict[str, str]] = {
    "customer_type": _grouping(
        home="home", restaurant_or_bar="restaurant bar", shop_salon_or_guest_house="shop salon guest_house"
    ),
    "building_type": _grouping(concrete="concrete", brick_mud_or_wood="brick mudbrick sticks_and_mud wood"),
    "energy_sources": _grouping(
        none_or_kerosene="none kerosene candles",
        solar_lantern="solar_lantern",
        solar_small="solar_small",
        solar_large="solar_large",
        generator_or_grid="generator minigrid grid",
    ),
    "appliances_owned": _APPLIANCE_GROUPS,
    "appliances_planned": _APPLIANCE_GROUPS,
}


class Question(ModelPart):
    """A column that a model uses: one feature for a number, or one for each group of answers."""

    column: str
    form: Literal["plain", "logged", "choice"]
    answers: tuple[str, ...] = ()
    as_blank: tuple[str, ...] = ()
    """Ordinary answers that the model knows nothing about."""
    fallback: str | None = None
    """A column that stands in where this number is blank."""
    optional: bool = False
    """Whether money with no exchange rate counts as blank, and not as an error."""

    @property
    def features(self) -> list[str]:
        if self.form == "choice":
            return [f"{self.column}={answer}" for answer in self.answers]
        return [f"log({self.column})" if self.form == "logged" else self.column]


@dataclass(frozen=True)
class AnswerMatrix:
    """A survey as features."""

    values: Floats  # (rows, features); NaN is unknown.
    blank: NDArray[np.bool_]  # (rows, questions)
    has_unseen: NDArray[np.bool_]  # (rows,)
    unseen: Mapping[str, list[str]]  # By column, the answers that training never met.


def find_questions(survey: Survey) -> tuple[Question, ...]:
    """The columns that can predict use and that someone answered."""
    extras = sorted(column for column in survey.customers if column.startswith(EXTRA_PREFIX))
    questions = []
    for column in (*PREDICTORS, *extras):
        if column == OFFPEAK_PRICE and not survey.has("tariff_offpeak"):
            continue
        cells = _cells(survey, column)
        if cells.dtype == object:
            counts: Counter[str] = Counter()
            for cell, count in Counter(cells).items():
                counts.update(dict.fromkeys(_groups_of(column, cell), count))
            commonest = sorted(counts, key=lambda answer: (-counts[answer], answer))
            if answers := tuple(commonest[:MAX_ANSWERS_PER_QUESTION]):
                questions.append(Question(column=column, form="choice", answers=answers))
        elif np.isfinite(cells).any():
            plain = (
                column == OFFPEAK_PRICE
                or np.nanmin(cells) < 0
                or np.isin(cells[np.isfinite(cells)], (0, 1)).all()
            )
            questions.append(Question(column=column, form="plain" if plain else "logged"))
    return tuple(questions)


def read_answers(
    survey: Survey, questions: Sequence[Question], months_connected: float | None = None
) -> AnswerMatrix:
    """`months_connected` stands in where a row has none."""
    rows = len(survey.customers)
    blocks, unseen = [np.empty((rows, 0))], {}
    blank, has_unseen = np.empty((rows, len(questions)), dtype=bool), np.zeros(rows, dtype=bool)
    for index, question in enumerate(questions):
        unreadable = question.optional and not has_rates(survey)
        cells = np.full(rows, np.nan) if unreadable else _cells(survey, question.column)
        if question.form == "choice":
            block, strange_rows, strange_answers = _indicators(question, cells)
            has_unseen |= strange_rows
            if strange_answers:
                unseen[question.column] = strange_answers
        else:
            numbers = pd.to_numeric(cells, errors="coerce") if cells.dtype == object else cells
            if question.fallback and not unreadable:
                numbers = np.where(np.isnan(numbers), _cells(survey, question.fallback), numbers)
            if question.column == "months_connected" and months_connected is not None:
                numbers = np.where(np.isnan(numbers), months_connected, numbers)
            block = (np.log1p(np.maximum(numbers, 0)) if question.form == "logged" else numbers)[:, None]
        blank[:, index] = np.isnan(block[:, 0])
        blocks.append(block)
    return AnswerMatrix(np.hstack(blocks), blank, has_unseen, unseen)


def has_rates(survey: Survey) -> bool:
    """Whether every row's money can be turned into USD."""
    return set(survey.cells("currency")) <= {"USD", *survey.units_per_usd}


def _cells(survey: Survey, column: str) -> NDArray[Any]:
    """A column with money in the thesis's shillings, and with what other columns imply filled in."""
    if column == OFFPEAK_PRICE:
        offpeak, peak = (_cells(survey, f"tariff_{period}") for period in ("offpeak", "peak"))
        least = MIN_TARIFF_USD_PER_KWH * SHILLINGS_PER_USD
        return np.asarray(np.log(np.maximum(offpeak, least) / np.maximum(peak, least)))
    if column not in survey.customers:
        return np.full(len(survey.customers), np.nan)
    if column == "monthly_expenditure":
        return believable_budget(survey.monthly_expenditure_usd()) * SHILLINGS_PER_USD
    if column in COLUMNS and COLUMNS[column].kind is Kind.MONEY:
        usd = survey.money_usd(column)
        if column == "monthly_income":
            usd = believable_budget(usd)
        elif column == "tariff_offpeak" and np.isnan(usd).any():
            usd = np.where(np.isnan(usd), survey.money_usd("tariff_peak"), usd)
        return usd * SHILLINGS_PER_USD
    cells: NDArray[Any] = survey.cells(column)
    if column == "lights" and np.isnan(cells).any():
        listed = [dict(owned or ()).get("lights") for owned in survey.cells("appliances_owned")]
        return np.where(np.isnan(cells), np.array(listed, dtype=np.float64), cells)
    return cells


def _groups_of(column: str, cell: Any) -> set[str]:
    if isinstance(cell, tuple):
        answers = [item if isinstance(item, str) else item[0] for item in cell if item[1:] != (0,)]
    elif pd.isna(cell):
        return set()
    else:
        answers = [cell.casefold() if isinstance(cell, str) else f"{cell:g}"]
    groups = ANSWER_GROUPS.get(column)
    return {answer if groups is None else groups.get(answer, "other") for answer in answers or ["none"]}


def _indicators(question: Question, cells: NDArray[Any]) -> tuple[Floats, NDArray[np.bool_], list[str]]:
    """A 0/1 column for each known answer. A lone unseen answer is unknown; in a list it is ignored."""
    distinct: dict[Any, int] = {}
    listed = (cells if cells.dtype == object else np.where(np.isnan(cells), np.array(None), cells)).tolist()
    codes = np.array([distinct.setdefault(cell, len(distinct)) for cell in listed])
    table = np.full((len(distinct), len(question.answers)), np.nan)
    strange = np.zeros(len(distinct), dtype=bool)
    unseen: set[str] = set()
    for index, cell in enumerate(distinct):
        groups = _groups_of(question.column, cell)
        if isinstance(cell, tuple) or not groups.isdisjoint(question.answers):
            table[index] = [answer in groups for answer in question.answers]
        if new := groups.difference(question.answers, question.as_blank):
            strange[index] = True
            unseen |= new
    return table[codes], strange[codes], sorted(unseen)
