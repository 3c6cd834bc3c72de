"""Meter readings as energy over intervals. Time that no interval covers is a gap, never a zero."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from data_contracts.results import Floats
from data_contracts.settings import SettingsFile
from data_contracts.tables import Dialect

MeterUnit = Literal["Wh", "kWh", "W", "kW", "MWh", "MW"]
UNITS: dict[str, MeterUnit] = {unit.lower(): unit for unit in get_args(MeterUnit)}
KILO_PER_UNIT = {"W": 1e-3, "Wh": 1e-3, "kW": 1.0, "kWh": 1.0, "MW": 1e3, "MWh": 1e3}
POWER_UNITS = ("W", "kW", "MW")
HOUR_S, DAY_S = 3_600, 86_400
_LONGEST_TIMED_S = 2 * HOUR_S


class MeterSettings(Dialect, SettingsFile):
    """How to read a meter file. Whatever is not set is worked out from the file."""

    unit: MeterUnit | None = None
    """Energy in each interval (Wh, kWh, MWh), or mean power over it (W, kW, MW)."""
    cumulative: bool | None = None
    """Whether the readings are a running register."""
    stamps: Literal["start", "end"] = "start"
    """Which end of its interval a timestamp marks. Unless this is set, a column headed as the end is one."""
    utc_offset_hours: float | None = Field(None, ge=-12, le=14)
    """Local time minus UTC, for a file whose timestamps are in UTC."""
    columns: tuple[str, ...] = Field((), max_length=10_000)
    """The columns or meters to read. Else those that hold what customers used."""
    columns_are: Literal["meters", "years", "days", "hours"] | None = None
    """What numbered columns stand for: meters are added up, and the others follow one another in time."""

    @field_validator("columns", mode="before")
    @classmethod
    def _one_or_several(cls, columns: Any) -> Any:
        return [columns] if isinstance(columns, str) else columns

    @field_validator("unit", mode="before")
    @classmethod
    def _any_case(cls, unit: Any) -> Any:
        return UNITS.get(str(unit).lower(), unit)


@dataclass(frozen=True)
class Meter:
    """One customer's intervals, in order and without overlap. Times are local seconds since 1970."""

    start_s: Floats
    end_s: Floats
    kwh: Floats

    def no_longer_than(self, seconds: float) -> "Meter":
        keep = self.end_s - self.start_s <= seconds
        return Meter(self.start_s[keep], self.end_s[keep], self.kwh[keep])

    def timed(self) -> "Meter":
        """The intervals that are short enough to tell the time of day."""
        return self.no_longer_than(_LONGEST_TIMED_S)

    def between(self, edges_s: Floats) -> tuple[Floats, Floats]:
        """The kWh and the seconds covered between each pair of edges, with power even in an interval."""
        if not len(self.kwh):
            return np.zeros(len(edges_s) - 1), np.zeros(len(edges_s) - 1)
        times = np.column_stack([self.start_s, self.end_s]).ravel()

        def spread(amounts: Floats) -> Floats:
            running = np.repeat(np.r_[0.0, np.cumsum(amounts)], 2)[1:-1]
            return np.asarray(np.maximum(np.diff(np.interp(edges_s, times, running)), 0))

        return spread(self.kwh), spread(self.end_s - self.start_s)


@dataclass(frozen=True)
class MeterReadings:
    name: str
    digest: str
    meters: Mapping[str, Meter] = field(repr=False)
    interval_s: float
    """The usual time between readings."""
    warnings: tuple[str, ...] = ()
    summary: str = ""
    """Which columns were read, in which unit and at which step."""

    def energy_kwh(self) -> pd.DataFrame:
        """A column for each customer and a row for each interval, by its start; NaN is a gap."""
        step_s = self.interval_s
        first_s = min(meter.start_s[0] for meter in self.meters.values())
        last_s = max(meter.end_s[-1] for meter in self.meters.values())
        edges_s = first_s + step_s * np.arange(np.ceil((last_s - first_s) / step_s) + 1)
        columns = {}
        for customer, meter in self.meters.items():
            # A register knows the energy across a gap, but not when it was used.
            kwh, covered_s = meter.no_longer_than(max(1.5 * step_s, HOUR_S)).between(edges_s)
            columns[customer] = kwh * step_s / np.where(covered_s > step_s / 2, covered_s, np.nan)
        return pd.DataFrame(columns, index=pd.to_datetime(edges_s[:-1], unit="s"))
