"""A community as wealth groups, each with a cost and an ability to pay (Nepal thesis, section 2.6)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from data_contracts.results import Floats, Ints, Result

# The base case and its neighbours in the Nepal thesis, section 3.8.
SENSITIVITY_YEARS = (8, 12, 16)
SENSITIVITY_SHARES = (0.03, 0.05, 0.07)
_CENT_USD = 0.01


class GroupGap(Result):
    """One wealth group. Money is per customer over the project's life."""

    group: str
    customers: int
    wh_per_day: float
    ability_to_pay_usd: float
    cost_usd: float
    gap_per_customer_usd: float
    profitability: float | None
    """Ability to pay over cost; null where supply costs nothing."""


class SensitivityCell(Result):
    """The gap under another lifetime and another share of expenditure."""

    lifetime_years: int
    share: float
    gap_usd: float
    gap_per_customer_usd: float


@dataclass(frozen=True)
class CustomerMix:
    """A community as wealth groups. Each array has one entry for each group, lowest first.

    Parameters
    ----------
    groups
        Their names.
    customers
        How many are in each.
    ability_to_pay_usd, cost_usd
        What one customer can afford, and costs to serve, over the project's life.
    wh_per_day
        What one customer uses.
    fixed_cost_usd
        What the site costs however few connect.

    Examples
    --------
    >>> import numpy as np
    >>> from simulator import CustomerMix
    >>> CustomerMix(("all",), np.array([10]), np.array([600]), np.array([700]), np.array([250])).gap_usd
    1000.0
    """

    groups: tuple[str, ...]
    customers: Ints
    ability_to_pay_usd: Floats
    cost_usd: Floats
    wh_per_day: Floats
    fixed_cost_usd: float = 0.0
    """What the site costs however few connect."""

    @property
    def total_cost_usd(self) -> float:
        return float(self.fixed_cost_usd + self.customers @ self.cost_usd)

    @property
    def potential_usd(self) -> float:
        return float(self.customers @ self.ability_to_pay_usd)

    @property
    def gap_usd(self) -> float:
        return self.total_cost_usd - self.potential_usd

    def group_gaps(self) -> list[GroupGap]:
        """Each group's gap, with the fixed cost shared equally among customers."""
        cost_usd = self.cost_usd + self.fixed_cost_usd / max(1, self.customers.sum())
        return [
            GroupGap(
                group=group,
                customers=customers,
                wh_per_day=wh_per_day,
                ability_to_pay_usd=ability,
                cost_usd=cost,
                gap_per_customer_usd=cost - ability,
                profitability=ability / cost if cost >= _CENT_USD else None,
            )
            for group, customers, wh_per_day, ability, cost in zip(
                self.groups,
                self.customers.tolist(),
                self.wh_per_day,
                self.ability_to_pay_usd,
                cost_usd,
                strict=True,
            )
        ]


def sensitivity_table(gap_usd: Callable[[int, float], float], customers: int) -> list[SensitivityCell]:
    """`gap_usd` of a lifetime and a share, over the published grid of both."""
    gaps_usd = {
        (years, share): gap_usd(years, share) for years in SENSITIVITY_YEARS for share in SENSITIVITY_SHARES
    }
    return [
        SensitivityCell(lifetime_years=years, share=share, gap_usd=gap, gap_per_customer_usd=gap / customers)
        for (years, share), gap in gaps_usd.items()
    ]


def whole_customers(customers: Floats) -> Ints:
    """Round to whole customers without changing the total (largest remainders)."""
    whole = np.floor(customers + 1e-9).astype(np.int64)
    short = round(float(customers.sum())) - int(whole.sum())
    whole[np.argsort(whole - customers, kind="stable")[:short]] += 1
    return whole
