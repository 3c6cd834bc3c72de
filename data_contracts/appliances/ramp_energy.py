"""How much of a row's stated use RAMP really runs.

RAMP moves each edge of a window, then drops runs at random into what is still free. Use that finds no place,
because the windows shrank or only gaps under `func_cycle` remain, is lost: a fifth of an all-night lamp's.
"""

from dataclasses import dataclass
from functools import lru_cache
from random import Random
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from data_contracts.appliances.model import Appliance
from data_contracts.appliances.windows import DAY_MINUTES, Window, parse_window

_TRIALS = 400
_MAX_RUNS = 60  # By then the runs are so short that what remains can be taken to fit.


def _moved_lengths(windows: tuple[Window, ...], share: float, rng: Random) -> list[float]:
    def moved(edge: int, minutes: int) -> float:
        return min(max(edge + share * minutes * rng.uniform(-1, 1), 0), DAY_MINUTES)

    return [max(moved(one.end, one.minutes) - moved(one.start, one.minutes), 0) for one in windows]


def _placed(wanted: float, shortest: int, gaps: list[float], rng: Random) -> float:
    placed = 0.0
    for _ in range(_MAX_RUNS):
        gaps = [gap for gap in gaps if gap >= shortest]
        if placed >= wanted or not gaps:
            break
        (chosen,) = rng.choices(range(len(gaps)), [gap - shortest + 1 for gap in gaps])
        gap = gaps.pop(chosen)
        before = rng.uniform(0, gap - shortest)
        run = rng.uniform(shortest, max(min(wanted, gap - before), shortest))
        placed += run
        gaps += [before, gap - before - run]
    return min(wanted, placed + sum(gap for gap in gaps if gap >= shortest))


@lru_cache(maxsize=256)
def mean_minutes(
    windows: tuple[Window, ...], edge_share: float, wanted: float | None, shortest: int
) -> float:
    """The mean of seeded trials. With no `wanted` minutes, the appliance is on all through its windows."""
    rng = Random(0)
    days = (_moved_lengths(windows, edge_share, rng) for _ in range(_TRIALS))
    return fmean(sum(gaps) if wanted is None else _placed(wanted, shortest, gaps, rng) for gaps in days)


def minutes_on(windows: tuple[Window, ...], placed: float) -> float:
    """RAMP fills each window by itself, so where two overlap, two placed minutes can be the same minute."""
    layers = np.sum([_is_open((str(window),)) for window in windows], axis=0)
    return float((1 - (1 - min(placed / layers.sum(), 1)) ** layers).sum())


def copies_share(copies: float) -> float:
    """The share of n copies that RAMP has on during a run, where they are not on one switch.

    Runs of RAMP 0.5.2 with 2 to 30 copies give (n + 1) / 2n in the village's peak hours, and n / (2n − 1)
    outside them. Their mean is within 7% of either.
    """
    return ((copies + 1) / (2 * copies) + copies / (2 * copies - 1)) / 2


def _is_open(windows: tuple[str, ...]) -> NDArray[np.bool_]:
    minute = np.arange(DAY_MINUTES)
    each = [(minute - one.start) % DAY_MINUTES < one.minutes for one in map(parse_window, windows)]
    return np.asarray(np.any(each, axis=0))


def wh_per_day(appliance: Appliance) -> float:
    """The mean energy of one copy of a workbook's appliance, with use spread evenly over its windows."""
    is_open, share = _is_open(appliance.windows), np.ones(DAY_MINUTES)
    for index, cycle in enumerate(appliance.cycles):
        energy = cycle.on_minutes * cycle.on_share + cycle.off_minutes * cycle.off_share
        share[_is_open(cycle.windows) | (index == 0)] = energy / (cycle.on_minutes + cycle.off_minutes)
    minutes = fmean(appliance.minutes_per_day or [is_open.sum()])
    days = appliance.chance_of_use * fmean(appliance.use_by_weekday or [1])
    return float(appliance.power_w * share[is_open].mean() * minutes / 60 * days)


@dataclass(frozen=True)
class Energies:
    """The energy of some rows here, and an estimate of RAMP's."""

    ours_kwh_per_day: float = 0.0
    ramp_kwh_per_day: float = 0.0

    def __add__(self, other: "Energies") -> "Energies":
        return Energies(
            self.ours_kwh_per_day + other.ours_kwh_per_day, self.ramp_kwh_per_day + other.ramp_kwh_per_day
        )

    def __str__(self) -> str:
        ours, ramp = self.ours_kwh_per_day, self.ramp_kwh_per_day
        change = ramp / ours - 1 if ours else 0
        places = 1 if ramp >= 1 else 3
        return f"{ours:,.{places}f} kWh a day here, and about {ramp:,.{places}f} in RAMP ({change:+.0%})"
