"""The Nepal study's question: could each wealth group afford the service that it wants?"""

from dataclasses import replace
from typing import Any

import numpy as np

from data_contracts.results import Estimate, Floats, Ints
from data_contracts.viability import AbilityToPay, AdapterMethod
from simulator.community.ledger import yearly_cost_usd
from simulator.ranking.stored import CommunityStudy, YearlyCosts
from simulator.viability.adapter import adapt
from simulator.viability.mix import CustomerMix
from simulator.viability.spending import present_value_weights


def affordable_usd_per_year(study: CommunityStudy, share: float) -> Floats | None:
    if study.monthly_spending_usd is None or study.customers is None:
        return None
    return np.asarray(share * (12 * study.monthly_spending_usd @ study.customers))


def present_usd(yearly_usd: Floats, weights: Floats) -> Floats:
    return np.asarray(yearly_usd[..., : len(weights)] @ weights)


def costs_of_service(study: CommunityStudy) -> YearlyCosts:
    """Of all that is wanted, whatever the budgets. Groups share the plant by their energy."""
    books, customers, kwh_per_day = study.books, study.customers, study.kwh_per_day
    if books is None:
        assert study.costs is not None
        return study.costs
    assert customers is not None
    assert kwh_per_day is not None
    if books.buyers.is_limited:
        books = books.selling_to(replace(books.buyers, budget_share=np.inf))
    yearly_usd, detail = yearly_cost_usd(books.ledger), books.detail
    site_usd, plant_usd = (
        usd.mean(axis=0, dtype=np.float64)
        for usd in (detail.site_usd, detail.plant_capital_usd + detail.plant_running_usd)
    )
    connection_usd = np.maximum(yearly_usd.mean(axis=0) - site_usd - plant_usd, 0) / customers.sum()
    # Serving fewer people would not make the smallest plant any smaller.
    wanted_kwh = float(customers @ kwh_per_day)
    least_share = min(detail.least_plant_kwh_per_day / wanted_kwh, 1) if wanted_kwh else 1
    energy_usd = (1 - least_share) * plant_usd
    by_group_usd = connection_usd + np.outer(kwh_per_day / (wanted_kwh or 1.0), energy_usd)
    return YearlyCosts(yearly_usd, site_usd + least_share * plant_usd, by_group_usd, energy_usd)


def affordability(
    study: CommunityStudy, costs: YearlyCosts, settings: AbilityToPay, adapter: AdapterMethod
) -> dict[str, Any]:
    """The fields of a result that answer it; none where nobody gave a budget."""
    customers, kwh_per_day, spending_usd = study.customers, study.kwh_per_day, study.monthly_spending_usd
    affordable_usd = affordable_usd_per_year(study, settings.share)
    if affordable_usd is None or spending_usd is None or customers is None or kwh_per_day is None:
        return {}
    weights = present_value_weights(settings.lifetime_years, settings.discount_rate)
    potential_usd = affordable_usd * weights[1:].sum()
    cost_usd = present_usd(costs.yearly_usd, weights)
    if study.detail:
        cost_usd = cost_usd - weights[-1] * study.detail.residual_usd[:, settings.lifetime_years]
    ability_usd = 12 * np.median(spending_usd, axis=0) * settings.share * weights[1:].sum()
    shortfall_usd = float(np.median(cost_usd - potential_usd))
    mix = _central_mix(customers, kwh_per_day, ability_usd, costs, weights, shortfall_usd)
    return {
        "potential_usd": Estimate.from_samples(potential_usd),
        "groups": mix.group_gaps(),
        "adaptation": adapt(mix, adapter),
    }


def _central_mix(
    customers: Ints,
    kwh_per_day: Floats,
    ability_usd: Floats,
    costs: YearlyCosts,
    weights: Floats,
    gap_usd: float,
) -> CustomerMix:
    """The groups that have customers. Medians do not add up, so costs are scaled to give the median gap."""
    present = np.flatnonzero(customers)
    fixed_usd = max(0.0, float(present_usd(costs.fixed_usd, weights)))
    cost_usd = np.maximum(0, present_usd(costs.by_group_usd, weights))
    total_usd = max(0.0, gap_usd + float(customers @ ability_usd))
    scale = total_usd / (fixed_usd + float(customers @ cost_usd) or 1.0)
    return CustomerMix(
        groups=tuple(str(group + 1) for group in present),
        customers=customers[present],
        ability_to_pay_usd=ability_usd[present],
        cost_usd=scale * cost_usd[present],
        # Whole watt-hours let the exact adapter prove its answer quickly.
        wh_per_day=np.round(1000 * kwh_per_day[present]),
        fixed_cost_usd=scale * fixed_usd,
    )
