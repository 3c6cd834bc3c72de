"""PV yield beside PVWatts', and synthetic clouds beside real years. Give the folder of weather files."""

import sys
from pathlib import Path

import numpy as np

from data_contracts.scenario import Scenario
from data_contracts.site import Site
from data_contracts.source import open_source
from data_contracts.tables import read_table
from serving.usecases.simulation import WEATHER_KEY, ScenarioRun
from serving.usecases.weather import site_weather
from simulator.analyses.monte_carlo import hourly_dispatch


def lodwar_ratio(path: Path) -> tuple[float, float, float]:
    """Our yearly AC energy over PVWatts', with the file's settings; the same for irradiance; and its kWh."""
    scenario = Scenario(
        years=1,
        site={"tilt_deg": 10, "azimuth_deg": 180},
        design={"pv_kwp": 1, "inverter_kw": 1 / 1.2},
        pv={"losses": 0.1408, "degradation_per_year": 0},
        inverter={"efficiency": 0.96},
        weather_error={"irradiance_bias": 0},
        loads=[{"profile_kw": [5] * 24, "customers": 100_000}],  # It takes all that the array makes.
    )
    ours = hourly_dispatch(
        ScenarioRun(scenario, {WEATHER_KEY: open_source(path)}, deterministic=True).futures()
    )
    table = read_table(path, known=("Month", "Day", "Hour"))
    kwh, plane = (
        table.numbers(name).sum() / 1000
        for name in ("AC System Output (W)", "Plane of Array Irradiance (W/m2)")
    )
    return ours["inverter_ac_kw"].sum() / kwh, ours["irradiance_kw_per_m2"].sum() / plane, kwh


def cloudiness(plane_kw_per_m2: np.ndarray) -> str:
    days = plane_kw_per_m2.reshape(-1, 24).sum(axis=1)
    worst = np.convolve(days, np.ones(3) / 3, "valid").min() / days.mean()
    spread, memory = days.std() / days.mean(), np.corrcoef(days[1:], days[:-1])[0, 1]
    return f"daily spread {spread:.2f}, day-to-day correlation {memory:.2f}, dullest three days {worst:.2f}"


def main() -> None:
    folder = Path(sys.argv[1])
    energy, irradiance, kwh = lodwar_ratio(folder / "pvwatts-lodwar-kenya.csv")
    print(f"Lodwar: {energy * kwh:,.0f} kWh against PVWatts' {kwh:,.0f} ({energy - 1:+.1%})")
    print(f"  irradiance on the plane {irradiance - 1:+.1%}")
    for name, latitude in (("pvwatts-lodwar-kenya.csv", 3.12), ("ninja-gitaraga-rwanda.csv", -1.89)):
        real = site_weather(Site(tilt_deg=0), seed=0, file=open_source(folder / name)).plane_kw_per_m2
        site = Site(latitude=latitude, tilt_deg=0, insolation_kwh_per_m2_day=24 * real.mean())
        print(f"{name}, {24 * real.mean():.1f} kWh/m² a day: {cloudiness(real)}")
        print(f"  synthetic: {cloudiness(site_weather(site, seed=0).plane_kw_per_m2)}")


if __name__ == "__main__":
    main()
