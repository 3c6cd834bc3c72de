"""From a file's record to whole years in local time, on the array's plane."""

from dataclasses import replace

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats
from data_contracts.scenario.equipment import Module
from data_contracts.site import Site
from data_contracts.weather import Weather, WeatherRecord
from data_contracts.year import whole_years
from simulator.components.pv import cell_heating_c, module_power_w, rated_power_w
from simulator.weather.sun import Sun, array_angles_deg, zone_of
from simulator.weather.temperature import hourly_temperature_c

_SUNSHINE = ("ghi", "dni", "dhi", "plane", "pv_output")
CLOCK_TOLERANCE_HOURS = 0.75
FARTHEST_ZONE_HOURS = 1.75  # A clock this near solar time is taken to be local.
FARTHEST_NOON_HOURS = 3.0
FAR_DEG = 2.0
NINJA_INVERTER_EFFICIENCY = 0.96  # An assumption: its output is AC.


def recorded_weather(record: WeatherRecord, site: Site) -> Weather:
    record = _in_whole_years(record)
    warnings = list(record.warnings)
    latitude = site.latitude if record.latitude is None else record.latitude
    longitude = site.longitude if record.longitude is None else record.longitude
    if latitude is None:
        fix = "Set latitude, and longitude too if you can, in [site]."
        raise InputError(Problem("The file does not say where it is from", fix, file=record.file))
    gaps_deg = [abs(a - b) for a, b in ((site.latitude, latitude), (site.longitude, longitude)) if a and b]
    if max(gaps_deg, default=0) > FAR_DEG:
        warnings.append(
            f"{record.file} is for {latitude:.1f}° north, {longitude or 0:.1f}° east: far from the site."
        )

    hours = _hours_of_year(record)
    clock = _file_clock(record, hours, latitude, longitude or 0.0, warnings)
    local = _local_clock(record, site, clock, longitude)
    sun = Sun.at(hours, clock, latitude, longitude or 0.0)
    tilt, azimuth = array_angles_deg(site, latitude)

    def in_local_time(values: Floats) -> Floats:
        moments = np.arange(len(values)) + hours[0] + local - clock
        return np.asarray(np.interp(np.arange(len(values)) + 0.5, moments, values, period=len(values)))

    if record.pv_output is not None:
        record = replace(record, plane=_irradiance_behind(record.pv_output, site))
        warnings.append(
            f"{record.file} has PV output only, so irradiance is inferred. Its raw data is better."
        )
    plane = in_local_time(_on_array(record, sun, tilt, azimuth))
    if not 0.5 < 24 * plane.mean() / 1000 < 10:
        message = f"The file gives {24 * plane.mean() / 1000:.2g} kWh/m² a day, which no site has"
        raise InputError(Problem(message, "Check its units, and the array's tilt.", file=record.file))
    if record.temperature_c is None:
        warnings.append(f"{record.file} has no temperatures, so they come from the daily extremes in [site].")
        temperature_c = hourly_temperature_c(plane, *site.daily_extremes_c())
    else:
        temperature_c = in_local_time(record.temperature_c)
    years = len(plane) // 8760
    description = (
        f"{record.provider}, {years} year{'s' * (years > 1)}: {24 * plane.mean() / 1000:.1f} kWh/m² a day "
        f"at tilt {tilt:.0f}° and azimuth {azimuth:.0f}°"
    )
    return Weather(plane / 1000, temperature_c, description, tuple(warnings))


def _in_whole_years(record: WeatherRecord) -> WeatherRecord:
    columns = {name: getattr(record, name) for name in (*_SUNSHINE, "temperature_c")}
    # A column that is mostly gaps is as good as absent, unless it is all the sunshine that there is.
    optional = ("temperature_c", "dni", "dhi") if record.ghi is not None else ("temperature_c",)
    kept = {
        name: values
        for name, values in columns.items()
        if values is not None and (name not in optional or np.isnan(values).mean() < 0.5)
    }
    series, warnings = whole_years(record.times, np.column_stack(list(kept.values())), record.file)
    columns = dict.fromkeys(columns) | dict(zip(kept, series.T, strict=True))
    return replace(record, **columns, warnings=(*record.warnings, *warnings))


