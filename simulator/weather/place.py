"""A place's time zone, and what a file's daylight tells of its clock and latitude."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from data_contracts.results import Floats
from simulator.weather.sun import Sun

FARTHEST_NOON_HOURS = 3.0
_DAYLIGHT_W_PER_M2 = 50
_RULES_OF_YEAR = 2025  # Fixed, so that results do not change with the date.


def zone_of(longitude: float) -> float:
    """The offset from UTC, in hours, of the nearest 15° meridian."""
    return float(round(longitude / 15))


def hours_apart(first: float, second: float) -> float:
    return abs((first - second + 12) % 24 - 12)


def time_zone_hours(latitude: float, longitude: float) -> float:
    """A place's standard time less UTC. Where that is unknown or far from the sun, `zone_of`."""
    from tzfpy import get_tz

    try:
        zone = ZoneInfo(get_tz(longitude, latitude))
    except (ZoneInfoNotFoundError, ValueError):
        return zone_of(longitude)
    winter = min(zone.utcoffset(datetime(_RULES_OF_YEAR, month, 15)) or timedelta() for month in (1, 7))
    hours = winter / timedelta(hours=1)
    return hours if hours_apart(hours, longitude / 15) <= FARTHEST_NOON_HOURS else zone_of(longitude)


def daylight_clock(hours: Floats, irradiance: Floats, longitude: float) -> float:
    """The offset from UTC that centres daylight on solar noon."""
    daylight = np.minimum(irradiance, _DAYLIGHT_W_PER_M2)  # So that afternoon clouds do not move its centre.
    angle = Sun.at(hours, 0, 0, longitude).hour_angle
    return float(np.angle((daylight * np.exp(1j * angle)).sum()) * 12 / np.pi)


def daylight_latitude(hours: Floats, ghi: Floats) -> float:
    """The whole degree whose clear days are shaped most like these, as days lengthen and shorten."""
    hours, ghi = hours[:8760], ghi[:8760]
    clock = daylight_clock(hours, ghi, 0)

    def shapes(values: Floats) -> Floats:
        days = np.sqrt(values.reshape(-1, 24))  # The root gives dawn and dusk their weight.
        return np.asarray(days / np.maximum(days.sum(axis=1, keepdims=True), 1e-9))

    def misfit(latitude: int) -> float:
        # Over the whole hour, in which the sun may rise or set.
        clear = np.sum(
            [Sun.at(hours, clock + third / 3, latitude, 0).clear_ghi for third in (-1, 0, 1)], axis=0
        )
        return float(np.square(shapes(clear) - seen).sum())

    seen = shapes(ghi)
    rough = min(range(-65, 66, 5), key=misfit)
    return float(min(range(rough - 4, rough + 5), key=misfit))
