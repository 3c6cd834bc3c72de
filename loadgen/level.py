"""Meters set the level of load and appliances its shape, since interviews misjudge energy widely."""

from data_contracts.project import Project

FAR_APART = 2.0


def load_scale(project: Project, forecast_kwh_per_day: float, appliance_kwh_per_day: float) -> float:
    """The factor that brings the appliances' load to the forecast, unless the project keeps it as it is."""
    if project.demand_basis == "appliances" or appliance_kwh_per_day == 0:
        return 1.0
    return forecast_kwh_per_day / appliance_kwh_per_day


def far_apart(forecast_kwh_per_day: float, appliance_kwh_per_day: float) -> bool:
    """Whether the two differ by enough to tell the user."""
    low, high = sorted((forecast_kwh_per_day, appliance_kwh_per_day))
    return high > FAR_APART * low
