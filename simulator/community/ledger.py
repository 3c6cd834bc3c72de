"""A community's accounts by year: small enough to keep for thousands, and enough to try other incomes on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from data_contracts.results import Floats
from simulator.finance.accounts import Accounts
from simulator.series import after_carried_losses

Floats32 = NDArray[np.float32]


@dataclass(frozen=True)
class Ledger:
    """Arrays are (samples, years + 1), in real USD. Column 0 is the start, and the rest are whole years.

    A replacement belongs to the year in which it starts work.
    """

    capital_usd: Floats32
    running_usd: Floats32
    bills_usd: Floats32
    """Infinite where there is no tariff."""
    financing_usd: Floats32
    """Loans received less debt service."""
    owed_usd: Floats32
    """Debt at the year's end, without what is borrowed for the next."""
    deductions_usd: Floats32
    """Interest and depreciation."""
    dollar_strength: Floats32
    """The real exchange rate over today's, which shrinks what local incomes are worth."""
    local_units: Floats32
    """Nominal local money in a real dollar, over today's: tax losses are carried in it."""
    equity_units: Floats32
    """From real USD to the money in which the cost of equity is stated."""
    tax_rate: Floats32
    """(samples,)"""
    cost_of_equity: float


def yearly_books(accounts: Accounts) -> dict[str, Floats]:
    """A ledger's arrays for one batch, with the samples last."""

    def total(monthly: Floats) -> Floats:
        return np.vstack([monthly[:1], monthly[1:].reshape(-1, 12, monthly.shape[1]).sum(axis=1)])

    def mean(monthly: Floats) -> Floats:
        return np.vstack([monthly[:1], total(monthly)[1:] / 12])

    def bought(monthly: Floats) -> Floats:
        return total(np.vstack([monthly[:1], np.zeros_like(monthly[:1]), monthly[1:-1]]))

    return {
        "capital_usd": bought(accounts.capital_usd),
        "running_usd": total(accounts.running_usd),
        "bills_usd": total(accounts.bills_usd),
        "financing_usd": bought(accounts.borrowed_usd) - total(accounts.debt.service_usd),
        "owed_usd": (accounts.debt.owed_usd - accounts.borrowed_usd)[::12],
        "deductions_usd": total(accounts.debt.interest_usd + accounts.depreciation_usd),
        "dollar_strength": mean(accounts.markets.dollar_strength),
        "local_units": mean(accounts.markets.units("local", "nominal")),
        "equity_units": mean(accounts.equity_units),
        "tax_rate": accounts.draws["finance.tax_rate"],
    }


def yearly_cost_usd(ledger: Ledger) -> Floats:
    """Initial capital, then each year's running costs and replacements, with no finance or tax."""
    return ledger.capital_usd.astype(np.float64) + ledger.running_usd


def equity_cash_flow_usd(ledger: Ledger, affordable_usd_per_year: Floats, years: int) -> Floats:
    """(samples, years + 1), before any grant. Revenue is the lesser of the bills and what is affordable."""
    flows = _flows_before_repayment(ledger, affordable_usd_per_year, years)
    flows[:, -1] -= ledger.owed_usd[:, years]
    return flows


def break_even_grant_usd(ledger: Ledger, affordable_usd_per_year: Floats, years: int) -> Floats:
    """The untaxed sum, paid to equity at the start, that brings its NPV over `years` up to zero."""
    flows = _flows_before_repayment(ledger, affordable_usd_per_year, years)
    units = ledger.equity_units[:, : years + 1]
    # A year's flow is spread over its months.
    monthly = (1 + ledger.cost_of_equity) ** (-np.arange(1, 12 * years + 1) / 12)
    factors = np.concatenate([[1.0], monthly.reshape(years, 12).mean(axis=1)])
    npv_usd = (flows * units * factors).sum(axis=1) - ledger.owed_usd[:, years] * units[:, -1] * monthly[-1]
    return np.asarray(np.maximum(-npv_usd, 0))


def _flows_before_repayment(ledger: Ledger, affordable_usd_per_year: Floats, years: int) -> Floats:
    if not 1 <= years < ledger.capital_usd.shape[1]:
        raise ValueError(f"The ledger covers 1 to {ledger.capital_usd.shape[1] - 1} years, not {years}.")
    kept = np.s_[:, : years + 1]
    affordable_usd = (
        np.asarray(affordable_usd_per_year, np.float64).reshape(-1, 1) / ledger.dollar_strength[kept]
    )
    profit_usd = np.minimum(ledger.bills_usd[kept], affordable_usd) - ledger.running_usd[kept]
    profit_usd[:, 0] = 0
    units = ledger.local_units[kept]
    taxable = after_carried_losses(
        np.ascontiguousarray(((profit_usd - ledger.deductions_usd[kept]) * units).T)
    ).T
    tax_usd = ledger.tax_rate[:, None] * taxable / units
    return np.asarray(profit_usd - tax_usd - ledger.capital_usd[kept] + ledger.financing_usd[kept])
