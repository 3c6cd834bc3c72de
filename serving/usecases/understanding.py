"""What was understood of a survey, in figures that a person who knows the villages can check."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.errors import AskedUnit, InputError, Problem
from data_contracts.results import Floats, Result
from data_contracts.survey import Survey
from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.survey.quality import refuse_impossible_units
from data_contracts.survey.records import survey_records
from data_contracts.survey.trace import UnmatchedAnswer

_LISTS = ("appliances_owned", "appliances_planned")
_MAX_NAMES = 100
_NO_MEDIAN = ("latitude", "longitude", "weight", "community_customers")


class CommunityFigures(Result):
    """One community as read. A median is null if nobody answered, or its currency has no rate."""

    community: str
    rows: int
    customers: int
    """The connections that those rows stand for."""
    median_income_usd_per_month: float | None
    median_expenditure_usd_per_month: float | None
    median_kwh_per_day: float | None


class ApplianceShare(Result):
    """How many of the rows that answered have an appliance. Rows are not weighted."""

    column: str
    """`appliances_owned` or `appliances_planned`."""
    appliance: str
    rows: int
    share: float
    median_count: float | None
    """Among those who gave a count."""


class Median(Result):
    """The middle answer in a column of numbers. Money has one for each currency."""

    column: str
    answers: int
    median: float
    currency: str | None = None
    median_usd: float | None = None
    """Null if the currency has no rate."""


class ReadCell(Result):
    """One answer as it was typed, and as it was read."""

    column: str
    typed: str
    read: Any
    """As in `customers`: null is unknown."""


class ExampleRow(Result):
    """One customer, by the row's number in the file."""

    row: int
    cells: list[ReadCell]


class Question(Result):
    """A unit that must be stated before the survey is ranked, forecast or trained on."""

    column: str | None
    message: str
    fix: str
    asks: AskedUnit | None = None


class Understanding(Result):
    """What the reader made of a survey."""

    sources: dict[str, list[str]]
    """The headers that each of our columns was read from."""
    communities: list[CommunityFigures]
    appliances: list[ApplianceShare]
    medians: list[Median]
    examples: list[ExampleRow]
    """The first, middle and last rows."""
    unmatched: list[UnmatchedAnswer]
    """The answers that matched nothing, with their counts."""
    questions: list[Question]


def understanding_of(survey: Survey, appliances: Collection[str]) -> Understanding:
    """Summarise a survey as read. `appliances` are the names in the catalogue that will be used."""
    shares = [share for column in _LISTS for share in _appliance_shares(survey, column)]
    unknown = [
        UnmatchedAnswer(column=share.column, answer=share.appliance, rows=share.rows, read_as="kept by name")
        for share in shares
        if share.appliance not in appliances
    ]
    return Understanding(
        sources=survey.trace.sources,
        communities=_communities(survey),
        appliances=shares,
        medians=list(_medians(survey)),
        examples=_examples(survey),
        unmatched=sorted([*unknown, *survey.trace.unmatched], key=lambda answer: -answer.rows),
        questions=[
            Question(column=one.column, message=one.message, fix=one.fix, asks=one.asks)
            for one in _unit_problems(survey)
        ],
    )


def _unit_problems(survey: Survey) -> tuple[Problem, ...]:
    try:
        refuse_impossible_units(survey)
    except InputError as error:
        return error.problems
    return ()


def _communities(survey: Survey) -> list[CommunityFigures]:
    customers = survey.customers
    has_rate = customers["currency"].isin(["USD", *survey.units_per_usd]).to_numpy()
    priced = replace(survey, customers=customers[has_rate])

    def in_all_rows(usd: Floats) -> Floats:
        values = np.full(len(customers), np.nan)
        values[has_rate] = usd
        return values

    figures = pd.DataFrame(
        {
            "customers": survey.customers_per_row(),
            "median_income_usd_per_month": in_all_rows(priced.money_usd("monthly_income")),
            "median_expenditure_usd_per_month": in_all_rows(priced.monthly_expenditure_usd()),
            "median_kwh_per_day": customers["kwh_per_day"].to_numpy(),
        }
    ).groupby(customers["community"].to_numpy())
    table = figures.median().assign(rows=figures.size(), customers=figures["customers"].sum().round())
    records = table.astype(object).where(table.notna(), None).to_dict("index")
    return [CommunityFigures(community=name, **record) for name, record in records.items()]


def _appliance_shares(survey: Survey, column: str) -> Iterator[ApplianceShare]:
    lists = Counter(items for items in survey.cells(column) if items is not None)
    counts: dict[str, Counter[int | None]] = {}
    for items, rows in lists.items():
        for name, count in items:
            counts.setdefault(name, Counter())[count] += rows
    for name in sorted(counts, key=lambda name: (-counts[name].total(), name))[:_MAX_NAMES]:
        given = [count for count in counts[name].elements() if count]
        yield ApplianceShare(
            column=column,
            appliance=name,
            rows=counts[name].total(),
            share=counts[name].total() / lists.total(),
            median_count=float(np.median(given)) if given else None,
        )


def _medians(survey: Survey) -> Iterator[Median]:
    customers, rates = survey.customers, {"USD": 1.0, **survey.units_per_usd}
    for name, column in COLUMNS.items():
        if column.kind not in (Kind.NUMBER, Kind.MONEY) or name in _NO_MEDIAN or not survey.has(name):
            continue
        values = customers[name].dropna()
        if column.kind is Kind.NUMBER:
            yield Median(column=name, answers=len(values), median=values.median())
            continue
        for code, amounts in values.groupby(customers["currency"][customers[name].notna()].to_numpy()):
            usd = amounts.median() / rates[code] if code in rates else None
            yield Median(
                column=name, answers=len(amounts), median=amounts.median(), currency=code, median_usd=usd
            )


def _examples(survey: Survey) -> list[ExampleRow]:
    typed = {example.row: example.cells for example in survey.trace.typed_rows}
    rows = survey.customers[survey.customers.index.isin(typed)]
    return [
        ExampleRow(
            row=row,
            cells=[
                ReadCell(column=name, typed=text, read=record.get(name)) for name, text in typed[row].items()
            ],
        )
        for row, record in zip(
            rows.index.tolist(), survey_records(replace(survey, customers=rows)), strict=True
        )
    ]
