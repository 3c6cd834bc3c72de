"""Set a studied community's costs against what its customers can afford. Nothing here simulates."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from data_contracts.results import Estimate, Floats, Ints
from data_contracts.viability import AbilityToPay, AdapterMethod
from simulator.community.ledger import break_even_grant_usd, equity_cash_flow_usd
from simulator.ranking.stored import Assessment, CommunityStudy, YearlyCosts
from simulator.viability.adapter import adapt
from simulator.viability.mix import CustomerMix, SensitivityCell, sensitivity_table
from simulator.viability.spending import present_value_weights

_HIGH_PRICE_USD_PER_KWH = 2.0  # About the dearest tariff of the Rwanda study.


def assess(study: CommunityStudy, settings: AbilityToPay, adapter: AdapterMethod) -> Assessment:
    costs, customers, spending_usd = study.costs, study.customers, study.monthly_spending_usd
    if costs is None or customers is None or study.kwh_per_day is None:
        return Assessment(study.result)
    weights = present_value_weights(settings.lifetime_years, settings.discount_rate)
    cost_usd = _present_usd(costs.yearly_usd, weights)
    update: dict[str, Any] = {"cost_usd": Estimate.from_samples(cost_usd)}
    if (demand := study.result.kwh_per_day) and demand.mean and costs.for_energy_usd.any():
        growth = max(0.0, demand.p95 / demand.mean - 1)
        update["enlarging_usd"] = growth * float(_present_usd(costs.for_energy_usd, weights))
    if spending_usd is None:
        return Assessment(study.result.model_copy(update=update))

    yearly_spending_usd = 12 * spending_usd @ customers
    affordable_usd = settings.share * yearly_spending_usd
    potential_usd = affordable_usd * weights[1:].sum()
    gap_usd = cost_usd - potential_usd
    ability_usd = 12 * np.median(spending_usd, axis=0) * settings.share * weights[1:].sum()
    mix = _central_mix(customers, study.kwh_per_day, ability_usd, costs, weights, float(np.median(gap_usd)))
    update |= {
        "potential_usd": Estimate.from_samples(potential_usd),
        "gap_usd": Estimate.from_samples(gap_usd),
        "gap_per_customer_usd": Estimate.from_samples(gap_usd / customers.sum()),
        "chance_viable": float((gap_usd <= 0).mean()),
        "groups": mix.group_gaps(),
        "adaptation": adapt(mix, adapter),
        "sensitivity": _sensitivity(costs, yearly_spending_usd, settings.discount_rate, int(customers.sum())),
    }
    grant_usd = None
    if study.ledger is not None:
        grant_usd = break_even_grant_usd(study.ledger, affordable_usd, settings.lifetime_years)
        cash_usd = equity_cash_flow_usd(study.ledger, affordable_usd, settings.lifetime_years).cumsum(axis=1)
        update["grant_usd"] = Estimate.from_samples(grant_usd)
        update["cumulative_cash_flow_usd"] = [Estimate.from_samples(year) for year in cash_usd.T]
        if np.isinf(study.ledger.bills_usd).any():
            price_warnings = _price_warnings(
                float(np.median(affordable_usd)), float(customers @ study.kwh_per_day)
            )
            update["warnings"] = [*study.result.warnings, *price_warnings]
    return Assessment(study.result.model_copy(update=update), gap_usd, grant_usd)


def _price_warnings(affordable_usd_per_year: float, kwh_per_day: float) -> Iterator[str]:
    """With no tariff, a rich village that uses little would look like a fine investment."""
    if kwh_per_day and (price := affordable_usd_per_year / (365 * kwh_per_day)) > _HIGH_PRICE_USD_PER_KWH:
        yield (
            f"The gap and grant count on all that its customers can afford, which is {price:,.1f} USD for "
            "each kWh that they use. Only a flat fee could collect that; set tariff_usd_per_kwh to see the "
            "grant at your price."
        )


def _present_usd(yearly_usd: Floats, weights: Floats) -> Floats:
    return np.asarray(yearly_usd[..., : len(weights)] @ weights)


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
    fixed_usd = max(0.0, float(_present_usd(costs.fixed_usd, weights)))
    cost_usd = np.maximum(0, _present_usd(costs.by_group_usd, weights))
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


def _sensitivity(
    costs: YearlyCosts, yearly_spending_usd: Floats, discount_rate: float, customers: int
) -> list[SensitivityCell]:
    def gap_usd(years: int, share: float) -> float:
        weights = present_value_weights(years, discount_rate)
        potential_usd = share * yearly_spending_usd * weights[1:].sum()
        return float(np.median(_present_usd(costs.yearly_usd, weights) - potential_usd))

    return sensitivity_table(gap_usd, customers)
