"""Hours made up for a record of days or months, whose totals they keep."""

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats
from data_contracts.site import Site
from data_contracts.weather import Weather, WeatherRecord
from data_contracts.year import DAYS_IN_MONTH, whole_years
from simulator.weather.sun import Sun, array_angles_deg
from simulator.weather.synthetic import (
    clear_days_kwh,
    cloudy_days,
    cloudy_hours,
    local_sun,
    on_array_kw_per_m2,
)
from simulator.weather.temperature import hourly_temperature_c

_KWH_A_DAY_PER_W = 24 / 1000
_PLAUSIBLE_OVER_CLEAR_SKY = (0.15, 1.1)


def coarse_weather(record: WeatherRecord, site: Site, seed: int) -> Weather:
    """`site` has the coordinates to use."""
    sun, warnings = local_sun(site, legal_time=False), list(record.warnings)
    columns = {name: getattr(record, name) for name in ("ghi", "temperature_c", "lowest_c", "highest_c")}
    kept = {
        name: values
        for name, values in columns.items()
        if name == "ghi" or (values is not None and np.isnan(values).mean() < 0.5)
    }
    days = (_of_days if record.step == "day" else _of_months)(record, pd.DataFrame(kept), warnings)
    daily_kwh = _KWH_A_DAY_PER_W * days["ghi"].to_numpy().reshape(-1, 365)
    low, high = _PLAUSIBLE_OVER_CLEAR_SKY
    if not low < daily_kwh.mean() / clear_days_kwh(sun).mean() < high:
        message = f"The file gives {daily_kwh.mean():.2g} kWh/m² a day, which no site at its latitude has"
        raise InputError(Problem(message, "Check its units, and the latitude.", file=record.file))

    years = [_hours(sun, year_kwh, record, seed) for year_kwh in daily_kwh]
    plane = np.concatenate([on_array_kw_per_m2(sun, site, ghi) for ghi in years])
    temperature_c = _temperature_c(record, days, np.concatenate(years), site, warnings)
    tilt, azimuth = array_angles_deg(site, site.latitude or 0.0)
    description = (
        f"{record.provider}, {len(years)} year{'s' * (len(years) > 1)} of {record.step}s, with synthetic "
        f"{'hours' if record.step == 'day' else 'days and hours'}: {24 * plane.mean():.1f} kWh/m² a day "
        f"at tilt {tilt:.0f}° and azimuth {azimuth:.0f}°"
    )
    return Weather(plane, temperature_c, description, tuple(warnings), from_file=True)


def _of_days(record: WeatherRecord, rows: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    hours = (record.times.astype("datetime64[D]").astype("datetime64[h]")[:, None] + np.arange(24)).ravel()
    series, noted = whole_years(hours, np.repeat(rows.to_numpy(), 24, axis=0), record.file)
    warnings += noted
    return pd.DataFrame(series[::24], columns=rows.columns)


def _of_months(record: WeatherRecord, rows: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """Each whole calendar year; or, where there is none, the mean of each month. A row for each day."""
    rows = rows.set_axis(pd.DatetimeIndex(record.times)).dropna().sort_index()
    whole = rows.groupby(rows.index.year)["ghi"].transform("size") == 12
    if whole.any():
        if left := len(record.times) - int(whole.sum()):
            warnings.append(f"{record.file}: {left:,} months are in no whole year, and are not used.")
        months = rows[whole]
    elif len(months := rows.groupby(rows.index.month).mean()) < 12:
        message = f"Only {len(months)} months of the year have readings"
        raise InputError(Problem(message, "Give all twelve.", file=record.file))
    return months.iloc[np.repeat(np.arange(len(months)), np.resize(DAYS_IN_MONTH, len(months)))]


def _hours(sun: Sun, daily_kwh: Floats, record: WeatherRecord, seed: int) -> Floats:
    if record.step == "day":
        return cloudy_hours(sun, daily_kwh, daily_kwh / np.maximum(clear_days_kwh(sun), 1e-9), seed)
    drawn_kwh, clearness, _ = cloudy_days(sun, daily_kwh[np.cumsum(DAYS_IN_MONTH) - 1], seed)
    return cloudy_hours(sun, drawn_kwh, clearness, seed)


def _temperature_c(
    record: WeatherRecord, days: pd.DataFrame, ghi: Floats, site: Site, warnings: list[str]
) -> Floats:
    if "lowest_c" in days and "highest_c" in days:
        return hourly_temperature_c(ghi, days["lowest_c"].to_numpy(), days["highest_c"].to_numpy())
    usual_c = hourly_temperature_c(ghi, *site.daily_extremes_c()).reshape(-1, 24)
    if "temperature_c" not in days:
        warnings.append(f"{record.file} has no temperatures, so they come from the daily extremes in [site].")
        return usual_c.ravel()
    return np.asarray(usual_c + (days["temperature_c"].to_numpy() - usual_c.mean(axis=1))[:, None]).ravel()
