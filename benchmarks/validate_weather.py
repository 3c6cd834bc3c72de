"""PV yield, synthetic clouds and converted files, beside real years. Give the folder of weather files."""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pvlib

from data_contracts.errors import InputError
from data_contracts.scenario import Scenario
from data_contracts.site import Site
from data_contracts.source import open_source
from data_contracts.tables import read_table
from data_contracts.weather import WeatherRecord, read_weather
from data_contracts.weather.model import PLAIN_TABLE
from serving.usecases.simulation import WEATHER_KEY, ScenarioRun
from serving.usecases.weather import site_weather
from simulator.analyses.monte_carlo import hourly_dispatch
from simulator.weather.recorded import recorded_weather
from simulator.weather.sun import Sun

PLANES = ((15, 180), (30, 0), (45, 90), (45, 270))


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


def conversions(path: Path, clock_hours: float) -> str:
    """The array's year when only part of a real record is given, against its year from the whole record.

    The tilted readings are made from the file's beam and diffuse by Perez's model, which the reader lacks.
    """
    record = read_weather(path)
    hours = np.arange(8760) + record.times[0].astype("datetime64[s]").astype(int) % 3600 / 3600
    sun = Sun.at(hours, clock_hours, record.latitude, record.longitude)
    ghi = record.dni * sun.height + record.dhi if record.ghi is None else record.ghi
    level = replace(record, ghi=ghi, dni=None, dhi=None)
    days = replace(
        level, step="day", times=record.times[::24], ghi=ghi.reshape(-1, 24).mean(axis=1), temperature_c=None
    )
    parts = {"GHI alone": level, "daily totals": days}
    parts["no place"] = replace(level, provider=PLAIN_TABLE, latitude=None, longitude=None)
    bearing = np.degrees(np.arctan2(sun.east, sun.north))
    for tilt, azimuth in PLANES:
        plane = pvlib.irradiance.get_total_irradiance(
            tilt, azimuth, sun.zenith_deg, bearing, record.dni, ghi, record.dhi, sun.above_air_w_per_m2,
            albedo=0.2, model="perez",
        )["poa_global"]  # fmt: skip
        tilted = replace(level, ghi=None, plane=np.nan_to_num(plane), tilt_deg=tilt, azimuth_deg=azimuth)
        parts[f"tilt {tilt}° to {azimuth}°"] = tilted
    whole = recorded_weather(record, Site()).plane_kw_per_m2.sum()

    def error(part: WeatherRecord) -> str:
        try:
            return f"{recorded_weather(part, Site()).plane_kw_per_m2.sum() / whole - 1:+.1%}"
        except InputError:
            return "refused"

    return "; ".join(f"{name} {error(part)}" for name, part in parts.items())


def synthetic_ms(count: int = 1000) -> float:
    sites = [Site(latitude=index / 50, longitude=30) for index in range(count)]
    start_s = time.process_time()
    for site in sites:
        site_weather(site, seed=0)
    return 1000 * (time.process_time() - start_s) / count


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
    for name, clock_hours in (("pvwatts-lodwar-kenya.csv", 3), ("pvgis-tmy-italy.csv", 0)):
        print(f"{name}: {conversions(folder / name, clock_hours)}")
    print(f"A synthetic year takes {synthetic_ms():.1f} ms of processor time.")


if __name__ == "__main__":
    main()
