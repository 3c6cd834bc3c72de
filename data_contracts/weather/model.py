"""Weather as a file gives it, and as the simulator takes it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from data_contracts.results import Floats


@dataclass(frozen=True)
class Weather:
    """Whole 365-day years of hourly means, in local time from 1 January. A longer horizon repeats them."""

    plane_kw_per_m2: Floats
    """Irradiance on the array's plane."""
    temperature_c: Floats
    description: str
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class WeatherRecord:
    """A file's hours, on its own clock. Irradiance is in W/m², and NaN marks a gap."""

    file: str
    provider: str
    times: NDArray[np.datetime64]
    """The moment that each row stands for: the middle of its hour, unless the file says otherwise."""
    utc_offset_hours: float | None
    """The file's clock. None is local solar or standard time, in a zone that the file does not name."""
    ghi: Floats | None = None
    dni: Floats | None = None
    dhi: Floats | None = None
    plane: Floats | None = None
    pv_output: Floats | None = None
    """Where there is no irradiance: AC power over rated power, before system losses."""
    temperature_c: Floats | None = None
    latitude: float | None = None
    longitude: float | None = None
    local_offset_hours: float | None = None
    """The site's time zone, where the file names one."""
    tilt_deg: float | None = None
    azimuth_deg: float | None = None
    """With `tilt_deg`, where `plane` faces. 0 is north."""
    warnings: tuple[str, ...] = ()
