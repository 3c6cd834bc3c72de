"""Loans with constant monthly payments (Williams 2017, section 7.3.5)."""

from dataclasses import dataclass

import numpy as np

from data_contracts.results import Floats
from data_contracts.scenario.money import Finance
from simulator.finance.markets import Markets
from simulator.series import repay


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
    if terms.interest_basis == "real":
        prices = markets.prices(terms.loan_currency)
        rate = rate + 1 - prices[:-1] / prices[1:]
    interest = np.zeros_like(balance)
    interest[1:] = rate * balance[:-1]
    return Debt(payments / units, interest / units, balance / units)
