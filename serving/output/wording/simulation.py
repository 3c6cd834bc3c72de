"""Phrases that a scenario's tables and charts share."""

from data_contracts.scenario import Design
from serving.usecases.simulation import Sensitivity, Simulation, SizingResult, Tariff

AnyResult = Simulation | Tariff | SizingResult | Sensitivity

OBJECTIVES = {
    "cost": "least cost",
    "median_npv": "highest median NPV",
    "downside_npv": "highest downside NPV",
}


def fleet_of(design: Design) -> str:
    return " + ".join(f"{rating:g}" for rating in design.generators_kw)


def rule_of(design: Design) -> str:
    """The dispatch rule, where it makes a difference."""
    return design.dispatch.replace("_", " ") if design.generators_kw and design.battery_kwh else ""
