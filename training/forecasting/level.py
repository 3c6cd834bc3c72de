"""The terms that set a community's level, added to the log use that its customers' answers give.

    offset = log_level + log f(type) + b·log(N / N₀) + e·log(p / p₀) + g·log((1 + m) / (1 + m₀)) + γ·x̄

N is the community's customers, p the row's tariff, m its months connected, and x̄ the community's mean
answers. A subscript 0 marks a reference value.
"""

from collections.abc import Mapping

import numpy as np
from pydantic import Field

from data_contracts.results import Floats
from training.features.circumstances import Circumstances, sums_by_community
from training.stored import Array, ModelPart

REFERENCE_CUSTOMERS = 100


class LevelTerms(ModelPart):
    log_level: float = 0.0
    type_factors: Mapping[str, float]
    """Use over a home's. A customer of several types takes the greatest."""
    unknown_type_factor: float = Field(gt=0)
    usual_type_factor: float = Field(gt=0)
    """That of the model's average customer, which `drivers` are measured from."""
    size_slope: float
    reference_customers: float = Field(gt=0)
    customers_range: tuple[float, float]
    """A size is held to this range, since nothing is known beyond it."""
    price_elasticity: float
    price_elasticity_sd: float = Field(ge=0)
    reference_tariff_usd_per_kwh: float | None = Field(gt=0)
    """None where training met no tariff: no row's price then moves its forecast."""
    growth_exponent: float
    reference_months: float = Field(ge=0)
    context: Array
    """(predictors,): γ, what the community's mean answer adds to the effect of a customer's own."""
    context_rows: Array
    """(predictors,): the interviews at which a community's mean answer is half signal and half noise."""

    def log_type_factors(self, rows: Circumstances) -> Floats:
        kinds = rows.customer_types.tolist()
        factors = {
            cell: max(self.type_factors.get(kind, self.unknown_type_factor) for kind in cell)
            if isinstance(cell, tuple) and cell
            else self.unknown_type_factor
            for cell in set(kinds)
        }
        return np.log([factors[cell] for cell in kinds])

    def log_sizes(self, rows: Circumstances) -> Floats:
        return np.log(np.clip(rows.community_customers, *self.customers_range) / self.reference_customers)

    def log_prices(self, rows: Circumstances) -> Floats:
        """0 for a row with no tariff, which is forecast at the reference."""
        if self.reference_tariff_usd_per_kwh is None:
            return np.zeros(len(rows.community))
        ratio = rows.tariff_usd_per_kwh / self.reference_tariff_usd_per_kwh
        return np.log(np.where(np.isnan(ratio), 1.0, ratio))

    def mean_answers(self, rows: Circumstances, predictors: Floats) -> Floats:
        """(communities, predictors): x̄, drawn toward the training mean where few were interviewed."""
        count = np.bincount(rows.community)[:, None]
        # A count has no answers but facts about its site, so it must not outweigh the interviews.
        weight = np.where(rows.counted, 1.0, rows.weight)
        share = weight / np.bincount(rows.community, weight)[rows.community]
        means = sums_by_community(rows.community, share[:, None] * predictors)
        return np.asarray(means * count / (count + self.context_rows))

    def own_offsets(self, rows: Circumstances) -> Floats:
        """Every term but γ·x̄. Each row's months must be known."""
        growth = np.log1p(rows.months_connected) - np.log1p(self.reference_months)
        return np.asarray(
            self.log_level
            + self.log_type_factors(rows)
            + self.size_slope * self.log_sizes(rows)
            + self.price_elasticity * self.log_prices(rows)
            + self.growth_exponent * growth
        )

    def offsets(self, rows: Circumstances, predictors: Floats) -> Floats:
        if not self.context.any():
            return self.own_offsets(rows)
        shared = self.mean_answers(rows, predictors) @ self.context
        return np.asarray(self.own_offsets(rows) + shared[rows.community])
