"""Who buys in a community, at what price, and within what budget."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from data_contracts.results import Floats
from simulator.demand import price_response, share_afforded

DAYS_IN_MONTH = 365 / 12
HOUSEHOLDS = 0
_BUDGET_PARTS = 50
_NO_LIMIT_USD_PER_KWH = 1e4


@dataclass(frozen=True)
class Buyers:
    """The first four arrays have an entry for each billing class. The first class is the households."""

    customers: Floats
    kwh_per_day: Floats
    """The whole class's mean forecast, at the forecast's tariff."""
    tariff_usd_per_kwh: Floats
    forecast_tariff_usd_per_kwh: Floats
    household_customers: Floats
    """With the next two, for each surveyed household. They are empty where no budget is known."""
    household_kwh_per_day: Floats
    household_spending_usd: Floats
    """All its spending in a month."""
    budget_share: float
    """Of that, the most that goes to electricity. Infinite where there is no limit."""
    monthly_charge_usd: float
    connection_fee_usd: float
    main_tariff_usd_per_kwh: float

    @classmethod
    def unlimited(cls, customers: float, kwh_per_day: float, tariff_usd_per_kwh: float) -> Self:
        """One class, forecast at its own tariff, that pays for what it uses."""
        tariff, none = np.array([float(tariff_usd_per_kwh)]), np.zeros(0)
        one_class = np.array([float(customers)]), np.array([float(kwh_per_day)]), tariff, tariff
        return cls(*one_class, none, none, none, np.inf, 0, 0, tariff_usd_per_kwh)

    @property
    def is_limited(self) -> bool:
        return bool(np.isfinite(self.budget_share) and self.household_customers @ self.household_kwh_per_day)

    @cached_property
    def charges_usd(self) -> Floats:
        """Each class's mean monthly charge. A household pays no more of it than its budget."""
        charges_usd = np.full(len(self.customers), float(self.monthly_charge_usd))
        if self.is_limited:
            paid_usd = np.minimum(self.budget_share * self.household_spending_usd, self.monthly_charge_usd)
            charges_usd[HOUSEHOLDS] = np.average(paid_usd, weights=self.household_customers)
        return charges_usd

    @cached_property
    def budgets_usd_per_kwh(self) -> Floats:
        """The households' forecast energy in equal parts: what each can spend for each of its kWh."""
        energy = self.household_customers * self.household_kwh_per_day
        left_usd = np.maximum(self.budget_share * self.household_spending_usd - self.monthly_charge_usd, 0)
        price = left_usd / np.maximum(DAYS_IN_MONTH * self.household_kwh_per_day, 1e-30)
        order = np.lexsort((energy, price))
        price, share = np.minimum(price[order], _NO_LIMIT_USD_PER_KWH), energy[order] / energy.sum()
        edges = np.linspace(0, 1, _BUDGET_PARTS + 1)
        spent = np.interp(edges, np.append(0, share.cumsum()), np.append(0, (share * price).cumsum()))
        return np.asarray(np.maximum(np.diff(spent) * _BUDGET_PARTS, 0))

    def bought(self, use: Floats, elasticity: Floats | float, charges_kept: Floats | float = 1.0) -> Floats:
        """What each class buys over its forecast, as (classes, ...), given its `use` before any price."""
        levels = []
        for index, assumed in enumerate(self.forecast_tariff_usd_per_kwh):
            price = self.tariff_usd_per_kwh[index] * charges_kept
            level = use * price_response(price / assumed, elasticity) if assumed else use
            if index == HOUSEHOLDS and self.is_limited:
                level = level * share_afforded(level * price, self.budgets_usd_per_kwh)
            levels.append(level)
        return np.array(levels)

    def at_tariff(self, usd_per_kwh: float) -> Self:
        """With another main tariff. Other types' prices keep their ratio to it."""
        main = self.main_tariff_usd_per_kwh
        ratios = self.tariff_usd_per_kwh / main if main else np.ones(len(self.customers))
        return replace(self, tariff_usd_per_kwh=usd_per_kwh * ratios, main_tariff_usd_per_kwh=usd_per_kwh)
