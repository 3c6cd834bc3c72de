"""Where a mini-grid stands, and where its weather comes from."""

from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError, model_validator

from data_contracts.results import Floats
from data_contracts.settings import Settings
from data_contracts.year import DAYS_IN_MONTH


def _through_the_year(value: object) -> object:
    values = value if isinstance(value, list | tuple) else [value]
    if len(values) not in (1, 12, 365):
        raise ValueError(
            f"There are {len(values)} values. Give one, one for each month, or one for each day."
        )
    return values


Temperatures = Annotated[
    tuple[Annotated[float, Field(ge=-60, le=60)], ...],
    BeforeValidator(
        _through_the_year, json_schema_input_type=float | Annotated[list[float], Field(max_length=365)]
    ),
]

_OneInsolation = Annotated[float, Field(gt=0, le=9)]
_MonthlyInsolations = Annotated[
    list[Annotated[float, Field(ge=0, le=10)]], Field(min_length=12, max_length=12)
]
_ONE, _MONTHLY = TypeAdapter[float](_OneInsolation), TypeAdapter[list[float]](_MonthlyInsolations)


def _one_or_twelve(value: object) -> object:
    """Checked here, since a union would report each of its two kinds' faults."""
    if isinstance(value, list | tuple) and len(value) != 12:
        raise ValueError(f"There are {len(value)} values. Give one number, or twelve from January.")
    try:
        checked = (_MONTHLY if isinstance(value, list | tuple) else _ONE).validate_python(value)
    except ValidationError as error:
        fix = "Give kWh/m² a day; divide a month's total by its days, and MJ by 3.6."
        raise ValueError(f"{error.errors()[0]['msg']}. {fix}") from error
    if not np.any(checked):
        raise ValueError("No month has any sunshine. Give kWh/m² a day.")
    return checked


Insolation = Annotated[
    float | tuple[float, ...],
    BeforeValidator(_one_or_twelve, json_schema_input_type=_OneInsolation | _MonthlyInsolations),
]


class Site(Settings):
    """A weather file's own coordinates stand in for those not given here."""

    latitude: float | None = Field(None, ge=-90, le=90)
    """Degrees north."""
    longitude: float | None = Field(None, ge=-180, le=180)
    """Degrees east."""
    utc_offset_hours: float | None = Field(None, ge=-12, le=14)
    """The clock that loads follow. Else the place's time zone; with one insolation, its longitude's."""
    legal_time: bool = True
    """Whether to look up the place's time zone. If false, a file's own clock or the longitude sets it."""
    tilt_deg: float | None = Field(None, ge=0, le=90)
    """The array's angle from level. Else the latitude, and at least 10 so that rain cleans it."""
    azimuth_deg: float | None = Field(None, ge=0, le=360)
    """Where the array faces: 0 is north and 180 south. Else the equator."""
    insolation_kwh_per_m2_day: Insolation = 5.5
    """Sunshine on level ground, where no weather file is given: the year's mean, or twelve from January."""
    daily_max_temperature_c: Temperatures = (30.0,)
    """Used where no file gives hourly temperature: one value, 12 or 365. The default is an assumption."""
    daily_min_temperature_c: Temperatures = (19.0,)
    """Likewise, the temperature at sunrise."""
    weather_file: str | None = Field(None, min_length=1, max_length=1000)
    """Hourly, daily or monthly weather: a provider's file, or a table with a GHI column."""

    @property
    def mean_insolation_kwh_per_m2_day(self) -> float:
        """Over the year, whether one value or twelve were given."""
        given = self.insolation_kwh_per_m2_day
        return float(np.average(given, weights=DAYS_IN_MONTH)) if isinstance(given, tuple) else given

    def daily_extremes_c(self) -> tuple[Floats, Floats]:
        """The lowest and highest temperature of each of 365 days."""
        low, high = (
            np.repeat(values, DAYS_IN_MONTH if len(values) == 12 else 365 // len(values))
            for values in (self.daily_min_temperature_c, self.daily_max_temperature_c)
        )
        return low, high

    @model_validator(mode="after")
    def _days_warm_up(self) -> Self:
        low, high = self.daily_extremes_c()
        if (low > high).any():
            raise ValueError(
                "A day's lowest temperature is above its highest. "
                "Set both daily_min_temperature_c and daily_max_temperature_c."
            )
        return self
