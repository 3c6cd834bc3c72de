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
_LEDGER_SUMS = ("capital_usd", "running_usd", "financing_usd", "owed_usd", "deductions_usd")
_DETAIL_SUMS = ("annualised_usd", "residual_usd", "borrowed_usd")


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
        """Each of `levels` takes the trial's future whose demand is most like it.

        `later` is each trial future's use over what it would be for this community's time since connection.
        """
        bought = buyers.kwh_per_day @ buyers.bought(levels, elasticity) + 1e-9
        sizes = np.array([plant.buyers.kwh_per_day[0] for plant in self.plants])
        trial = self.plants[int(np.abs(np.log(sizes / bought.mean())).argmin())]
        rows = _nearest(np.log(trial.detail.level), np.log(bought / bought.mean()))
        more_customers = buyers.customers.sum() - 1
        km = self.line_km_per_customer * buyers.customers.sum() if line_km is None else np.array(line_km)

        def whole(name: str, sums: tuple[str, ...]) -> Any:
            own, none, two, line = (
                getattr(item, name) for item in (trial, self.no_plant, self.two_customers, self.one_km)
            )
            added = {
                key: getattr(own, key)
                + more_customers * (getattr(two, key) - getattr(none, key))
                + km[..., None] * (getattr(line, key) - getattr(none, key))
                for key in sums
            }
            return _take(replace(own, **added), rows)

        ledger, detail = whole("ledger", _LEDGER_SUMS), whole("detail", _DETAIL_SUMS)
        use = detail.use * (levels / detail.level / np.maximum(later[rows], 1e-3))[:, None]
        books = Books(ledger, replace(detail, level=levels, use=use), buyers)
        return books.resized(buyers, *books.yearly_sales)


def _nearest(known: Floats, wanted: Floats) -> Ints:
    order = np.argsort(known)
    return np.asarray(order[np.searchsorted((known[order][1:] + known[order][:-1]) / 2, wanted)])


def _take(part: PartT, rows: Ints) -> PartT:
    arrays: dict[str, Any] = {item.name: getattr(part, item.name) for item in fields(part)}
    return replace(part, **{name: array[rows] for name, array in arrays.items() if np.ndim(array)})
