"""Draw a village's load."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from data_contracts.appliances.model import Village
from data_contracts.appliances.windows import DAY_MINUTES
from data_contracts.display.summaries import summary
from data_contracts.errors import InputError, Problem
from data_contracts.load_settings import LoadRun, LoadSettings
from data_contracts.profiles import Profile
from data_contracts.results import Floats
from data_contracts.streams import random_stream
from loadgen.kernel import DAYS_AFTER, DAYS_BEFORE, simulate
from loadgen.owners import Owners
from loadgen.usage import calendar_use, most_use, shared_response, shared_use, usage_records

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_VALUES = 30_000_000
MAX_RUNS = 5_000_000_000  # A minute or two.
USUAL_RUNS, USUAL_REALISATIONS = 200_000_000, 20  # A few seconds.
MAX_COPIES = 5_000_000
MAX_LIMITED_CUSTOMERS = 25_000


@dataclass(frozen=True)
class LoadSeries:
    """One realisation of a village's load.

    Attributes
    ----------
    parts
        The names in the breakdown that was asked for, or "total" alone.
    load_kw_by_part
        Mean power in each step, as (parts, steps). `load_kw` is their sum.
    peak_minute_kw
        The highest minute of the total, whatever the step.
    installed_kw
        The rated power of all appliances.
    warnings
        What could not be simulated as it was given.
    start, step_minutes
        The steps begin at this day's midnight, in local time.
    """

    parts: tuple[str, ...]
    load_kw_by_part: Floats
    peak_minute_kw: float
    installed_kw: float
    warnings: tuple[str, ...] = ()
    start: date = LoadRun().start
    step_minutes: int = 60

    @property
    def load_kw(self) -> Floats:
        return np.asarray(self.load_kw_by_part.sum(axis=0))

    def to_frame(self) -> pd.DataFrame:
        """Mean power in each step, by its start in local time: `load_kw`, and `<part>_kw` for a breakdown."""
        step = pd.Timedelta(minutes=self.step_minutes)
        times = pd.date_range(self.start, periods=len(self.load_kw), freq=step, name="timestamp")
        names = ["load_kw", *(f"{part}_kw" for part in self._breakdown())]
        return pd.DataFrame(np.transpose([self.load_kw, *self._breakdown().values()]), times, names)

    def plot(self) -> "Figure":
        """The mean day in kW, stacked by part."""
        from data_contracts.display.charts import stacked_day_chart

        def mean_day_kw(load_kw: Floats) -> Floats:
            return np.asarray(load_kw.reshape(-1, 24, 60 // self.step_minutes).mean(axis=(0, 2)))

        parts_kw = {part: mean_day_kw(load_kw) for part, load_kw in self._breakdown().items()}
        return stacked_day_chart("Mean day", parts_kw, mean_day_kw(self.load_kw))

    def _breakdown(self) -> dict[str, Floats]:
        return {} if self.parts == ("total",) else dict(zip(self.parts, self.load_kw_by_part, strict=True))

    def __repr__(self) -> str:
        days = len(self.load_kw) * self.step_minutes // DAY_MINUTES
        title = f"LoadSeries of {days:,} days from {self.start} in steps of {self.step_minutes} minutes"
        figures = f"{24 * self.load_kw.mean():,.2f} kWh a day; highest minute {self.peak_minute_kw:,.2f} kW"
        return summary(title, [figures], self.warnings)

    def to_profile(self) -> Profile:
        """The total, in the form that meter readings have."""
        midnight = datetime.combine(self.start, datetime.min.time())
        return Profile("load", midnight, self.step_minutes, self.load_kw)

    def scaled(self, factor: float) -> Self:
        """With every power times `factor`."""
        return replace(
            self,
            load_kw_by_part=self.load_kw_by_part * factor,
            peak_minute_kw=self.peak_minute_kw * factor,
            installed_kw=self.installed_kw * factor,
        )


def check_size(parts: int, run: LoadRun) -> None:
    if (values := parts * run.days * DAY_MINUTES // run.step_minutes) > MAX_VALUES:
        message = f"The profile would hold {values:,} values, and the most is {MAX_VALUES:,}"
        raise InputError(Problem(message, "Ask for fewer days, a longer step or no breakdown."))


class Generator:
    """Draws realisations of one village's load. Each depends on the seed, `key` and its own number alone."""

    def __init__(self, village: Village, settings: LoadSettings, run: LoadRun, key: str = "") -> None:
        self._run, self._key = run, key
        self._owners = Owners(village, settings, run.by, run.days)
        self._usages, self._cycles = usage_records(self._owners.appliances)
        self.realisations = self._affordable_realisations()
        self._spread = village.day_to_day if settings.day_to_day is None else settings.day_to_day
        self._response = [shared_response(appliance, self._spread) for appliance in self._owners.appliances]
        first, days = run.start - timedelta(DAYS_BEFORE), DAYS_BEFORE + run.days + DAYS_AFTER
        self._use = calendar_use(self._owners.appliances, settings, first, days)

    def _affordable_realisations(self) -> int:
        usages, run = self._usages, self._run
        check_size(len(self._owners.parts), run)
        mean_run = (usages["shortest"] + usages["longest"]) / 2
        runs = np.minimum(usages["most_runs"], usages["most_minutes"] / mean_run) + usages["windows"]
        period = self._cycles["on_minutes"] + self._cycles["off_minutes"]
        runs += usages["cycled"] * DAY_MINUTES / np.where(period, period, DAY_MINUTES).min(axis=1)
        copies, limited = self._owners.switches_by_usage(), self._owners.limited_customers()
        # Closing a day, or a connection's day, costs about as much as 100 runs.
        daily = runs @ copies + 100 * (len(self._owners.parts) + limited)
        work = daily * (DAYS_BEFORE + run.days + DAYS_AFTER)
        realisations = run.realisations or int(np.clip(USUAL_RUNS / work, 1, USUAL_REALISATIONS))
        if work * realisations > MAX_RUNS or copies.sum() > MAX_COPIES or limited > MAX_LIMITED_CUSTOMERS:
            fix = "Ask for fewer days or realisations, lower load.max_simulated_customers, or split the file."
            raise InputError(Problem("This is too much to simulate at once", fix))
        return realisations

    def draw(self, realisation: int = 0) -> LoadSeries:
        run, owners = self._run, self._owners
        drawn = owners.draw(random_stream(run.seed, "load", self._key, realisation, "owners"))
        day_stream = random_stream(run.seed, "load", self._key, realisation, "days")
        shared = shared_use(self._spread, len(self._use), day_stream)
        use = self._use * (1 + np.outer(shared - 1, self._response))
        load_kw = np.zeros((len(owners.parts), run.days * DAY_MINUTES // run.step_minutes))
        refused = np.zeros(len(owners.appliances), np.int64)
        peak_kw = simulate(
            drawn.copies,
            self._usages,
            self._cycles,
            use,
            drawn.headroom_w,
            run.step_minutes,
            load_kw,
            refused,
        )
        warnings: tuple[str, ...] = ()
        if refused.any():
            names = dict.fromkeys(owners.names[index] for index in np.argsort(-refused) if refused[index])
            warnings = (
                f"Connection limits stopped {refused.sum():,} simulated runs, whose energy is left out: "
                f"{', '.join(names)}.",
            )
        most = np.array([most_use(appliance) for appliance in owners.appliances])
        if (full := self._use[DAYS_BEFORE:-DAYS_AFTER].max(axis=0) > most + 1e-9).any():
            names = dict.fromkeys(owners.names[index] for index in np.flatnonzero(full))
            warnings += (
                "On some days, a factor on use asks for more than being on all the time. The rest is left "
                f"out: {', '.join(names)}.",
            )
        return LoadSeries(
            tuple(owners.parts), load_kw, peak_kw, drawn.installed_kw, warnings, run.start, run.step_minutes
        )
