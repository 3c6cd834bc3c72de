"""A scenario with its weather and loads in hand, and the designs to run on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self, get_args

import numpy as np

from data_contracts.distributions import Uncertain, Within, uncertain_settings
from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats, Ints
from data_contracts.scenario import Design, Scenario
from data_contracts.scenario.equipment import Dispatch
from data_contracts.scenario.loads import Load
from data_contracts.weather import Weather
from data_contracts.year import DAYS_IN_MONTH, HOURS_IN_YEAR

DISPATCH_RULES: tuple[Dispatch, ...] = get_args(Dispatch)
_LEAP_DAY = slice(59 * 24, 60 * 24)


@dataclass(frozen=True)
class Case:
    """All that a simulation needs, but for the draws."""

    scenario: Scenario
    weather: Weather
    file_loads_kw: Mapping[int, Floats] = field(default_factory=dict)
    """Whole 365-day years of hourly load, by place in `scenario.loads`, for each load that names a file."""
    month_parts: int = 1
    """Above 1, only one such part of each month is dispatched, a different one each year."""

    @property
    def months(self) -> int:
        return 12 * self.scenario.years

    @cached_property
    def uncertain(self) -> dict[str, tuple[Uncertain, Within]]:
        return {key: (value, limits) for key, value, limits in uncertain_settings(self.scenario)}

    @cached_property
    def loads_kw(self) -> Floats:
        """Each load's profile, as (hours, loads). Shorter ones repeat."""
        series = [self._hourly_kw(index, load) for index, load in enumerate(self.scenario.loads)]
        years = np.lcm.reduce([len(hours) // HOURS_IN_YEAR for hours in series])
        length = min(years, self.scenario.years) * HOURS_IN_YEAR
        return np.column_stack([np.resize(hours, length) for hours in series])

    @cached_property
    def day_shares(self) -> Floats:
        """The share of each load's energy in each hour of the day, as (24, loads)."""
        day_kw = self.loads_kw.reshape(-1, 24, self.loads_kw.shape[1]).mean(axis=0) + 1e-30
        return np.asarray(day_kw / day_kw.sum(axis=0))

    def _hourly_kw(self, index: int, load: Load) -> Floats:
        if load.profile_kw:
            return np.tile(load.profile_kw, 365)
        if load.monthly_profiles_kw:
            return np.repeat(load.monthly_profiles_kw, DAYS_IN_MONTH, axis=0).ravel()
        if load.hourly_kw:
            hours = np.array(load.hourly_kw)
            return np.delete(hours, _LEAP_DAY) if len(hours) > HOURS_IN_YEAR else hours
        if index not in self.file_loads_kw:
            key = f"loads[{index + 1}].file"
            raise InputError(
                Problem("This load's file was not given", "Send it too.", key=key, value=load.file)
            )
        return self.file_loads_kw[index]


@dataclass(frozen=True)
class Designs:
    """Many designs, as an array for each size."""

    pv_kwp: Floats
    battery_kwh: Floats
    inverter_kw: Floats
    generators_kw: Floats
    """(generators, designs), largest first, and padded with zeros."""
    dispatch: Ints
    """Places in DISPATCH_RULES."""

    @classmethod
    def of(cls, designs: Sequence[Design]) -> Self:
        generators_kw = np.zeros((max(len(design.generators_kw) for design in designs), len(designs)))
        for column, design in zip(generators_kw.T, designs, strict=True):
            column[: len(design.generators_kw)] = sorted(design.generators_kw, reverse=True)
        sizes = np.array([(d.pv_kwp, d.battery_kwh, d.inverter_kw) for d in designs], dtype=np.float64).T
        rules = np.array([DISPATCH_RULES.index(design.dispatch) for design in designs])
        return cls(sizes[0], sizes[1], sizes[2], generators_kw, rules)

    def __len__(self) -> int:
        return len(self.pv_kwp)

    def take(self, rows: Ints) -> Self:
        return type(self)(*(values[..., rows] for values in vars(self).values()))

    def design(self, row: int) -> Design:
        return Design(
            pv_kwp=self.pv_kwp[row],
            battery_kwh=self.battery_kwh[row],
            inverter_kw=self.inverter_kw[row],
            generators_kw=tuple(rating for rating in self.generators_kw[:, row] if rating),
            dispatch=DISPATCH_RULES[self.dispatch[row]],
        )
