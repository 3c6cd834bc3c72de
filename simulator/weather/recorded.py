"""From a file's record to whole years in local time, on the array's plane."""

from dataclasses import replace

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.remedies import Remedy
from data_contracts.results import Floats
from data_contracts.scenario.equipment import Module
from data_contracts.site import Site
from data_contracts.weather import Weather, WeatherRecord
from data_contracts.weather.model import PLAIN_TABLE
from data_contracts.year import whole_years
from simulator.components.pv import cell_heating_c, module_power_w, rated_power_w
from simulator.weather.coarse import coarse_weather
from simulator.weather.levelling import on_level
from simulator.weather.place import (
    FARTHEST_NOON_HOURS,
    daylight_clock,
    daylight_latitude,
    hours_apart,
    time_zone_hours,
    zone_of,
)
from simulator.weather.sun import Sun, array_angles_deg
from simulator.weather.temperature import hourly_temperature_c

_SUNSHINE = ("ghi", "dni", "dhi", "plane", "pv_output")
CLOCK_TOLERANCE_HOURS = 0.75
FARTHEST_ZONE_HOURS = 1.75  # A clock this near solar time is taken to be local.
FAR_DEG = 2.0
MOST_AT_NIGHT_SHARE = 0.05
MOST_OVER_CLEAR_SKY = 1.1
MOST_UNSEEN_SHARE = 0.5
NINJA_INVERTER_EFFICIENCY = 0.96  # An assumption: its output is AC.


def as_at_file(site: Site, record: WeatherRecord) -> Site:
    """`site` with its time zone in place of its coordinates, where the file's own will stand for them.

    Neighbours that use one file thus become equal, and can share one result.
    """
    if site.latitude is None or site.longitude is None or _is_far(site, record):
        return site
    offset = site.utc_offset_hours
    if offset is None and site.legal_time:
        offset = time_zone_hours(site.latitude, site.longitude)
    return site.model_copy(
        update={
            "latitude": site.latitude if record.latitude is None else record.latitude,
            "longitude": site.longitude if record.longitude is None else record.longitude,
            "utc_offset_hours": offset,
        }
    )


def recorded_weather(record: WeatherRecord, site: Site, seed: int = 0) -> Weather:
    """`seed` draws the clouds within the days or months of a record that has no hours."""
    site = as_at_file(site, record)
    if _is_far(site, record):
        place = f"{record.latitude or 0:.1f}° north, {record.longitude or 0:.1f}° east"
        record = replace(
            record, warnings=(*record.warnings, f"{record.file} is for {place}: far from the site.")
        )
    latitude = site.latitude if record.latitude is None else record.latitude
    longitude = site.longitude if record.longitude is None else record.longitude
    if latitude is None and (record.step != "hour" or record.provider != PLAIN_TABLE or record.ghi is None):
        fix = Remedy.SET_PLACE.value
        raise InputError(Problem("The file does not say where it is from", fix, file=record.file))
    if record.step != "hour":
        return coarse_weather(
            record, site.model_copy(update={"latitude": latitude, "longitude": longitude}), seed
        )
    return _hourly_weather(_in_whole_years(record), site, latitude, longitude)


def _is_far(site: Site, record: WeatherRecord) -> bool:
    pairs = (site.latitude, record.latitude), (site.longitude, record.longitude)
    return any(abs((a - b + 180) % 360 - 180) > FAR_DEG for a, b in pairs if a is not None and b is not None)


def _hourly_weather(
    record: WeatherRecord, site: Site, latitude: float | None, longitude: float | None
) -> Weather:
    warnings, hours = list(record.warnings), _hours_of_year(record)
    if latitude is None:
        latitude = daylight_latitude(hours, _sunshine(record))
        warnings.append(
            f"{record.file} does not say where it is from. The length of its days fits latitude "
            f"{latitude:.0f}°, so that is used. {Remedy.SET_PLACE}"
        )
    clock = _file_clock(record, hours, longitude, warnings)
    local = _local_clock(record, site, clock, longitude)
    sun = Sun.at(hours, clock, latitude, longitude or 0.0)
    _check_against_sun(record, sun)
    tilt, azimuth = array_angles_deg(site, latitude)

    def in_local_time(values: Floats) -> Floats:
        moments = np.arange(len(values)) + hours[0] + local - clock
        return np.asarray(np.interp(np.arange(len(values)) + 0.5, moments, values, period=len(values)))

    if record.pv_output is not None:
        record = replace(record, plane=_irradiance_behind(record.pv_output, site))
        warnings.append(
            f"{record.file} has PV output only, so irradiance is inferred. Its raw data is better."
        )
    plane = in_local_time(_on_array(record, sun, tilt, azimuth, warnings))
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
    return Weather(plane / 1000, temperature_c, description, tuple(warnings), from_file=True)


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


