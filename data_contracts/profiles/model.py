"""A load profile: mean power in even steps."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from data_contracts.appliances.windows import DAY_MINUTES
from data_contracts.meters import MeterSettings
from data_contracts.results import Floats


class ProfileSettings(MeterSettings):
    """How to read a load profile. Whatever is not set is worked out from the file."""

    step_minutes: float | None = Field(None, ge=1 / 60, le=DAY_MINUTES)
    """The time between the rows of a file that has no times."""
    first_day: date | None = None
    """Leave out what is before this day."""
    last_day: date | None = None
    """Leave out what is after this day."""

    @model_validator(mode="after")
    def _days_in_order(self) -> Self:
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise ValueError("The first day is after the last. Swap them.")
        return self


@dataclass(frozen=True)
class Profile:
    """`load_kw` is NaN in a gap. `start` is local time."""

    name: str
    start: datetime
    step_minutes: float
    load_kw: Floats = field(repr=False)
    meters: int = 1
    sum_of_peaks_kw: float | None = None  # Of the separate meters, where there are several.
    warnings: tuple[str, ...] = ()
    unit_assumed: bool = False

    def to_frame(self) -> pd.DataFrame:
        """Mean power in each step as `load_kw`, by the step's start in local time."""
        since_start = pd.to_timedelta(self.step_minutes * np.arange(len(self.load_kw)), "min").round("ms")
        return pd.DataFrame({"load_kw": self.load_kw}, (self.start + since_start).rename("timestamp"))

    def totals(self, step_minutes: float) -> tuple[Floats, Floats]:
        """Energy in kW-minutes, and minutes measured, in other steps over whole days from midnight."""
        offset = (self.start - datetime.combine(self.start, datetime.min.time())).total_seconds() / 60
        edges = offset + self.step_minutes * np.arange(len(self.load_kw) + 1)
        span = np.ceil(edges[-1] / DAY_MINUTES - 1e-9) * DAY_MINUTES
        new_edges = step_minutes * np.arange(np.ceil(span / step_minutes) + 1)

        def spread(values: Floats) -> Floats:
            return np.diff(np.interp(new_edges, edges, np.r_[0, np.cumsum(values * self.step_minutes)]))

        return spread(np.nan_to_num(self.load_kw)), spread(np.isfinite(self.load_kw).astype(np.float64))

    def coarsened(self, step_minutes: float) -> Self:
        """In longer steps. One that is less than half measured is a gap."""
        if step_minutes <= self.step_minutes:
            return self
        energy, minutes = self.totals(step_minutes)
        load_kw = energy / np.where(minutes > step_minutes * 0.499, minutes, np.nan)
        midnight = datetime.combine(self.start, datetime.min.time())
        return replace(self, start=midnight, step_minutes=step_minutes, load_kw=load_kw, sum_of_peaks_kw=None)
