"""Set a studied community's costs against its revenue. Nothing here simulates.

With w(y) the weight of year y, and sums over the lifetime:

    gap   = Σ w(y) · (capital(y) + running(y) − revenue(y)) − w(last) · residual value
    grant = max(0, −equity NPV)
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from data_contracts.results import Estimate, Floats
from data_contracts.viability import AbilityToPay, AdapterMethod
from simulator.community.books import Books
from simulator.community.investor import Investment
from simulator.community.ledger import yearly_cost_usd
from simulator.finance.statement import cash_flow, estimates_by_period
from simulator.ranking.affordability import (
    affordability,
    affordable_usd_per_year,
    costs_of_service,
    present_usd,
)
from simulator.ranking.break_even import DEAREST_USD_PER_KWH, break_even_tariff, cost_reflective_tariff
from simulator.ranking.results import Flag
from simulator.ranking.stored import Assessment, CommunityStudy
from simulator.viability.mix import SENSITIVITY_SHARES, SensitivityCell, sensitivity_table
from simulator.viability.spending import present_value_weights

_HIGH_PRICE_USD_PER_KWH = 2.0  # About the dearest tariff of the Rwanda study.
_NOTABLE_CUT = 0.25


@dataclass(frozen=True)
class _AtShare:
    """A study, with households spending up to one share of their budgets."""

    study: CommunityStudy
    simulated: Books | None
    share: float

    @cached_property
    def books(self) -> Books | None:
        books = self.simulated
        if books and books.buyers.is_limited and books.buyers.budget_share != self.share:
            return books.selling_to(replace(books.buyers, budget_share=self.share))
        return books

    @cached_property
    def yearly_cost_usd(self) -> Floats:
        return yearly_cost_usd(self.books.ledger) if self.books else costs_of_service(self.study).yearly_usd

    def cost_usd(self, weights: Floats) -> Floats:
        residual_usd = self.books.detail.residual_usd[:, len(weights) - 1] if self.books else 0.0
        return np.asarray(present_usd(self.yearly_cost_usd, weights) - weights[-1] * residual_usd)

    def revenue_usd(self, *, for_investor: bool = False) -> Floats | None:
        """By sample and year; None where it rests on budgets that nobody gave."""
        study, ledger = self.study, self.books.ledger if self.books else self.study.ledger
        if ledger and study.income == "bills":
            return ledger.bills_usd.astype(np.float64)
        if (affordable_usd := affordable_usd_per_year(study, self.share)) is None:
            return None
        paying = np.sign(np.arange(self.yearly_cost_usd.shape[1]))
        revenue_usd = affordable_usd[:, None] * (self.books.detail.connected if self.books else paying)
        if ledger and (for_investor or study.income == "lesser"):
            revenue_usd = revenue_usd / ledger.dollar_strength
            if study.income != "affordable":
                revenue_usd = np.minimum(revenue_usd, ledger.bills_usd)
        elif study.income == "lesser" and study.buyers:
            bills_usd = 365 * study.buyers.kwh_per_day @ study.buyers.tariff_usd_per_kwh
            revenue_usd = np.minimum(revenue_usd, bills_usd)
        return np.asarray(revenue_usd)


def assess(study: CommunityStudy, settings: AbilityToPay, adapter: AdapterMethod) -> Assessment:
    """A community's figures over one lifetime, with the samples of its gap and grant."""
    if study.customers is None or study.kwh_per_day is None:
        return Assessment(study.result)
    years, customers = settings.lifetime_years, int(study.customers.sum())
    weights = present_value_weights(years, settings.discount_rate)
    case = _AtShare(study, study.books, settings.share)
    books, service, cost_usd = case.books, costs_of_service(study), case.cost_usd(weights)
    update = affordability(study, service, settings, adapter) | {"cost_usd": Estimate.from_samples(cost_usd)}
    if books and books.detail.enlarges:
        update["enlarging_usd"] = float(books.detail.enlarging_usd[:, years].mean(dtype=np.float64))
    elif (demand := study.result.kwh_per_day) and demand.mean and service.for_energy_usd.any():
        growth = max(0.0, demand.p95 / demand.mean - 1)
        update["enlarging_usd"] = growth * float(present_usd(service.for_energy_usd, weights))
    if books:
        update |= _sales(study, books, settings)
    if (yearly_revenue_usd := case.revenue_usd()) is None:
        return Assessment(study.result.model_copy(update=update))

    revenue_usd = present_usd(yearly_revenue_usd, weights)
    gap_usd, grant_usd = cost_usd - revenue_usd, None
    update |= {
        "revenue_usd": Estimate.from_samples(revenue_usd),
        "gap_usd": Estimate.from_samples(gap_usd),
        "gap_per_customer_usd": Estimate.from_samples(gap_usd / customers),
        "chance_viable": float((gap_usd <= 0).mean()),
        "sensitivity": _sensitivity(case, settings.discount_rate, customers),
    }
    ledger = books.ledger if books else study.ledger
    if ledger and (earned_usd := case.revenue_usd(for_investor=True)) is not None:
        investment = Investment(ledger, books.detail if books else None, earned_usd, years)
        grant_usd = investment.grant_usd
        update["grant_usd"] = Estimate.from_samples(grant_usd)
        update["grant_per_customer_usd"] = Estimate.from_samples(grant_usd / customers)
        if study.result.design:
            update |= _statements(investment, customers)
        if study.income == "affordable" or np.isinf(ledger.bills_usd).any():
            price_warnings = _price_warnings(
                float(np.median(yearly_revenue_usd[:, years])), float(study.customers @ study.kwh_per_day)
            )
            update["warnings"] = [*update.get("warnings", study.result.warnings), *price_warnings]
    return Assessment(study.result.model_copy(update=update), gap_usd, grant_usd)


