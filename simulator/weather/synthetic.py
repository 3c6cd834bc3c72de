"""A made-up year from a location and its insolation, with cloudy spells."""

import calendar
from functools import lru_cache

import numpy as np
from scipy.special import betaincinv

from data_contracts.remedies import Remedy
from data_contracts.results import Floats, Ints
from data_contracts.site import Site
from data_contracts.streams import random_stream
from data_contracts.weather import Weather
from data_contracts.year import DAYS_IN_MONTH, HOURS_IN_YEAR
from simulator.series import autoregress
from simulator.weather.place import time_zone_hours, zone_of
from simulator.weather.sun import Sun, array_angles_deg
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
        warnings.append(f"No latitude is given, so the sun is that of the equator. {Remedy.SET_LATITUDE}")
    latitude, asked = site.latitude or 0.0, np.atleast_1d(site.insolation_kwh_per_m2_day)
    sun = local_sun(site, legal_time=len(asked) > 1)
    daily_kwh, clearness, means_kwh = cloudy_days(sun, asked, seed)
    if len(capped := np.flatnonzero(means_kwh < asked)):
        when = calendar.month_name[capped[0] + 1] if len(asked) > 1 else "year"
        others = f" The same holds for {len(capped) - 1} more of the months." if len(capped) > 1 else ""
        warnings.append(
            f"A cloudless {when} here gives {means_kwh[capped[0]]:.1f} kWh/m² a day, so that is used in "
            f"place of {asked[capped[0]]:g}.{others} {Remedy.CHECK_SUNSHINE}"
        )
    ghi = cloudy_hours(sun, daily_kwh, clearness, seed)

    place = "" if site.latitude is None else f" at latitude {latitude:.1f}°"
    seasons = " but no rainy season"
    if len(asked) > 1:
        seasons = f" and months from {means_kwh.min():.1f} to {means_kwh.max():.1f}"
    mean_kwh = np.average(means_kwh, weights=DAYS_IN_MONTH) if len(asked) > 1 else means_kwh[0]
    return Weather(
        on_array_kw_per_m2(sun, site, ghi),
        hourly_temperature_c(ghi, *site.daily_extremes_c()),
        f"Synthetic year of {mean_kwh:.1f} kWh/m² a day{place}, with cloudy spells{seasons}",
        tuple(warnings),
    )


def local_sun(site: Site, *, legal_time: bool) -> Sun:
    """The middle of each hour of a year, on the site's clock. Without a longitude that is solar time."""
    latitude, offset = site.latitude or 0.0, site.utc_offset_hours
    if site.longitude is None:
        offset = 0
    elif offset is None:
        is_placed = legal_time and site.legal_time and site.latitude is not None
        offset = time_zone_hours(latitude, site.longitude) if is_placed else zone_of(site.longitude)
    return Sun.at(np.arange(0.5, HOURS_IN_YEAR), offset, latitude, site.longitude or 0.0)


def clear_days_kwh(sun: Sun) -> Floats:
    return np.asarray(sun.clear_ghi.reshape(365, 24).sum(axis=1) / 1000)


def cloudy_days(sun: Sun, means_kwh: Floats, seed: int) -> tuple[Floats, Floats, Floats]:
    """Each day's kWh/m² and clearness, from one mean or twelve; and those means, held to a clear sky's."""
    lengths = np.array(DAYS_IN_MONTH if len(means_kwh) > 1 else [365])
    starts = np.cumsum(lengths) - lengths
    clear_kwh = clear_days_kwh(sun)
    most_kwh = np.add.reduceat(clear_kwh, starts) / lengths
    means_kwh = np.minimum(means_kwh, most_kwh)
    mean = (means_kwh / np.maximum(most_kwh, 1e-9) - DULLEST) / (BRIGHTEST - DULLEST)
    mean = np.repeat(np.clip(mean, 0.02, 0.98), lengths)
    shares = _day_quantiles(seed, tuple(lengths))
    quantiles = betaincinv(CONCENTRATION * mean, CONCENTRATION * (1 - mean), shares)
    clearness = DULLEST + (BRIGHTEST - DULLEST) * quantiles
    drawn_kwh = np.add.reduceat(clearness * clear_kwh, starts) / lengths
    scale = np.repeat(means_kwh / np.maximum(drawn_kwh, 1e-9), lengths)
    return clearness * clear_kwh * scale, clearness, means_kwh


def cloudy_hours(sun: Sun, daily_kwh: Floats, clearness: Floats, seed: int) -> Floats:
    """A year of level irradiance in W/m² with these daily totals. The duller a day, the more uneven it is."""
    spread = HOURLY_SD_WHEN_OVERCAST * np.maximum(BRIGHTEST - clearness, 0)
    ghi = sun.clear_ghi.reshape(365, 24) * np.exp(spread[:, None] * _clouds(seed)[1])
    return np.asarray(ghi * (1000 * daily_kwh / np.maximum(ghi.sum(axis=1), 1e-9))[:, None]).ravel()


def on_array_kw_per_m2(sun: Sun, site: Site, ghi: Floats) -> Floats:
    plane, lit = np.zeros_like(ghi), ghi > 0
    plane[lit] = sun.during(lit).on_plane(*array_angles_deg(site, site.latitude or 0.0), ghi[lit]) / 1000
    return plane


@lru_cache(maxsize=8)
def _day_quantiles(seed: int, lengths: tuple[int, ...]) -> Floats:
    """Each day's place by brightness within its month or year, so that each of those has its dull days."""
    periods = np.split(_clouds(seed)[0], np.cumsum(lengths)[:-1])
    return np.concatenate([(ranks.argsort().argsort() + 0.5) / len(ranks) for ranks in periods])


@lru_cache(maxsize=4)
def _clouds(seed: int) -> tuple[Ints, Floats]:
    """Each day's rank by brightness, and standard normal noise for each hour."""
    rng = random_stream(seed, "clouds")
    days = autoregress(rng.standard_normal((365, 1)), DAY_TO_DAY_CORRELATION)
    hours = autoregress(rng.standard_normal((HOURS_IN_YEAR, 1)), HOUR_TO_HOUR_CORRELATION)
    return days.ravel().argsort().argsort(), (hours / hours.std()).reshape(365, 24)
