"""Where the sun is, and what reaches a tilted array. The models are pvlib's."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pvlib import irradiance, solarposition

from data_contracts.results import Floats
from data_contracts.site import Site

LEAST_TILT_DEG = 10
ALBEDO = 0.2
CLEAREST_W_PER_M2, TWILIGHT_W_PER_M2 = (
    1150,
    50,
)  # Bounds on level irradiance: sun overhead, and on the horizon.


def zone_of(longitude: float) -> float:
    return float(round(longitude / 15))


def array_angles_deg(site: Site, latitude: float) -> tuple[float, float]:
    """Tilt and azimuth."""
    tilt = max(abs(latitude), LEAST_TILT_DEG) if site.tilt_deg is None else site.tilt_deg
    equator = 180.0 if latitude >= 0 else 0.0
    return tilt, equator if site.azimuth_deg is None else site.azimuth_deg


@dataclass(frozen=True)
class Sun:
    day_of_year: Floats
    hour_angle_deg: Floats
    """From −180 to 180, and 0 at solar noon."""
    zenith_deg: Floats
    azimuth_deg: Floats

    @classmethod
    def at(cls, hours: Floats, utc_offset_hours: float, latitude: float, longitude: float) -> Self:
        """`hours` count from the start of a year, on a clock with that offset.

        Spencer's series are good to a few tenths of a degree, and ten times quicker than an ephemeris.
        """
        days = np.arange(1.0, 367)
        day = (hours // 24).astype(int) % 366
        solar_hours = hours - utc_offset_hours + longitude / 15
        solar_hours += solarposition.equation_of_time_spencer71(days)[day] / 60
        angle = np.radians(15 * (solar_hours % 24 - 12))
        north, declination = np.radians(latitude), solarposition.declination_spencer71(days)[day]
        with np.errstate(invalid="ignore", divide="ignore"):  # Straight overhead, and at a pole.
            zenith = np.nan_to_num(solarposition.solar_zenith_analytical(north, angle, declination))
            azimuth = np.nan_to_num(solarposition.solar_azimuth_analytical(north, angle, declination, zenith))
        return cls(days[day], np.degrees(angle), np.degrees(zenith), np.degrees(azimuth))

    @property
    def height(self) -> Floats:
        """The cosine of the zenith angle, and 0 at night."""
        return np.maximum(np.cos(np.radians(self.zenith_deg)), 0)

    def on_plane(
        self,
        tilt_deg: float,
        azimuth_deg: float,
        ghi: Floats,
        dni: Floats | None = None,
        dhi: Floats | None = None,
    ) -> Floats:
        """W/m², by Hay and Davies. Where only the global figure is known, Erbs splits it."""
        if dni is None or dhi is None:
            parts = irradiance.erbs(ghi, self.zenith_deg, self.day_of_year, max_zenith=85)
            dni, dhi = parts["dni"], parts["dhi"]
        total = irradiance.get_total_irradiance(
            tilt_deg,
            azimuth_deg,
            self.zenith_deg,
            self.azimuth_deg,
            dni * (self.zenith_deg < 89),
            ghi,
            dhi,
            dni_extra=irradiance.get_extra_radiation(self.day_of_year),
            albedo=ALBEDO,
            model="haydavies",
        )
        return np.asarray(np.maximum(np.nan_to_num(total["poa_global"]), 0))

    def on_level(self, tilt_deg: float, azimuth_deg: float, plane: Floats) -> Floats:
        """The global horizontal irradiance that `on_plane` turns into `plane`, by bisection."""
        low = np.zeros_like(plane)
        high = np.maximum(CLEAREST_W_PER_M2 * self.height, np.minimum(plane, TWILIGHT_W_PER_M2))
        for _ in range(12):
            middle = (low + high) / 2
            too_dim = self.on_plane(tilt_deg, azimuth_deg, middle) < plane
            low, high = np.where(too_dim, middle, low), np.where(too_dim, high, middle)
        return low
