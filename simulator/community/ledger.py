"""A community's accounts by year: small enough to keep for thousands, and enough to try other incomes on."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from data_contracts.results import Floats
from simulator.finance.accounts import Accounts
from simulator.finance.assets import PLANT_PARTS, purchases_usd
from simulator.series import bought_by_year, by_year

Floats32 = NDArray[Any]
"""Stored in 32 bits, to halve a study's size."""


@dataclass(frozen=True)
class Ledger:
    """Arrays are (samples, years + 1), in real USD. Column 0 is the start, and the rest are whole years.

    A purchase belongs to the year in which it starts work.
    """

    capital_usd: Floats32
    running_usd: Floats32
    bills_usd: Floats32
    """As collected. In a ledger of release 0.1, infinite where there was no tariff."""
    financing_usd: Floats32
    """With the next, for loans that do not depend on earnings: what is received, less debt service."""
    owed_usd: Floats32
    """Debt at the year's end, without what is borrowed for the next."""
    deductions_usd: Floats32
    """Depreciation, and those loans' interest."""
    dollar_strength: Floats32
    """The real exchange rate over today's, which shrinks what local incomes are worth."""
    local_units: Floats32
    """Nominal local money in a real dollar, over today's: tax losses are carried in it."""
    equity_units: Floats32
    """From real USD to the money in which the cost of equity is stated."""
    tax_rate: Floats32
    """(samples,)"""
    cost_of_equity: float


@dataclass(frozen=True)
class Detail:
    """What lets a ledger be worked out again for other sales. Release 0.1 kept none. Shaped as a `Ledger`."""

    plant_capital_usd: Floats32
    plant_running_usd: Floats32
    """With the last: the part of the cost that depends on energy."""
    site_usd: Floats32
    """The part that depends on neither energy nor customers."""
    annualised_usd: Floats32
    enlarging_usd: Floats32
    """So far."""
    residual_usd: Floats32
    """If the project ended then."""
    borrowed_usd: Floats32
    loan_units: Floats32
    sold_kwh: Floats32
    served_share: Floats32
    connected: Floats32
    use: Floats32
    """Of a connected customer at the forecast's tariff, over the forecast."""
    charges_kept: Floats32
    level: Floats32
    """From here on, (samples,)."""
    elasticity: Floats32
    collection_rate: Floats32
    debt_share: Floats32
    """The most that a loan sized by cover may be; 0 where loans are in the ledger."""
    interest_rate: Floats32
    target_dscr: float
    loan_years: int
    grace_months: int
    least_plant_kwh_per_day: float
    """About what the smallest plant serves. Selling less saves nothing."""
    enlarges: bool


def yearly_books(accounts: Accounts) -> dict[str, Floats]:
    """The arrays of a `Ledger` and its `Detail` for one batch, with the samples last."""
    draws, markets, terms = accounts.draws, accounts.markets, accounts.scenario.finance
    none = np.zeros((accounts.scenario.years + 1, len(draws)))

    def from_month_1(monthly: Floats) -> Floats:
        return np.vstack([none[:1], monthly.reshape(-1, 12, len(draws)).sum(axis=1)])

    def mean(monthly: Floats) -> Floats:
        return np.vstack([monthly[:1], by_year(monthly)[1:] / 12])

    def bought(*parts: str) -> Floats:
        return bought_by_year(
            purchases_usd((a for a in accounts.assets if a.part in parts), markets.usd_prices.shape)
        )

    debt = dict.fromkeys(("borrowed_usd", "financing_usd", "owed_usd", "interest_usd"), none)
    if terms.debt_sizing == "share":
        debt["borrowed_usd"] = bought_by_year(accounts.borrowed_usd)
        debt["financing_usd"] = debt["borrowed_usd"] - by_year(accounts.debt.service_usd)
        debt["owed_usd"] = (accounts.debt.owed_usd - accounts.borrowed_usd)[::12]
        debt["interest_usd"] = by_year(accounts.debt.interest_usd)
    demand, operation = accounts.demand, accounts.operation
    connected = from_month_1(demand.connected)
    sold_kwh, wanted_kwh = (
        from_month_1(kwh.sum(axis=1)) for kwh in (operation.served_kwh, operation.demand_kwh)
    )
    return {
        "deductions_usd": debt.pop("interest_usd") + by_year(accounts.depreciation_usd),
        **debt,
        "capital_usd": bought_by_year(accounts.capital_usd),
        "running_usd": by_year(accounts.running_usd),
        "bills_usd": by_year(accounts.bills_usd),
        "dollar_strength": mean(markets.dollar_strength),
        "local_units": mean(markets.units("local", "nominal")),
        "equity_units": mean(accounts.equity_units),
        "tax_rate": draws["finance.tax_rate"],
        "plant_capital_usd": bought(*PLANT_PARTS),
        "plant_running_usd": by_year(accounts.fuel_usd + accounts.plant_upkeep_usd),
        "site_usd": bought("site") + by_year(accounts.site_running_usd),
        "annualised_usd": np.vstack([none[:1], accounts.annualised_usd]),
        "enlarging_usd": accounts.enlarging_usd,
        "residual_usd": accounts.residual_usd,
        "loan_units": mean(markets.units(terms.loan_currency, terms.interest_basis)),
        "sold_kwh": sold_kwh,
        "served_share": np.divide(sold_kwh, wanted_kwh, out=none + 1, where=wanted_kwh > 0),
        "connected": connected / 12,
        "use": from_month_1(demand.use * demand.connected) / np.maximum(connected, 1e-12),
        "charges_kept": mean(markets.charges_kept),
        "level": draws["demand.level"],
        "elasticity": draws["demand.price_elasticity"],
        "collection_rate": draws["loads[1].collection_rate"],
        "debt_share": draws["finance.debt_share"] * (terms.debt_sizing == "cover"),
        "interest_rate": draws["finance.interest_rate"],
    }


def yearly_cost_usd(ledger: Ledger) -> Floats:
    """Initial capital, then each year's running costs and purchases, with no finance or tax."""
    return ledger.capital_usd.astype(np.float64) + ledger.running_usd