def _file_clock(record: WeatherRecord, hours: Floats, longitude: float | None, warnings: list[str]) -> float:
    """The file's offset from UTC: the one that centres daylight on solar noon, if the stated one does not."""
    seen = daylight_clock(hours, _sunshine(record), longitude or 0.0)
    near = (longitude or 0.0) / 15 if record.utc_offset_hours is None else record.utc_offset_hours
    seen = near + (seen - near + 12) % 24 - 12
    if longitude is None:  # Then the sun cannot be placed by the clock, only by the daylight.
        return seen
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
    elif local is None or hours_apart(local, solar) > FARTHEST_NOON_HOURS:
        is_local = record.utc_offset_hours is None and abs(clock - solar) <= FARTHEST_ZONE_HOURS
        local = clock if is_local else zone_of(longitude or 0.0)
    if hours_apart(local, solar) > FARTHEST_NOON_HOURS:
        message = f"On this clock the sun in {record.file} peaks near {(12 + local - solar) % 24:.0f}:00"
        fix = "Correct the offset, or use weather from the site."
        raise InputError(Problem(message, fix, key="site.utc_offset_hours", value=f"{local:g}"))
    return clock + (local - clock + 12) % 24 - 12


def _check_against_sun(record: WeatherRecord, sun: Sun) -> None:
    """Refuse a column that cannot be sunshine there, however it is headed."""
    sunshine = _sunshine(record)
    if sunshine[sun.up < -0.2].sum() > MOST_AT_NIGHT_SHARE * sunshine.sum():
        fix = "Check the dates and the latitude, and that each row holds its own sunshine, not a running sum."
        raise InputError(Problem("The sun shines at night in this file", fix, file=record.file))
    if record.ghi is not None and record.ghi.mean() > MOST_OVER_CLEAR_SKY * sun.clear_ghi.mean():
        message = (
            f"The file gives {0.024 * record.ghi.mean():.2g} kWh/m² a day, more than a cloudless sky there"
        )
        raise InputError(Problem(message, "Check its units, and the latitude.", file=record.file))


def _on_array(record: WeatherRecord, sun: Sun, tilt: float, azimuth: float, warnings: list[str]) -> Floats:
    ghi = record.ghi
    if record.plane is not None:
        file_tilt, file_azimuth = record.tilt_deg or 0.0, record.azimuth_deg or 0.0
        if abs(file_tilt - tilt) < 1 and abs((file_azimuth - azimuth + 180) % 360 - 180) < 2:
            return record.plane
        ghi = _levelled(record, record.plane, sun, warnings) if file_tilt else record.plane
    elif ghi is None:
        assert record.dni is not None
        assert record.dhi is not None
        ghi = record.dni * sun.height + record.dhi
    return sun.on_plane(tilt, azimuth, ghi, record.dni, record.dhi)


def _levelled(record: WeatherRecord, plane: Floats, sun: Sun, warnings: list[str]) -> Floats:
    tilt, azimuth = record.tilt_deg or 0.0, (record.azimuth_deg or 0.0) % 360
    ghi, unseen_share = on_level(sun, tilt, azimuth, plane)
    where = f"a plane of tilt {tilt:.0f}° and azimuth {azimuth:.0f}°, which is not the array's"
    fix = (
        "Use a level file (slope 0, or GHI); or, if the array does stand so, "
        f"set tilt_deg = {tilt:g} and azimuth_deg = {azimuth:g} in [site]."
    )
    if unseen_share > MOST_UNSEEN_SHARE:
        raise InputError(
            Problem(f"The readings are on {where}, and mostly faces away from the sun", fix, record.file)
        )
    unseen = f" {unseen_share:.0%} of the sunshine is estimated, since that plane faced away." * (
        unseen_share >= 0.01
    )
    warnings.append(f"{record.file} is for {where}, so its readings are converted.{unseen} {fix}")
    return ghi


def _irradiance_behind(output: Floats, site: Site) -> Floats:
    """The W/m² at which a typical module gives this output, so that heat is not counted twice."""
    module, direct_current = Module(), output / NINJA_INVERTER_EFFICIENCY
    air_c = float(np.mean(site.daily_extremes_c()))
    kw_per_m2 = direct_current
    for _ in range(8):
        modelled = module_power_w(module, kw_per_m2, air_c + cell_heating_c(module) * kw_per_m2)
        kw_per_m2 = np.clip(kw_per_m2 + direct_current - modelled / rated_power_w(module), 0, 1.6)
    return 1000 * kw_per_m2
