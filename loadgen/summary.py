"""A village's profile with its metrics, and bands from many realisations."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from data_contracts.appliances.model import Village
from data_contracts.load_settings import Breakdown, LoadRun, LoadSettings
from data_contracts.results import Estimate, Floats, Progress, Result, no_progress
from loadgen.generator import Generator, LoadSeries
from loadgen.interview import interview_load
from loadgen.metrics import ProfileMetrics, Ratings, profile_metrics

if TYPE_CHECKING:
    from matplotlib.figure import Figure

YEAR_DAYS = 365
_MAX_BAND_DAYS = 20_000


class Part(Result):
    name: str
    kwh_per_day: float
    peak_kw: float
    mean_day_kw: list[float]


class Year(Result):
    """Each 365 days from the start; the last may be shorter."""

    year: int
    kwh_per_day: float
    peak_kw: float


class Bands(Result):
    """How far chance alone moves the figures. Wrong appliances or hours of use are not counted."""

    realisations: int
    kwh_per_day: Estimate
    peak_hourly_kw: Estimate
    peak_minute_kw: Estimate
    p05_day_kw: list[float]
    """For each hour from midnight, the load that 5% of days stay under."""
    p95_day_kw: list[float]


class LoadSummary(ProfileMetrics):
    """The metrics of the first realisation, which is the profile."""

    customers: float
    start: date
    method: str
    seed: int
    peak_minute_kw: float
    by: Breakdown | None
    parts: list[Part]
    years: list[Year]
    bands: Bands | None

    def plot(self) -> "Figure":
        """The mean day in kW, stacked by part, within the band that holds 90% of days."""
        from data_contracts.display.charts import stacked_day_chart

        return stacked_day_chart(
            f"Daily load of {self.customers:,.0f} customers",
            {part.name: part.mean_day_kw for part in self.parts},
            self.mean_day_kw or [],
            (self.bands.p05_day_kw, self.bands.p95_day_kw) if self.bands else (),
        )


@dataclass(frozen=True)
class _Realisation:
    load: LoadSeries | None  # Kept for the first alone.
    hourly_kw: Floats
    peak_minute_kw: float


def _hourly(load_kw: Floats, run: LoadRun) -> Floats:
    return np.asarray(load_kw.reshape(run.days, 24, -1).mean(axis=2))


def _realise(generator: Generator, run: LoadRun, scale: float, index: int) -> _Realisation:
    load = generator.draw(index).scaled(scale)
    return _Realisation(None if index else load, _hourly(load.load_kw, run), load.peak_minute_kw)


def _gather(
    realisations: Iterable[_Realisation], count: int, progress: Progress
) -> tuple[LoadSeries, Bands | None]:
    first, figures, days_kw = None, [], []
    for done, one in enumerate(realisations):
        first = first or one.load
        figures.append((24 * one.hourly_kw.mean(), one.hourly_kw.max(), one.peak_minute_kw))
        if done * len(one.hourly_kw) < _MAX_BAND_DAYS:
            days_kw.append(one.hourly_kw)
        progress("Generating load", done + 1, count)
    assert first is not None
    if count == 1:
        return first, None
    energy, hourly_peak, minute_peak = map(Estimate.from_samples, np.transpose(figures))
    low_kw, high_kw = np.quantile(np.concatenate(days_kw), [0.05, 0.95], axis=0).tolist()
    return first, Bands(
        realisations=count, kwh_per_day=energy, peak_hourly_kw=hourly_peak, peak_minute_kw=minute_peak,
        p05_day_kw=low_kw, p95_day_kw=high_kw,
    )  # fmt: skip


def generate_load(
    village: Village,
    settings: LoadSettings,
    run: LoadRun,
    *,
    key: str = "",
    scale: float = 1.0,
    capacity_kw: float | None = None,
    threads: int = 1,
    progress: Progress = no_progress,
) -> tuple[LoadSeries, LoadSummary]:
    r"""Generate a village's load from its appliances, minute by minute.

    Parameters
    ----------
    village
        The customers and their appliances, as `read_appliances` gives them.
    settings
        Connection limits, market days, seasons and growth: a project's `load`.
    run
        The days, step, breakdown, method, number of realisations and seed.
    key
        Names the random streams, so that two villages with one seed draw different numbers.
    scale
        A factor on all power, applied after connection limits.
    capacity_kw
        The generating capacity, for the capacity factor.
    threads
        How many realisations are drawn at once. It changes no result.
    progress
        Called with a label, the realisations done and their total.

    Returns
    -------
    load : LoadSeries
        The first realisation. Its `load_kw` is the mean power in each step, from midnight of `run.start`.
    summary : LoadSummary
        Its metrics, parts and warnings, with bands from all the realisations.

    Raises
    ------
    InputError
        If the run is too large, or standby power alone passes a connection limit.

    Examples
    --------
    >>> from data_contracts import LoadRun, Project, Source, read_appliances, read_catalogue
    >>> from loadgen import generate_load
    >>> village = read_appliances(Source("shops.csv", b"customers,appliance\n10,fridge"), read_catalogue())
    >>> load, summary = generate_load(village, Project().load, LoadRun(days=7))
    >>> round(summary.kwh_per_day, 1), load.to_frame().shape
    (9.6, (168, 1))
    """
    if run.method == "interview":
        load, bands = interview_load(village, settings, run).scaled(scale), None
    else:
        generator = Generator(village, settings, run, key)
        progress("Generating load", 0, generator.realisations)
        pool = ThreadPoolExecutor(threads)
        try:
            drawn = pool.map(partial(_realise, generator, run, scale), range(generator.realisations))
            load, bands = _gather(drawn, generator.realisations, progress)
        finally:
            pool.shutdown(cancel_futures=True)

    total_kw = load.load_kw
    figures = dict(profile_metrics(load, Ratings(capacity_kw=capacity_kw)))
    if load.installed_kw:  # Equation 6 is about the highest minute, which the profile may not show.
        figures["coincidence_factor"] = load.peak_minute_kw / load.installed_kw
        del figures["reasons"]["coincidence_factor"]
    if bands is None:
        figures["reasons"]["bands"] = "Bands need several stochastic realisations."
    figures["warnings"] = [*village.warnings, *load.warnings]
    parts = [
        Part(
            name=name,
            kwh_per_day=24 * kw.mean(),
            peak_kw=kw.max(),
            mean_day_kw=_hourly(kw, run).mean(axis=0).tolist(),
        )
        for name, kw in zip(load.parts, load.load_kw_by_part, strict=True)
        if run.by
    ]
    year_steps = YEAR_DAYS * len(total_kw) // run.days
    years = [
        Year(year=index + 1, kwh_per_day=24 * kw.mean(), peak_kw=kw.max())
        for index, kw in enumerate(np.split(total_kw, range(year_steps, len(total_kw), year_steps)))
    ]
    return load, LoadSummary(
        **figures, customers=round(village.customers, 6), start=run.start, method=run.method, seed=run.seed,
        peak_minute_kw=load.peak_minute_kw, by=run.by, parts=parts, years=years, bands=bands,
    )  # fmt: skip


def settled_kwh_per_day(village: Village, settings: LoadSettings, run: LoadRun, key: str = "") -> float:
    """The energy of the first realisation of a year in which everyone is connected and equipped."""
    year = LoadRun(start=run.start, seed=run.seed, realisations=1)
    if run.method == "interview":
        return float(24 * interview_load(village, settings, year).load_kw.mean())
    return float(24 * Generator(village, settings.settled(), year, key).draw().load_kw.mean())
