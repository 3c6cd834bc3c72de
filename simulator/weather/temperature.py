"""Hourly temperature from daily extremes, by Meteonorm's method (Williams 2017, section 7.2.3.1)."""

import numpy as np

from data_contracts.results import Floats

COOLING_OVER_WARMING = 1.7


def hourly_temperature_c(ghi: Floats, daily_min_c: Floats, daily_max_c: Floats) -> Floats:
    """Temperature follows kx, the mean irradiance since sunrise: up to its peak, and down more steeply after.

    At night it falls in a line to the next day's minimum, which it reaches in the last hour before sunrise.
    """
    days = ghi.reshape(-1, 24)
    low, high = (np.resize(values, len(days))[:, None] for values in (daily_min_c, daily_max_c))
    lit = days > 0
    kx = days.cumsum(axis=1) / np.maximum(lit.cumsum(axis=1), 1)  # The solar constant cancels.
    of_peak = kx / np.maximum(kx.max(axis=1, keepdims=True), 1e-12)
    rising = np.arange(24) <= kx.argmax(axis=1)[:, None]
    warmth = np.where(rising, of_peak, np.maximum(1 - COOLING_OVER_WARMING * (1 - of_peak), 0))
    known = lit.copy()
    known[np.arange(len(days)), np.maximum(lit.argmax(axis=1) - 1, 0)] = True
    hours = np.flatnonzero(known)
    by_day_c = (low + (high - low) * warmth).ravel()
    return np.asarray(np.interp(np.arange(ghi.size), hours, by_day_c[hours], period=ghi.size))
