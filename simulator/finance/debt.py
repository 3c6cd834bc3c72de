"""Loans: with constant payments (Williams 2017, section 7.3.5), or shaped to the cash that serves them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from data_contracts.results import Floats
from data_contracts.scenario.money import Finance
from simulator.finance.markets import Markets
from simulator.series import follow_payments, repay


@dataclass(frozen=True)
class Debt:
    service_usd: Floats
    interest_usd: Floats
    """The part of the service that is deducted from profit. For a real loan it includes inflation."""
    owed_usd: Floats
    """After the month's payment and new borrowing."""


def service_debt(borrowed_usd: Floats, yearly_rate: Floats, terms: Finance, markets: Markets) -> Debt:
    """Payments are constant in the loan's own money: its currency, real or nominal."""
    units = markets.units(terms.loan_currency, terms.interest_basis)
    rate, tenor = yearly_rate / 12, 12 * terms.loan_years
    instalments = tenor - terms.grace_months
    discounted = -np.expm1(-instalments * np.log1p(rate))
    annuity = np.divide(rate, discounted, out=np.full_like(rate, 1 / instalments), where=discounted > 0)
    payments, balance = repay(borrowed_usd * units, rate, annuity, terms.grace_months, tenor)
    return _in_real_usd(payments, balance, rate, terms, markets)


def shape_debt(most_usd: Floats, cash: Floats, yearly_rate: Floats, terms: Finance, markets: Markets) -> Debt:
    """One loan, served from the expected `cash` of each year: (years, rows), in the loan's own money."""
    loan, yearly = size_loan(most_usd, cash, yearly_rate, terms)
    due = months_due(terms, len(cash))
    payments = np.zeros((due.size + 1, len(loan)))
    payments[1:] = np.repeat(yearly / np.maximum(due.sum(axis=1), 1)[:, None], 12, axis=0) * due.reshape(
        -1, 1
    )
    rate = yearly_rate / 12
    return _in_real_usd(payments, follow_payments(loan, rate, payments), rate, terms, markets)


def months_due(terms: Finance, years: int) -> NDArray[np.bool_]:
    """The months in which a shaped loan is paid, as (years, 12)."""
    months = np.arange(12 * years).reshape(years, 12)
    return np.asarray((months >= terms.grace_months) & (months < 12 * terms.loan_years))


def payment_factors(yearly_rate: Floats, terms: Finance, years: int) -> Floats:
    """What a sum spread over each year's due months repays of the loan, as (years, rows)."""
    due, kept = months_due(terms, years), 1 / (1 + yearly_rate / 12)
    within_year = (due / np.maximum(due.sum(axis=1, keepdims=True), 1)) @ kept ** np.arange(1, 13)[:, None]
    return np.asarray(within_year * kept ** (12 * np.arange(years)[:, None]))


def size_loan(most_usd: Floats, cash: Floats, yearly_rate: Floats, terms: Finance) -> tuple[Floats, Floats]:
    """The loan and each year's payments. None is more than that year's cash over the target DSCR.

    loan = min(most, Σ factor(y) · max(cash(y), 0) / DSCR), and the payments are cut in proportion.
    """
    in_year = months_due(terms, len(cash)).mean(axis=1, keepdims=True)
    payable = in_year * np.maximum(cash, 0) / max(terms.target_dscr, 1e-6)
    capacity = (payable * payment_factors(yearly_rate, terms, len(cash))).sum(axis=0)
    loan = np.minimum(most_usd, capacity)
    return loan, payable * loan / np.maximum(capacity, 1e-30)


def _in_real_usd(payments: Floats, balance: Floats, rate: Floats, terms: Finance, markets: Markets) -> Debt:
    units = markets.units(terms.loan_currency, terms.interest_basis)
    if terms.interest_basis == "real":
        prices = markets.prices(terms.loan_currency)
        rate = rate + 1 - prices[:-1] / prices[1:]
    interest = np.zeros_like(balance)
    interest[1:] = rate * balance[:-1]
    return Debt(payments / units, interest / units, balance / units)
