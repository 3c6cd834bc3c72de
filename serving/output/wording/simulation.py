"""Phrases that a scenario's tables and charts share."""

from collections.abc import Iterator

from data_contracts.results import Estimate
from serving.output.wording.ranking import chance
from serving.usecases.simulation import Sensitivity, Simulation, SizingResult, Tariff

AnyResult = Simulation | Tariff | SizingResult | Sensitivity

OBJECTIVES = {
    "cost": "least cost",
    "median_npv": "highest median NPV",
    "downside_npv": "highest downside NPV",
}


def figures_of(result: Simulation) -> list[tuple[str, Estimate | None, str]]:
    """Each figure's name, its estimate and its format."""
    lines = [
        ("Grant needed, USD", result.grant_usd, ",.0f"),
        ("Grant per customer, USD", result.grant_per_customer_usd, ",.0f"),
        ("Investor's net present value (NPV), USD", result.equity_npv_usd, ",.0f"),
        ("Investor's return (IRR)", result.equity_irr, ".1%"),
        ("Payback, years", result.payback_years, ".1f"),
        ("Lowest debt cover (DSCR)", result.min_dscr, ".2f"),
        ("Cost of a kWh (LCOE), USD", result.lcoe_usd_per_kwh, ".3f"),
        ("Enlarging the plant, USD", result.enlarging_usd, ",.0f"),
        ("Diesel share", result.diesel_share, ".1%"),
        ("Fuel, litres a year", result.fuel_litres_per_year, ",.0f"),
        ("Solar energy unused", result.spilled_share, ".1%"),
        ("Unmet demand", result.unmet_share, ".1%"),
    ]
    for load in result.loads:
        lines.append((f"{load.name}: kWh a day", load.served_kwh_per_day, ",.1f"))
        if len(result.loads) > 1:
            lines.append((f"{load.name}: unmet", load.unmet_share, ".1%"))
    return lines


def remarks_on(result: Simulation) -> Iterator[str]:
    """What to say under the figures: a customer's month, the chances, and why any figure is missing."""
    if months := 12 * sum(year.customers for year in result.cash_flow):
        revenue_usd = sum(year.revenue_usd for year in result.cash_flow)
        running_usd = sum(year.running_usd for year in result.cash_flow)
        yield (
            f"A connected customer brings {revenue_usd / months:,.2f} USD a month, "
            f"against running costs of {running_usd / months:,.2f}."
        )
    if result.samples > 1:
        yield f"Chance that NPV is positive: {chance(result.chance_npv_positive)}"
        if result.chance_dscr_above_target is not None:
            covered = chance(result.chance_dscr_above_target)
            yield f"Chance that DSCR stays above {result.target_dscr:g}: {covered}"
        if result.payback_years:
            repaid = chance(result.chance_pays_back)
            yield f"Chance of payback: {repaid}. The years above are for those samples."
    yield from dict.fromkeys(result.null_reasons.values())
