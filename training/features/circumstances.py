"""What sets a customer's level apart from their answers: type, community size, tariff and time connected."""

import math
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from data_contracts.results import Floats, Ints
from data_contracts.survey.model import Survey
from training.features.questions import MIN_TARIFF_USD_PER_KWH, has_rates


@dataclass(frozen=True)
class Circumstances:
    """An entry for each row of a survey. NaN, or None, is unknown."""

    community: Ints  # Numbered in the order of their names.
    customer_types: NDArray[Any]
    weight: Floats  # The customers that the row stands for.
    counted: NDArray[np.bool_]  # Whether it is a count and not an interview.
    community_customers: Floats
    tariff_usd_per_kwh: Floats
    months_connected: Floats

    def take(self, rows: NDArray[Any]) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))


def read_circumstances(
    survey: Survey, *, needs_tariffs: bool = True
) -> tuple[tuple[str, ...], Circumstances]:
    """The communities' names, in order, and each row's circumstances.

    A tariff with no exchange rate is an error if `needs_tariffs`, and otherwise unknown.
    """
    labels = survey.cells("community")
    names = {name: index for index, name in enumerate(sorted(set(labels)))}
    community = np.array([names[label] for label in labels], dtype=np.int64)
    weight = survey.customers_per_row()
    return tuple(names), Circumstances(
        community=community,
        customer_types=survey.cells("customer_type"),
        weight=weight,
        counted=survey.counted_rows(),
        community_customers=np.bincount(community, weight).round().astype(np.float64)[community],
        tariff_usd_per_kwh=np.maximum(_stated_tariffs(survey, needs_tariffs), MIN_TARIFF_USD_PER_KWH),
        months_connected=np.asarray(survey.cells("months_connected"), np.float64),
    )


def _stated_tariffs(survey: Survey, needed: bool) -> Floats:
    """`tariff_usd_per_kwh`, or else `tariff_peak` in USD."""
    stated = np.full(len(survey.customers), np.nan)
    if "tariff_usd_per_kwh" in survey.customers:  # A survey stored by release 0.1 has no such column.
        stated = np.asarray(survey.cells("tariff_usd_per_kwh"), np.float64)
    if np.isnan(stated).any() and (needed or has_rates(survey)):
        stated = np.where(np.isnan(stated), survey.money_usd("tariff_peak"), stated)
    return stated


def community_tariffs(rows: Circumstances) -> Floats:
    """For each community, the geometric mean of the tariffs that its rows state; NaN where none does."""
    stated = ~np.isnan(rows.tariff_usd_per_kwh)
    count = np.bincount(rows.community, stated)
    log_sum = np.bincount(rows.community, np.log(np.where(stated, rows.tariff_usd_per_kwh, 1.0)))
    return np.where(count > 0, np.exp(log_sum / np.maximum(count, 1)), np.nan)


def sums_by_community(community: Ints, values: Floats) -> Floats:
    """(communities, ...): the sum over each one's rows. `np.add.at` takes several times as long."""
    width, count = math.prod(values.shape[1:]), int(community.max(initial=-1)) + 1
    cells = (community[:, None] * width + np.arange(width)).ravel()
    return np.bincount(cells, values.ravel(), count * width).reshape(count, *values.shape[1:]).astype(float)
