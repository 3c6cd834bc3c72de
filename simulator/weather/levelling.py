"""Turning readings on a tilted plane back into irradiance on level ground."""

import numpy as np

from data_contracts.results import Floats
from simulator.weather.sun import Sun

TWILIGHT_W_PER_M2 = 50
_CLEAREST_W_PER_M2 = 1150  # On level ground, with the sun overhead.
_LEAST_BEAM_RATIO = 0.6  # Of the plane's beam to the ground's. Below it, brighter skies may give less.


def on_level(sun: Sun, tilt_deg: float, azimuth_deg: float, plane: Floats) -> tuple[Floats, float]:
    """Global horizontal irradiance in W/m² for whole days, and the share of it that the plane could not see.

    While the plane faces the sun, bisection finds the irradiance that `Sun.on_plane` turns into `plane`.
    Otherwise it sees mostly sky, which is as dim under no cloud as under thick cloud. Those hours take the
    clearness that the same day had while it was seen.
    """
    brightest = np.maximum(_CLEAREST_W_PER_M2 * sun.height, np.minimum(plane, TWILIGHT_W_PER_M2))
    low, high = np.zeros_like(plane), brightest
    for _ in range(12):
        middle = (low + high) / 2
        too_dim = sun.on_plane(tilt_deg, azimuth_deg, middle) < plane
        low, high = np.where(too_dim, middle, low), np.where(too_dim, high, middle)

    unseen = sun.facing(tilt_deg, azimuth_deg) < _LEAST_BEAM_RATIO * sun.height
    found, clear = (np.where(unseen, 0, ghi).reshape(-1, 24).sum(axis=1) for ghi in (low, sun.clear_ghi))
    # A day that is hardly seen leans on the whole record, as if that were one more dim hour.
    usual = found.sum() / max(clear.sum(), 1e-9)
    clearness = np.repeat((found + usual * TWILIGHT_W_PER_M2) / (clear + TWILIGHT_W_PER_M2), 24)
    ghi = np.where(unseen, np.minimum(np.maximum(clearness * sun.clear_ghi, plane), brightest), low)
    return ghi, float(sun.clear_ghi[unseen].sum() / sun.clear_ghi.sum())