def _sales(study: CommunityStudy, books: Books, settings: AbilityToPay) -> dict[str, Any]:
    """What is bought and paid, what a kWh costs, and the tariffs that would cover it."""
    result, years = study.result, settings.lifetime_years
    kwh_per_day, bill_usd = books.at_forecast_time
    update: dict[str, Any] = {"kwh_per_day": Estimate.from_samples(kwh_per_day)}
    reasons = [result.reason]
    if study.income == "affordable":
        reasons.append("No tariff is set, so there are no bills.")
    else:
        update["bill_usd_per_month"] = Estimate.from_samples(bill_usd)
    lifetime = np.s_[:, 1 : years + 1]
    sold_kwh = books.detail.sold_kwh[lifetime].sum(axis=1, dtype=np.float64)
    if (sold_kwh > 1e-3).all():
        spent_usd = (books.detail.annualised_usd + books.ledger.running_usd)[lifetime].sum(
            axis=1, dtype=np.float64
        )
        update["lcoe_usd_per_kwh"] = Estimate.from_samples(spent_usd / sold_kwh)
    else:
        reasons.append("Nothing is sold, so a kWh has no cost or price.")
    within_budgets = (
        books
        if study.income == "bills"
        else books.selling_to(replace(books.buyers, budget_share=settings.share))
    )
    reflective = update["cost_reflective_tariff_usd_per_kwh"] = cost_reflective_tariff(books, years)
    update["break_even_tariff_usd_per_kwh"] = break_even_tariff(within_budgets, years, reflective)
    if reflective is not None and update["break_even_tariff_usd_per_kwh"] is None:
        reasons.append(
            f"No tariff up to {DEAREST_USD_PER_KWH:g} USD a kWh breaks even: "
            "people buy less as the price rises."
        )
    if books.buyers.is_limited:
        wanted_kwh = replace(books, buyers=replace(books.buyers, budget_share=np.inf)).at_forecast_time[0]
        if (cut := 1 - kwh_per_day.mean() / wanted_kwh.mean()) > _NOTABLE_CUT:
            message = (
                f"Households' budgets cut its sales by {cut:.0%}, so its revenue rests on their answers on "
                f"money, and on their spending {settings.share:.0%} of it at most."
            )
            update["flags"] = [*result.flags, Flag(kind="budgets_bind", message=message)]
            update["warnings"] = [*result.warnings, message]
    return update | {"reason": " ".join(filter(None, reasons)) or None}


def _statements(investment: Investment, customers: int) -> dict[str, Any]:
    update: dict[str, Any] = {
        "cumulative_cash_flow_usd": estimates_by_period(investment.equity_usd.cumsum(axis=0))
    }
    if detail := investment.detail:
        sales = {
            "customers": customers * investment.line(detail.connected),
            "sold_kwh": investment.line(detail.sold_kwh),
        }
        update["cash_flow"] = cash_flow(investment.lines | sales)
    return update


def _price_warnings(affordable_usd_per_year: float, kwh_per_day: float) -> Iterator[str]:
    """With no tariff, a rich village that uses little would look like a fine investment."""
    if kwh_per_day and (price := affordable_usd_per_year / (365 * kwh_per_day)) > _HIGH_PRICE_USD_PER_KWH:
        yield (
            f"The gap and grant count on all that its customers can afford, which is {price:,.1f} USD for "
            "each kWh that they use. Only a flat fee could collect that; "
            'set revenue = "tariff" to count bills.'
        )


def _sensitivity(base: _AtShare, discount_rate: float, customers: int) -> list[SensitivityCell]:
    cases = {
        share: base if share == base.share else replace(base, share=share) for share in SENSITIVITY_SHARES
    }

    def gap_usd(years: int, share: float) -> float:
        weights, revenue_usd = present_value_weights(years, discount_rate), cases[share].revenue_usd()
        assert revenue_usd is not None
        return float(np.median(cases[share].cost_usd(weights) - present_usd(revenue_usd, weights)))

    return sensitivity_table(gap_usd, customers)
