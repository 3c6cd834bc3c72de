"""A ledger's debt, tax and equity, for a given revenue and lifetime."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from data_contracts.results import Floats
from data_contracts.scenario.money import Finance
from simulator.community.ledger import Detail, Ledger
from simulator.finance.debt import payment_factors, size_loan
from simulator.series import after_carried_losses


@dataclass(frozen=True)
class Investment:
    """Lines are (years + 1, samples), in real USD, before any grant."""

    ledger: Ledger
    detail: Detail | None
    yearly_revenue_usd: Floats
    """Shaped as the ledger."""
    years: int

    def __post_init__(self) -> None:
        if not 1 <= self.years < (columns := self.ledger.capital_usd.shape[1]):
            raise ValueError(f"The ledger covers 1 to {columns - 1} years, not {self.years}.")

    def line(self, by_sample: np.ndarray) -> Floats:
        return np.array(by_sample[:, : self.years + 1].T, dtype=np.float64, order="C")

    @cached_property
    def lines(self) -> dict[str, Floats]:
        ledger, detail, line = self.ledger, self.detail, self.line
        revenue_usd, running_usd = line(self.yearly_revenue_usd), line(ledger.running_usd)
        capital_usd, owed_usd = line(ledger.capital_usd), line(ledger.owed_usd)
        borrowed_usd = line(detail.borrowed_usd) if detail else np.zeros_like(capital_usd)
        service_usd = borrowed_usd - line(ledger.financing_usd)
        profit_usd = revenue_usd - running_usd - line(ledger.deductions_usd)
        tax_usd = self._tax_usd(profit_usd)
        if detail and detail.debt_share.any():
            borrowed_usd[0], service_usd, interest_usd = self._loan(
                detail, detail.debt_share * capital_usd[0], revenue_usd - running_usd - tax_usd
            )
            tax_usd = self._tax_usd(profit_usd - interest_usd) if tax_usd.any() else tax_usd
        return {
            "revenue_usd": revenue_usd,
            "running_usd": running_usd,
            "tax_usd": tax_usd,
            "capital_usd": capital_usd,
            "borrowed_usd": borrowed_usd,
            "debt_service_usd": service_usd,
            "owed_usd": owed_usd,
            "residual_usd": line(detail.residual_usd) if detail else np.zeros_like(capital_usd),
        }

    def _tax_usd(self, profit_usd: Floats) -> Floats:
        units = self.line(self.ledger.local_units)
        return np.asarray(self.ledger.tax_rate * after_carried_losses(profit_usd * units) / units)

    def _loan(self, detail: Detail, most_usd: Floats, cash_usd: Floats) -> tuple[Floats, Floats, Floats]:
        """The loan, its service and its interest. The lender cannot know the sample, so all expect alike."""
        units, rate = self.line(detail.loan_units)[1:], detail.interest_rate.astype(np.float64)
        service_usd, interest_usd = np.zeros((2, *cash_usd.shape))
        cash = cash_usd[1:] * units
        expected = np.minimum(np.median(cash, axis=1), cash.mean(axis=1))[:, None]
        terms = Finance.model_construct(
            target_dscr=detail.target_dscr, loan_years=detail.loan_years, grace_months=detail.grace_months
        )
        rate = rate[:1] if (rate == rate[0]).all() else rate
        loan, payments = size_loan(most_usd, expected, rate, terms)
        repaid = (payments * payment_factors(rate, terms, self.years)).cumsum(axis=0)
        owed = (loan - repaid) * (1 + rate / 12) ** (12 * np.arange(1, self.years + 1)[:, None])
        service_usd[1:] = payments / units
        interest_usd[1:] = (payments + np.diff(owed, axis=0, prepend=loan[None])) / units
        return loan, service_usd, interest_usd

    @cached_property
    def _flows_usd(self) -> tuple[Floats, Floats]:
        """What equity gets in each year, and on the last day."""
        lines = self.lines
        paid_usd = lines["running_usd"] + lines["tax_usd"] + lines["capital_usd"] + lines["debt_service_usd"]
        return lines["revenue_usd"] + lines["borrowed_usd"] - paid_usd, lines["residual_usd"][-1] - lines[
            "owed_usd"
        ][-1]

    @property
    def equity_usd(self) -> Floats:
        yearly_usd, last_usd = self._flows_usd
        return np.vstack([yearly_usd[:-1], yearly_usd[-1] + last_usd])

    @property
    def npv_usd(self) -> Floats:
        (yearly_usd, last_usd), units = self._flows_usd, self.line(self.ledger.equity_units)
        # A year's flow is spread over its months.
        monthly = (1 + self.ledger.cost_of_equity) ** (-np.arange(1, 12 * self.years + 1) / 12)
        factors = np.concatenate([[1.0], monthly.reshape(self.years, 12).mean(axis=1)])
        return np.asarray(factors @ (yearly_usd * units) + last_usd * units[-1] * monthly[-1])

    @property
    def grant_usd(self) -> Floats:
        """The untaxed sum, paid to equity at the start, that brings its NPV up to zero."""
        return np.maximum(-self.npv_usd, 0)
