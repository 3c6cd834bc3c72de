"""Fit appliances' hours of use, and their shares of the load, to the shape of a measured day.

A mean day has 24 values, and the appliances more parameters than that. So the search starts from the
catalogue and pays for each departure from it: of the many fits, it seeks the nearest.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pydantic import ValidationError

from data_contracts.appliances.model import Appliance
from data_contracts.appliances.windows import DAY_MINUTES, Window
from data_contracts.results import Floats, Progress
from data_contracts.streams import random_stream
from loadgen.kernel import COPY, DAYS_AFTER, DAYS_BEFORE, NO_LIMIT, simulate
from loadgen.usage import expected_minutes, minute_ranges, shared_response, shared_use, usage_records

EDGE_STEP_MINUTES = 15
FACTOR_STEP = 2 ** (1 / 12)
# Moving an edge by three hours, or doubling a factor, is 12 steps. It costs as much as a shape error of 1%.
PENALTY = (0.01 / 12) ** 2
MOVES = (1, -1, 3, -3, 8, -8)
MAX_ROUNDS = 300
MAX_FITTED = 20
_DAILY_RUNS = 10_000
_COPIES, _DAYS, _CALENDAR_DAYS = 300, 12, 9_240

# Steps away from the catalogue: in power and in use, then in each window's start, end and share.
Steps = tuple[int, ...]


def scaled_power(appliance: Appliance, factor: float) -> dict[str, Any]:
    return {name: float(f"{getattr(appliance, name) * factor:.4g}") for name in ("power_w", "standby_w")}


def _adjusted(appliance: Appliance, steps: Steps) -> Appliance | None:
    """None where the steps lead to no possible appliance."""

    def longer(minutes: int) -> int:
        return int(np.clip(round(minutes * FACTOR_STEP ** steps[1]), 1, DAY_MINUTES))

    values = scaled_power(appliance, FACTOR_STEP ** steps[0])
    for name in ("run_minutes", "minutes_per_day"):
        if pair := getattr(appliance, name):
            values[name] = tuple(map(longer, pair))
    if appliance.max_minutes_per_day:
        values["max_minutes_per_day"] = longer(appliance.max_minutes_per_day)
    if any(steps[2:]):
        windows = [
            Window(
                (window.start + start * EDGE_STEP_MINUTES) % DAY_MINUTES,
                window.minutes + (end - start) * EDGE_STEP_MINUTES,
                window.share * FACTOR_STEP**share,
            )
            for window, start, end, share in zip(
                appliance.open_windows(), steps[2::3], steps[3::3], steps[4::3], strict=True
            )
        ]
        if not all(0 < window.minutes < DAY_MINUTES for window in windows):
            return None
        total = sum(window.share for window in windows)
        values["windows"] = list(map(str, windows))
        values["window_shares"] = [round(w.share / total, 3) for w in windows] if len(windows) > 1 else None
    try:
        return appliance.changed(**values)
    except ValidationError:
        return None


class TrialDays:
    """Mean days of variants of one appliance. `use` holds the calendar's daily factors on use."""

    def __init__(self, appliance: Appliance, units: float, use: Floats, spread: float, seed: int) -> None:
        self._spread = spread
        self._calendar = np.resize(use, _CALENDAR_DAYS)
        self._shared = shared_use(spread, _CALENDAR_DAYS, random_stream(seed, "calibration", "days"))
        runs = expected_minutes(appliance) / np.mean(minute_ranges(appliance)[1])
        copies = int(np.clip(_DAILY_RUNS / max(runs, 1), 1, _COPIES))  # Many short runs average out sooner.
        self._copies = np.zeros(copies, COPY)
        # Every trial draws the same numbers, so that two differ by their parameters and not by chance.
        self._copies["key"] = random_stream(seed, "calibration").integers(2**64, size=copies, dtype=np.uint64)
        self._copies["units"], self._copies["customers"] = units, 1.0
        self._copies["connection"], self._copies["first_day"] = NO_LIMIT, -DAYS_BEFORE

    def mean_day_kw(self, appliance: Appliance) -> Floats:
        load_kw = np.zeros((1, 24 * _DAYS))
        usages, cycles = usage_records([appliance])
        use = self._calendar * (1 + (self._shared - 1) * shared_response(appliance, self._spread))
        # A few days stand for the calendar's mix of quiet and busy ones.
        use = np.sort(use).reshape(_DAYS, -1).mean(axis=1)
        use = np.pad(use, (DAYS_BEFORE, DAYS_AFTER), mode="wrap").reshape(-1, 1)
        simulate(self._copies.copy(), usages, cycles, use, np.empty(0), 60, load_kw, np.zeros(1, np.int64))
        return np.asarray(load_kw.reshape(_DAYS, 24).mean(axis=0) / len(self._copies))


