"""A simulated community's books, and what they would be if it sold more or less. Nothing here simulates."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from data_contracts.results import Floats
from simulator.community.buyers import DAYS_IN_MONTH, Buyers
from simulator.community.ledger import Detail, Ledger

_SIZED_FOR_YEAR = 6
_FIRST_ENLARGED_YEAR = 2


@dataclass(frozen=True)
class Books:
    ledger: Ledger
    detail: Detail
    buyers: Buyers

    @cached_property
    def at_forecast_time(self) -> tuple[Floats, Floats]:
        """With everyone connected: each sample's kWh a day, and its mean customer's monthly payment."""
        buyers = self.buyers
        kwh = buyers.kwh_per_day[:, None] * buyers.bought(
            self.detail.level.astype(float), self.detail.elasticity
        )
        billed_usd = DAYS_IN_MONTH * buyers.tariff_usd_per_kwh @ kwh + buyers.customers @ buyers.charges_usd
        return kwh.sum(axis=0), self.detail.collection_rate * billed_usd / buyers.customers.sum()

    @property
    def usd_per_tariff(self) -> Floats:
        """What a dollar on the bill at today's prices brings in, in each year."""
        detail = self.detail
        return np.asarray(detail.collection_rate[:, None] * detail.charges_kept / self.ledger.dollar_strength)

    @cached_property
    def yearly_sales(self) -> tuple[Floats, Floats]:
        """The kWh sold and the money collected, from each year's mean use rather than from its hours."""
        detail, buyers = self.detail, self.buyers
        kept = 1.0 if (detail.charges_kept == 1).all() else detail.charges_kept.astype(float)
        levels = buyers.bought(detail.use.astype(float), detail.elasticity[:, None], kept)
        days = 365 * detail.connected * detail.served_share
        billed_usd = np.tensordot(buyers.kwh_per_day * buyers.tariff_usd_per_kwh, levels, 1) * days
        billed_usd += 12 * (buyers.customers @ buyers.charges_usd) * detail.connected
        if buyers.connection_fee_usd:
            joined = np.diff(detail.connected, axis=1, prepend=0)
            billed_usd += buyers.connection_fee_usd * buyers.customers.sum() * joined
        return np.tensordot(buyers.kwh_per_day, levels, 1) * days, billed_usd * self.usd_per_tariff

    def selling_to(self, buyers: Buyers) -> Self:
        """The same futures with other prices or budgets: the simulated books, moved by the difference."""
        (old_kwh, old_usd), (new_kwh, new_usd) = self.yearly_sales, replace(self, buyers=buyers).yearly_sales
        sold_kwh = np.maximum(self.detail.sold_kwh + (new_kwh - old_kwh), 0)
        return self.resized(buyers, sold_kwh, np.maximum(self.ledger.bills_usd + (new_usd - old_usd), 0))

    def resized(self, buyers: Buyers, sold_kwh: Floats, bills_usd: Floats) -> Self:
        """With these sales, and the plant's cost in proportion to them, down to the smallest plant."""
        ledger, detail = self.ledger, self.detail
        (first_then, last_then), (first, last) = map(self._plant_kwh_per_day, (detail.sold_kwh, sold_kwh))
        at_start, later = first / first_then, (last / last_then)[:, None]
        plant_usd = detail.plant_capital_usd * later
        plant_usd[:, 0] = detail.plant_capital_usd[:, 0] * at_start
        # Whatever the first plant then lacks is added early on.
        added_usd = np.maximum(
            (later[:, 0] - at_start) * detail.plant_capital_usd[:, 0], -plant_usd[:, 1:].sum(axis=1)
        )
        share = np.zeros_like(plant_usd)
        share[:, 1:] = plant_usd[:, 1:] / np.maximum(plant_usd[:, 1:].sum(axis=1, keepdims=True), 1e-30)
        share[added_usd > 0] = np.arange(share.shape[1]) == _FIRST_ENLARGED_YEAR
        plant_usd += added_usd[:, None] * share
        capital_usd = ledger.capital_usd + (plant_usd - detail.plant_capital_usd)
        # What follows from capital moves with all that has been spent so far.
        spent = capital_usd.cumsum(axis=1) / np.maximum(ledger.capital_usd.cumsum(axis=1), 1e-30)
        return type(self)(
            replace(
                ledger,
                capital_usd=capital_usd,
                running_usd=ledger.running_usd + (later - 1) * detail.plant_running_usd,
                bills_usd=bills_usd,
                **{
                    name: getattr(ledger, name) * spent
                    for name in ("financing_usd", "owed_usd", "deductions_usd")
                },
            ),
            replace(
                detail,
                plant_capital_usd=plant_usd,
                plant_running_usd=later * detail.plant_running_usd,
                enlarging_usd=later * detail.enlarging_usd,
                sold_kwh=sold_kwh,
                **{
                    name: getattr(detail, name) * spent
                    for name in ("annualised_usd", "residual_usd", "borrowed_usd")
                },
            ),
            buyers,
        )

    def _plant_kwh_per_day(self, sold_kwh: np.ndarray) -> tuple[float, Floats]:
        """What the first plant is built for, and what each sample's comes to serve."""
        daily_kwh = sold_kwh[:, min(_SIZED_FOR_YEAR, sold_kwh.shape[1] - 1)].astype(float) / 365
        first = max(float(daily_kwh.mean()), self.detail.least_plant_kwh_per_day, 1e-9)
        return first, np.maximum(daily_kwh * self.detail.enlarges, first)
