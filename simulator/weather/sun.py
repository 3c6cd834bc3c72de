"""Where the sun is, and what reaches a tilted array.

The equations are evaluated here on direction cosines, which spares a ranking the import of pvlib and most of
its trigonometry. The tests hold them to pvlib's results.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from data_contracts.results import Floats
from data_contracts.site import Site

LEAST_TILT_DEG = 10
ALBEDO = 0.2
SOLAR_CONSTANT_W_PER_M2 = 1366.1
# Near the horizon, dividing by the sun's height would magnify every error.
_LEAST_HEIGHT_FOR_CLEARNESS = 0.065
_LEAST_HEIGHT_FOR_SPLIT = np.cos(np.radians(85))
_LEAST_HEIGHT_FOR_BEAM = 0.01745


def _fourier(mean: float, *harmonics: tuple[float, float]) -> Floats:
    """A series in the angle of the year, for 366 days. Each harmonic has a cosine and a sine term."""
    angle = 2 * np.pi / 365 * np.arange(366)
    terms = [a * np.cos(n * angle) + b * np.sin(n * angle) for n, (a, b) in enumerate(harmonics, 1)]
    return np.asarray(mean + np.sum(terms, axis=0))


# Spencer (1971). They are good to a few tenths of a degree.
_DECLINATION = _fourier(0.006918, (-0.399912, 0.070257), (-0.006758, 0.000907), (-0.002697, 0.00148))
_EQUATION_OF_TIME_HOURS = 12 / np.pi * _fourier(0.0000075, (0.001868, -0.032077), (-0.014615, -0.040849))
_ABOVE_AIR_W_PER_M2 = SOLAR_CONSTANT_W_PER_M2 * _fourier(1.00011, (0.034221, 0.00128), (0.000719, 0.000077))


def array_angles_deg(site: Site, latitude: float) -> tuple[float, float]:
    """Tilt and azimuth."""
    tilt = max(abs(latitude), LEAST_TILT_DEG) if site.tilt_deg is None else site.tilt_deg
    equator = 180.0 if latitude >= 0 else 0.0
    return tilt, equator if site.azimuth_deg is None else site.azimuth_deg


@dataclass(frozen=True)
class Sun:
    """`up`, `east` and `north` are the parts of the unit vector that points at the sun."""

    hour_angle: Floats
    """In radians from −π to π, and 0 at solar noon."""
    up: Floats
    east: Floats
    north: Floats
    above_air_w_per_m2: Floats

    @classmethod
    def at(cls, hours: Floats, utc_offset_hours: float, latitude: float, longitude: float) -> Self:
        """`hours` count from the start of a year, on a clock with that offset."""
        day = hours.astype(int) // 24 % 366
        turns = (hours - utc_offset_hours + longitude / 15 + _EQUATION_OF_TIME_HOURS[day]) / 24
        angle = 2 * np.pi * (turns - np.floor(turns) - 0.5)
        sin_lat, cos_lat = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
        poleward, equatorial = np.sin(_DECLINATION)[day], np.cos(_DECLINATION)[day]
        meridional = equatorial * np.cos(angle)
        return cls(
            angle,
            up=sin_lat * poleward + cos_lat * meridional,
            east=-equatorial * np.sin(angle),
            north=cos_lat * poleward - sin_lat * meridional,
            above_air_w_per_m2=_ABOVE_AIR_W_PER_M2[day],
        )

    def during(self, chosen: NDArray[np.bool_]) -> Self:
        parts = self.hour_angle, self.up, self.east, self.north, self.above_air_w_per_m2
        return type(self)(*(part[chosen] for part in parts))

    @property
    def zenith_deg(self) -> Floats:
        return np.degrees(np.arccos(np.clip(self.up, -1, 1)))

    @cached_property
    def height(self) -> Floats:
        """The cosine of the zenith angle, and 0 at night."""
        return np.maximum(self.up, 0)

    @cached_property
    def clear_ghi(self) -> Floats:
        """W/m² on level ground under a cloudless sky, by Haurwitz (1945)."""
        return np.asarray(1098 * self.height * np.exp(-0.059 / np.maximum(self.height, 1e-9)))

    def facing(self, tilt_deg: float, azimuth_deg: float) -> Floats:
        """The cosine of the angle of incidence on a plane, and 0 when the sun is behind it."""
        tilt, azimuth = np.radians(tilt_deg), np.radians(azimuth_deg)
        outward = self.east * np.sin(azimuth) + self.north * np.cos(azimuth)
        return np.asarray(np.maximum(self.up * np.cos(tilt) + outward * np.sin(tilt), 0))

    def split(self, ghi: Floats) -> tuple[Floats, Floats]:
        """Direct normal and diffuse irradiance from the clearness index, by Erbs et al. (1982)."""
        kt = ghi / (self.above_air_w_per_m2 * np.maximum(self.up, _LEAST_HEIGHT_FOR_CLEARNESS))
        broken = 0.9511 + kt * (-0.1604 + kt * (4.388 + kt * (-16.638 + kt * 12.336)))
        diffuse_share = np.where(kt <= 0.22, 1 - 0.09 * kt, np.where(kt <= 0.8, broken, 0.165))
        dhi = np.where(self.up < _LEAST_HEIGHT_FOR_SPLIT, ghi, diffuse_share * ghi)
        return (ghi - dhi) / np.maximum(self.up, _LEAST_HEIGHT_FOR_SPLIT), dhi

    def on_plane(
        self,
        tilt_deg: float,
        azimuth_deg: float,
        ghi: Floats,
        dni: Floats | None = None,
        dhi: Floats | None = None,
    ) -> Floats:
        """W/m², by Hay and Davies (1980): beam, a circumsolar and an even part of the sky, and the ground."""
        if dni is None or dhi is None:
            dni, dhi = self.split(ghi)
        dni = dni * (self.up > _LEAST_HEIGHT_FOR_BEAM)
        anisotropy = dni / self.above_air_w_per_m2
        circumsolar = dhi * anisotropy / np.maximum(self.up, _LEAST_HEIGHT_FOR_BEAM)
        sky_view = (1 + np.cos(np.radians(tilt_deg))) / 2
        scattered = dhi * np.maximum(1 - anisotropy, 0) * sky_view + ghi * ALBEDO * (1 - sky_view)
        return np.asarray((dni + circumsolar) * self.facing(tilt_deg, azimuth_deg) + scattered)