def _hours_of_year(record: WeatherRecord) -> Floats:
    """The moment of each value, on the file's clock."""
    times = pd.DatetimeIndex(record.times)
    within_hour = float(np.median(times.minute / 60 + times.second / 3600))
    return np.arange(len(_sunshine(record)), dtype=np.float64) % 8760 + within_hour


def _sunshine(record: WeatherRecord) -> Floats:
    if record.pv_output is not None:
        return 1000 * record.pv_output
    return next(values for values in (record.ghi, record.plane, record.dhi) if values is not None)


def _file_clock(
    record: WeatherRecord, hours: Floats, latitude: float, longitude: float, warnings: list[str]
) -> float:
    """The file's offset from UTC: the one that centres daylight on solar noon, if the stated one does not."""
    daylight = np.minimum(_sunshine(record), 50)  # Capped, so that afternoon clouds do not move its centre.
    angle = np.radians(Sun.at(hours, 0, latitude, longitude).hour_angle_deg)
    seen = float(np.angle((daylight * np.exp(1j * angle)).sum()) * 12 / np.pi)
    near = longitude / 15 if record.utc_offset_hours is None else record.utc_offset_hours
    seen = near + (seen - near + 12) % 24 - 12
    if record.utc_offset_hours is None:
        return round(2 * seen) / 2
    if abs(seen - near) <= CLOCK_TOLERANCE_HOURS:
        return near
    warnings.append(
        f"{record.file} states UTC{near:+g}, but its daylight fits UTC{round(seen):+d}, so that is used."
    )
    return round(seen)


def _local_clock(record: WeatherRecord, site: Site, clock: float, longitude: float | None) -> float:
    solar = (longitude or 0.0) / 15
    local = record.local_offset_hours if clock == record.utc_offset_hours else None
    if site.utc_offset_hours is not None and longitude is not None:
        local = site.utc_offset_hours
    elif local is None or _hours_apart(local, solar) > FARTHEST_NOON_HOURS:
        is_local = record.utc_offset_hours is None and abs(clock - solar) <= FARTHEST_ZONE_HOURS
        local = clock if is_local else zone_of(longitude or 0.0)
    if _hours_apart(local, solar) > FARTHEST_NOON_HOURS:
        message = f"On this clock the sun in {record.file} peaks near {(12 + local - solar) % 24:.0f}:00"
        fix = "Correct the offset, or use weather from the site."
        raise InputError(Problem(message, fix, key="site.utc_offset_hours", value=f"{local:g}"))
    return clock + (local - clock + 12) % 24 - 12


def _hours_apart(first: float, second: float) -> float:
    return abs((first - second + 12) % 24 - 12)


def _on_array(record: WeatherRecord, sun: Sun, tilt: float, azimuth: float) -> Floats:
    ghi = record.ghi
    if record.plane is not None:
        file_tilt, file_azimuth = record.tilt_deg or 0.0, record.azimuth_deg or 0.0
        if abs(file_tilt - tilt) < 1 and abs((file_azimuth - azimuth + 180) % 360 - 180) < 2:
            return record.plane
        ghi = sun.on_level(file_tilt, file_azimuth, record.plane) if file_tilt else record.plane
    elif ghi is None:
        assert record.dni is not None
        assert record.dhi is not None
        ghi = record.dni * sun.height + record.dhi
    return sun.on_plane(tilt, azimuth, ghi, record.dni, record.dhi)


def _irradiance_behind(output: Floats, site: Site) -> Floats:
    """The W/m² at which a typical module gives this output, so that heat is not counted twice."""
    module, direct_current = Module(), output / NINJA_INVERTER_EFFICIENCY
    air_c = float(np.mean(site.daily_extremes_c()))
    kw_per_m2 = direct_current
    for _ in range(8):
        modelled = module_power_w(module, kw_per_m2, air_c + cell_heating_c(module) * kw_per_m2)
        kw_per_m2 = np.clip(kw_per_m2 + direct_current - modelled / rated_power_w(module), 0, 1.6)
    return 1000 * kw_per_m2
