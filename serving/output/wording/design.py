"""A plant in words."""

from data_contracts.scenario import Design


def fleet_of(design: Design) -> str:
    return " + ".join(f"{rating:g}" for rating in design.generators_kw)


def rule_of(design: Design) -> str:
    """The dispatch rule, where it makes a difference."""
    return design.dispatch.replace("_", " ") if design.generators_kw and design.battery_kwh else ""


def describe_design(design: Design) -> str:
    parts = [
        design.pv_kwp and f"{design.pv_kwp:g} kWp PV",
        design.battery_kwh and f"{design.battery_kwh:g} kWh battery",
        design.inverter_kw and f"{design.inverter_kw:g} kW inverter",
        design.generators_kw and f"{fleet_of(design)} kW diesel",
        rule_of(design),
    ]
    return ", ".join(str(part) for part in parts if part) or "no equipment"
