"""Weather as a file gives it, and as the simulator takes it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from data_contracts.results import Floats
from data_contracts.year import HOURS_IN_YEAR

PLAIN_TABLE = "Weather table"  # The provider of a file that names none.
Step = Literal["hour", "day", "month"]


@dataclass(frozen=True)
class Weather:
    """Whole 365-day years of hourly means, in local time from 1 January. A longer horizon repeats them."""

    plane_kw_per_m2: Floats
    """Irradiance on the array's plane."""
    temperature_c: Floats
    description: str
    warnings: tuple[str, ...] = ()
    from_file: bool = False

    def warnings_over(self, years: int) -> tuple[str, ...]:
        """`warnings`, and one more where a project of this many `years` repeats a file's weather."""
        held = len(self.plane_kw_per_m2) // HOURS_IN_YEAR
        if not self.from_file or held >= years:
            return self.warnings
        repeated = (
            f"The weather file's {'one year is' if held == 1 else f'{held} years are'} repeated over the "
            f"project's {years}, so no duller year or longer dull spell is met. Give more years if you can."
        )
        return (*self.warnings, repeated)


@dataclass(frozen=True)
class WeatherRecord:
    """A file's rows, on its own clock. Irradiance is the row's mean in W/m², and NaN marks a gap."""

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
    step: Step = "hour"
    """What a row covers. A day or a month has `ghi` and temperatures only, and is timed at its start."""
    lowest_c: Floats | None = None
    highest_c: Floats | None = None
    """With `lowest_c`, the daily extremes of temperature."""
