"""An appliance's use as the kernel's records, and as factors for each day of the calendar."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from data_contracts.appliances.model import MAX_CYCLES, Appliance
from data_contracts.appliances.windows import DAY_MINUTES, parse_window
from data_contracts.load_settings import WEEKDAYS, LoadSettings
from data_contracts.results import Floats
from loadgen.kernel import CYCLE, LEAD_MINUTES, SPAN_MINUTES, USAGE

Records = NDArray[Any]


def minute_ranges(appliance: Appliance) -> tuple[tuple[int, int], tuple[int, int], tuple[int, int]]:
    """The least and most runs, minutes in a run, and minutes that the day allows."""
    allowed = appliance.minutes_per_day or (appliance.max_minutes_per_day or DAY_MINUTES,) * 2
    return appliance.runs_per_day or (DAY_MINUTES,) * 2, appliance.run_minutes or (1, allowed[1]), allowed


@lru_cache(maxsize=1024)
def _records(appliance: Appliance) -> tuple[Records, Records]:
    usage, cycles = np.zeros((), USAGE), np.zeros(MAX_CYCLES, CYCLE)
    runs, run_minutes, allowed = minute_ranges(appliance)
    windows = appliance.open_windows()
    all_day = windows[0].minutes == DAY_MINUTES
    least_share, most_share = appliance.load_share
    values = {
        "power_w": appliance.power_w,
        "standby_w": appliance.standby_w,
        "least_share": least_share,
        "share_spread": most_share - least_share,
        "peak_share": max((max(cycle.on_share, cycle.off_share) for cycle in appliance.cycles), default=1),
        "least_runs": runs[0],
        "most_runs": runs[1],
        "shortest": run_minutes[0],
        "longest": run_minutes[1],
        "least_minutes": allowed[0],
        "most_minutes": allowed[1],
        "shift": 0 if all_day else appliance.shift_minutes,
        "steady": appliance.steady,
        "all_day": all_day,
        "cycled": bool(appliance.cycles),
        "windows": len(windows),
        "chance": appliance.chance_of_use,
    }
    for field, value in values.items():
        usage[field] = value
    starts, minutes, shares = zip(*windows, strict=True)
    usage["window_start"][: len(windows)] = starts
    usage["window_minutes"][: len(windows)] = minutes
    usage["window_bound"][: len(windows)] = np.cumsum(shares) / sum(shares)
    clock = np.arange(SPAN_MINUTES + 1) - LEAD_MINUTES
    for index, cycle in enumerate(appliance.cycles):
        cycles[index] = (cycle.on_minutes, cycle.off_minutes, cycle.on_share, cycle.off_share)
        for window in map(parse_window, cycle.windows):
            usage["cycle_at"][(clock - window.start) % DAY_MINUTES < window.minutes] = index
    return usage, cycles


def usage_records(appliances: Sequence[Appliance]) -> tuple[Records, Records]:
    """The kernel's `usages` and `cycles`."""
    usages, cycles = np.zeros(len(appliances), USAGE), np.zeros((len(appliances), MAX_CYCLES), CYCLE)
    for index, appliance in enumerate(appliances):
        usages[index], cycles[index] = _records(appliance)
    return usages, cycles


def calendar_use(appliances: Sequence[Appliance], settings: LoadSettings, start: date, days: int) -> Floats:
    """Factors on use, as (days, appliances), from the weekday, market and season."""
    weekday = (start.weekday() + np.arange(days)) % 7
    month = (np.datetime64(start) + np.arange(days)).astype("datetime64[M]").astype(np.int64) % 12
    market = np.isin(weekday, [WEEKDAYS.index(day) for day in settings.market_days])
    use = np.empty((days, len(appliances)))
    for index, appliance in enumerate(appliances):
        factor = appliance.chance_of_use * np.where(market, appliance.use_on_market_day, 1.0)
        if appliance.use_by_weekday:
            factor *= np.take(appliance.use_by_weekday, weekday)
        if appliance.use_by_month:
            factor *= np.take(appliance.use_by_month, month)
        if settings.use_by_month and not appliance.steady:
            factor *= np.take(settings.use_by_month, month)
        use[:, index] = factor
    return use


def most_use(appliance: Appliance) -> float:
    """The factor on use at which a steady appliance is on, at full duty, all through its windows."""
    if not appliance.steady:
        return np.inf
    most = [
        (cycle.on_minutes + cycle.off_minutes)
        / max(cycle.on_minutes if cycle.on_share >= cycle.off_share else cycle.off_minutes, 1)
        for cycle in appliance.cycles
    ]
    return min(most) * appliance.chance_of_use if most else 1.0


def shared_use(spread: float, days: int, rng: np.random.Generator) -> Floats:
    """A lognormal factor for each day, with mean 1 and standard deviation `spread`."""
    variance = np.log1p(spread**2)
    return np.asarray(np.exp(np.sqrt(variance) * rng.standard_normal(days) - variance / 2))


@lru_cache(maxsize=1024)
def expected_minutes(appliance: Appliance) -> float:
    """Mean minutes on, on an ordinary day of use: E[min(sum of runs, cap, windows)]."""
    room = sum(window.minutes for window in appliance.open_windows())
    if appliance.minutes_per_day:
        return sum(appliance.minutes_per_day) / 2
    if not appliance.runs_per_day or not appliance.run_minutes:
        return room
    cap = min(appliance.max_minutes_per_day or room, room)
    shortest, longest = appliance.run_minutes
    one_run = np.r_[np.zeros(shortest), np.full(longest - shortest + 1, 1 / (longest - shortest + 1))]
    under_cap, means = np.ones(1), []
    for _ in range(appliance.runs_per_day[1] + 1):
        means.append(cap - under_cap @ (cap - np.arange(len(under_cap))))
        under_cap = np.convolve(under_cap, one_run)[:cap] if under_cap.sum() > 1e-12 else under_cap
    return float(np.mean(means[appliance.runs_per_day[0] :]))


def shared_response(appliance: Appliance, spread: float) -> float:
    """How fully, from 0 to 1, an appliance follows the village's daily factor.

    One that nearly fills its windows cannot rise much on a busy day, so it must not fall much on a quiet one.
    """
    usual = expected_minutes(appliance) * appliance.chance_of_use
    if appliance.steady or not usual or not spread:
        return 0.0
    room = sum(window.minutes for window in appliance.open_windows())
    return float(np.clip((room / usual - 1) / spread, 0, 1))