class _Search:
    """One appliance's place in the search, with the mean day of each place that it has tried."""

    def __init__(self, appliance: Appliance, units: float, use: Floats, spread: float, seed: int) -> None:
        self._appliance, self._trials = appliance, TrialDays(appliance, units, use, spread, seed)
        self._tried: dict[Steps, Floats | None] = {}
        self.steps: Steps = (0,) * (2 + 3 * len(appliance.open_windows()))
        self.day_kw = self._trials.mean_day_kw(appliance)

    def _day_kw(self, steps: Steps) -> Floats | None:
        hours = (0, *steps[1:])  # Power only scales the day.
        if hours not in self._tried:
            appliance = _adjusted(self._appliance, hours)
            self._tried[hours] = None if appliance is None else self._trials.mean_day_kw(appliance)
        day_kw = self._tried[hours]
        return None if day_kw is None else day_kw * FACTOR_STEP ** steps[0]

    def neighbours(self) -> Iterator[tuple[Steps, Floats]]:
        timed, windows = not self._appliance.steady, range(2, len(self.steps), 3)
        directions: list[tuple[int, ...]] = [(0,), *[(1,)] * timed]
        for start in windows:
            directions += [(start,), (start + 1,), (start, start + 1)]
            directions += [(start + 2,)] * (timed and len(windows) > 1)
        for direction in directions:
            for move in MOVES:
                steps = tuple(step + move * (index in direction) for index, step in enumerate(self.steps))
                if (day_kw := self._day_kw(steps)) is not None:
                    yield steps, day_kw

    def result(self) -> Appliance:
        return _adjusted(self._appliance, self.steps) or self._appliance


def fit_hours(
    measured_kw: Floats,
    appliances: Sequence[Appliance],
    units: Sequence[float],
    use_by_day: Floats,
    spread: float,
    seed: int,
    progress: Progress,
) -> list[Appliance]:
    """Take the single change that helps most, until none does. `use_by_day` is (days, appliances)."""
    searches = [
        _Search(*one, use_by_day[:, index], spread, seed)
        for index, one in enumerate(zip(appliances, units, strict=True))
    ]
    fitted = sorted(searches, key=lambda search: -search.day_kw.sum())[:MAX_FITTED]
    options = {search: list(search.neighbours()) for search in fitted}
    target = measured_kw / measured_kw.mean()

    def squared_error(days_kw: Floats) -> Floats:
        shapes = days_kw / np.maximum(days_kw.mean(axis=-1, keepdims=True), 1e-12)
        return np.asarray(((shapes - target) ** 2).mean(axis=-1))

    for done in range(MAX_ROUNDS):
        progress("Fitting hours of use", done, MAX_ROUNDS)
        total_kw = np.sum([search.day_kw for search in searches], axis=0)
        lowest, best = float(squared_error(total_kw)) - 1e-9, None
        for search, neighbours in options.items():
            steps, days_kw = (np.array(values) for values in zip(*neighbours, strict=True))
            departure = (steps**2).sum(axis=1) - np.dot(search.steps, search.steps)
            cost = squared_error(total_kw - search.day_kw + days_kw) + PENALTY * departure
            if cost.min() < lowest:
                lowest, best = float(cost.min()), (search, neighbours[cost.argmin()])
        if best is None:
            break
        search, (search.steps, search.day_kw) = best
        options[search] = list(search.neighbours())
    return [search.result() for search in searches]
