"""Books for a community that was not simulated, from those of a trial system of about its size."""

from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np

from data_contracts.results import Floats, Ints
from simulator.community.books import Books
from simulator.community.buyers import Buyers
from simulator.community.ledger import Detail, Ledger

PartT = TypeVar("PartT", Ledger, Detail)

# What grows in step with customers and with line.
_SUMS = (
    "capital_usd", "running_usd", "financing_usd", "owed_usd", "deductions_usd", "annualised_usd",
    "residual_usd", "borrowed_usd",
)  # fmt: skip
# Markets, finance and the site's cost are the same for every community in one future.
_SHARED = (
    "dollar_strength", "local_units", "equity_units", "loan_units", "charges_kept", "tax_rate", "debt_share",
    "interest_rate", "site_usd",
)  # fmt: skip
_AT_PLANT_PRICES = ("plant_capital_usd", "enlarging_usd")


@dataclass(frozen=True)
class Trials:
    """All face the same futures, and have one customer and no line unless their name says otherwise."""

    plants: list[Books]
    no_plant: Books
    two_customers: Books
    one_km: Books
    line_km_per_customer: Floats
    """In each sample, for a community whose line is not known."""

    def books(
        self, buyers: Buyers, levels: Floats, line_km: float | None, elasticity: float, later: Floats
    ) -> Books:
        """Each of `levels` takes its plant and sales from the trial's future whose demand is most like it.

        Prices stay those of the sample's own future, so that communities still face them together.
        `later` is each trial future's use over what it would be for this community's time since connection.
        """
        bought = buyers.kwh_per_day @ buyers.bought(levels, elasticity) + 1e-9
        sizes = np.array([plant.buyers.kwh_per_day[0] for plant in self.plants])
        trial = self.plants[int(np.abs(np.log(sizes / bought.mean())).argmin())]
        rows = _nearest(np.log(trial.detail.level), np.log(bought / bought.mean()))
        own = np.arange(len(levels)) % len(trial.detail.level)
        first_usd = trial.detail.plant_capital_usd[:, :1] + 1e-9  # Of one design, so an index of prices.
        plant_prices = first_usd[own] / first_usd[rows]
        customers = buyers.customers.sum()
        km = self.line_km_per_customer[rows, None] * customers if line_km is None else line_km

        def figure(name: str, plant: Any, none: Any, two: Any, line: Any) -> Any:
            if name in _SUMS:
                plant_usd = (plant - none)[rows] * (1 if name == "running_usd" else plant_prices)
                others_usd = (none + (customers - 1) * (two - none))[own] + km * (line - none)[own]
                return plant_usd + others_usd
            if not np.ndim(plant):
                return plant
            if name in _AT_PLANT_PRICES:
                return plant[rows] * plant_prices
            return plant[own if name in _SHARED else rows]

        def joined(*parts: PartT) -> PartT:
            names = [item.name for item in fields(parts[0])]
            return replace(parts[0], **{n: figure(n, *(getattr(part, n) for part in parts)) for n in names})

        sources = trial, self.no_plant, self.two_customers, self.one_km
        ledger, detail = (
            joined(*(item.ledger for item in sources)),
            joined(*(item.detail for item in sources)),
        )
        use = detail.use * (levels / detail.level / np.maximum(later[rows], 1e-3))[:, None]
        books = Books(ledger, replace(detail, level=levels, use=use), buyers)
        return books.resized(buyers, *books.yearly_sales)


def _nearest(known: Floats, wanted: Floats) -> Ints:
    order = np.argsort(known)
    return np.asarray(order[np.searchsorted((known[order][1:] + known[order][:-1]) / 2, wanted)])
