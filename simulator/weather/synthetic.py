"""A made-up year from a location and its mean insolation, with cloudy spells."""

from functools import lru_cache

import numpy as np
import pandas as pd
from pvlib import clearsky
from scipy.special import betaincinv

from data_contracts.results import Floats, Ints
from data_contracts.site import Site
from data_contracts.streams import random_stream
from data_contracts.weather import Weather
from data_contracts.year import HOURS_IN_YEAR
from simulator.series import autoregress
from simulator.weather.sun import Sun, array_angles_deg, zone_of
from simulator.weather.temperature import hourly_temperature_c

# Assumptions about clouds. A day's sunshine, over a clear day's, is a beta variable in this range.
DULLEST, BRIGHTEST = 0.08, 1.02
CONCENTRATION = 7.0
DAY_TO_DAY_CORRELATION = 0.4
HOUR_TO_HOUR_CORRELATION = 0.6
HOURLY_SD_WHEN_OVERCAST = 0.6


def synthetic_weather(site: Site, seed: int) -> Weather:
    """Sites with one seed share the order of their bright and dull days, so that luck does not rank them."""
    warnings = []
    if site.latitude is None:
        warnings.append("No latitude is given, so the sun is that of the equator. Set it in [site].")
    latitude, longitude = site.latitude or 0.0, site.longitude or 0.0
    offset = zone_of(longitude) if site.utc_offset_hours is None else site.utc_offset_hours
    sun = Sun.at(np.arange(0.5, HOURS_IN_YEAR), 0 if site.longitude is None else offset, latitude, longitude)
    clear = clearsky.haurwitz(pd.Series(sun.zenith_deg))["ghi"].to_numpy().reshape(365, 24)
    clear_kwh = clear.sum() / 365 / 1000
    insolation = min(site.insolation_kwh_per_m2_day, clear_kwh)
    if insolation < site.insolation_kwh_per_m2_day:
        warnings.append(
            f"A cloudless year here gives {clear_kwh:.1f} kWh/m² a day, so that is used in place of "
            f"{site.insolation_kwh_per_m2_day:g}. Check insolation_kwh_per_m2_day."
        )

    day_ranks, hourly_noise = _clouds(seed)
    mean = np.clip((insolation / clear_kwh - DULLEST) / (BRIGHTEST - DULLEST), 0.02, 0.98)
    quantiles = betaincinv(CONCENTRATION * mean, CONCENTRATION * (1 - mean), (day_ranks + 0.5) / 365)
    clearness = (DULLEST + (BRIGHTEST - DULLEST) * quantiles)[:, None]
    ghi = clear * np.exp(HOURLY_SD_WHEN_OVERCAST * (BRIGHTEST - clearness) * hourly_noise)
    ghi *= clearness * clear.sum(axis=1, keepdims=True) / np.maximum(ghi.sum(axis=1, keepdims=True), 1e-9)
    ghi = (ghi * insolation * 365 * 1000 / ghi.sum()).ravel()

    tilt, azimuth = array_angles_deg(site, latitude)
    place = "" if site.latitude is None else f" at latitude {latitude:.1f}°"
    return Weather(
        sun.on_plane(tilt, azimuth, ghi) / 1000,
        hourly_temperature_c(ghi, *site.daily_extremes_c()),
        f"Synthetic year of {insolation:.1f} kWh/m² a day{place}, with cloudy spells but no rainy season",
        tuple(warnings),
    )


@lru_cache(maxsize=4)
def _clouds(seed: int) -> tuple[Ints, Floats]:
    """Each day's rank by brightness, and standard normal noise for each hour."""
    rng = random_stream(seed, "clouds")
    days = autoregress(rng.standard_normal((365, 1)), DAY_TO_DAY_CORRELATION)
    hours = autoregress(rng.standard_normal((HOURS_IN_YEAR, 1)), HOUR_TO_HOUR_CORRELATION)
    return days.ravel().argsort().argsort(), (hours / hours.std()).reshape(365, 24)
