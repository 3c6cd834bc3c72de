"""Figures that describe a load profile, and how far one profile is from another."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from pydantic import Field

from data_contracts.display.frames import frame_of
from data_contracts.display.summaries import Summarised, summary
from data_contracts.errors import InputError, Problem
from data_contracts.profiles import Profile
from data_contracts.results import Floats, Result
from data_contracts.settings import Settings
from loadgen.generator import LoadSeries

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NIGHT_HOURS = slice(0, 5)
_LONGEST_TIMED_MINUTES = 120


class Ratings(Settings):
    """What a profile alone cannot tell."""

    capacity_kw: float | None = Field(None, ge=1e-6, le=1e9)
    """The generating capacity, for the capacity factor."""
    installed_kw: float | None = Field(None, ge=1e-6, le=1e9)
    """The rated power of all appliances, for the coincidence factor."""


class ProfileMetrics(Summarised):
    """Equations 4 to 6 of Hartvigsson and Ahlgren (2018), and section 5.2.2 of Williams (2017)."""

    days: float
    """The time measured, without gaps."""
    step_minutes: float
    mean_kw: float
    """Each hour of the day counts equally, so gaps at one time of day do not bias it."""
    kwh_per_day: float
    peak_kw: float
    """The highest step."""
    peak_hourly_kw: float | None
    load_factor: float | None
    """Mean over peak."""
    capacity_factor: float | None
    """Mean over generating capacity."""
    coincidence_factor: float | None
    """Peak over the rated power of all appliances."""
    meter_coincidence_factor: float | None
    """Peak over the sum of each meter's own peak."""
    night_kw: float | None
    """The mean from 00:00 to 05:00."""
    day_to_day_variability: float | None
    """The standard deviation of daily energy, over its mean."""
    timestep_variability: float | None
    """Likewise for each hour of the day once days are scaled to equal energy, averaged over the hours."""
    timestep_variability_weighted: float | None
    """The same, with hours weighted by their load."""
    mean_day_kw: list[float] | None
    """The mean of each hour from midnight."""
    reasons: dict[str, str]
    """Why each figure that is null does not exist."""
    warnings: list[str]

    def to_frame(self) -> pd.DataFrame:
        """The figures as one row, so that those of several profiles can be joined."""
        return frame_of([self], type(self))

    def plot(self) -> "Figure":
        """The mean day in kW."""
        from data_contracts.display.charts import overlaid_days_chart

        return overlaid_days_chart([("Mean", _mean_day_kw(self))])

    def __repr__(self) -> str:
        title = f"{type(self).__name__} of {self.days:,.1f} days in steps of {self.step_minutes:g} minutes"
        figures = (
            f"{self.kwh_per_day:,.2f} kWh a day; mean {self.mean_kw:,.2f} kW; peak {self.peak_kw:,.2f} kW"
        )
        return summary(title, [figures], self.warnings)


def _mean_day_kw(metrics: ProfileMetrics) -> list[float]:
    if metrics.mean_day_kw is None:
        raise InputError(Problem("There is no mean day to draw", metrics.reasons["mean_day_kw"]))
    return metrics.mean_day_kw


class Difference(Result):
    absolute: float
    """Estimated minus measured."""
    relative: float | None
    """As a share of the measured figure; null where that is zero."""


class Comparison(Summarised):
    """Two profiles at the same step, the longer of their own."""

    measured: ProfileMetrics
    estimated: ProfileMetrics
    differences: dict[str, Difference]
    """For each figure that both have."""
    shape_error: float | None
    """The RMSE between the two mean days, each divided by its own mean."""
    reasons: dict[str, str]
    warnings: list[str]

    def to_frame(self) -> pd.DataFrame:
        """A row for each figure that both have: `measured`, `estimated`, and their difference."""
        frame = frame_of(list(self.differences.values()), Difference)
        frame.insert(0, "figure", list(self.differences))
        for place, side in enumerate(("measured", "estimated"), 1):
            frame.insert(place, side, [getattr(getattr(self, side), name) for name in self.differences])
        return frame

    def plot(self) -> "Figure":
        """The two mean days, in kW and each over its own mean."""
        from data_contracts.display.charts import overlaid_days_chart

        return overlaid_days_chart(
            [("Measured", _mean_day_kw(self.measured)), ("Estimated", _mean_day_kw(self.estimated))]
        )

    def __repr__(self) -> str:
        lines = [
            f"{name}: {one.kwh_per_day:,.2f} kWh a day; peak {one.peak_kw:,.2f} kW"
            for name, one in (("Measured", self.measured), ("Estimated", self.estimated))
        ]
        error = "" if self.shape_error is None else f" with a shape error of {self.shape_error:.2f}"
        return summary(f"Comparison{error}", lines, self.warnings)


COMPARED = (
    "kwh_per_day", "mean_kw", "peak_kw", "peak_hourly_kw", "load_factor", "capacity_factor",
    "coincidence_factor", "meter_coincidence_factor", "night_kw", "day_to_day_variability",
    "timestep_variability", "timestep_variability_weighted",
)  # fmt: skip


ProfileLike = Profile | LoadSeries | tuple[LoadSeries, ProfileMetrics]


def _as_profile(load: ProfileLike) -> Profile:
    one = load[0] if isinstance(load, tuple) and load else load
    if not isinstance(one, Profile | LoadSeries):
        raise TypeError(f"Give what read_profile or generate_load returns, not a {type(load).__name__}.")
    return one.to_profile() if isinstance(one, LoadSeries) else one


def shape_error(measured_kw: Floats, estimated_kw: Floats) -> float:
    return float(
        np.sqrt(np.mean((estimated_kw / estimated_kw.mean() - measured_kw / measured_kw.mean()) ** 2))
    )


def _timestep_variability(days_kw: Floats) -> tuple[float, float]:
    level = days_kw.mean(axis=1)
    scaled = days_kw[level > 0] / level[level > 0, None]
    mean, spread = scaled.mean(axis=0), scaled.std(axis=0, ddof=1)
    used = mean > 1e-9
    return float((spread[used] / mean[used]).mean()), float(spread.sum() / mean.sum())


def _by_hour(profile: Profile) -> tuple[dict[str, float], Floats | None, str]:
    """The figures that need the time of day, the mean day, and why any others are missing."""
    if profile.step_minutes > _LONGEST_TIMED_MINUTES:
        return {}, None, "The readings are too far apart to tell the time of day."
    energy, minutes = (values.reshape(-1, 24) for values in profile.totals(60))
    hourly_kw = energy / np.where(minutes > 29.9, minutes, np.nan)
    figures = {"peak_hourly_kw": float(np.nanmax(hourly_kw))} if np.isfinite(hourly_kw).any() else {}
    if minutes.sum(axis=0).min() < 1e-6:
        return figures, None, "Some hours of the day have no readings."
    day_kw = energy.sum(axis=0) / minutes.sum(axis=0)
    figures["night_kw"] = float(day_kw[NIGHT_HOURS].mean())
    whole_days = hourly_kw[np.isfinite(hourly_kw).all(axis=1)]
    if whole_days.any(axis=1).sum() > 1:
        figures["timestep_variability"], figures["timestep_variability_weighted"] = _timestep_variability(
            whole_days
        )
    return figures, day_kw, "It needs two whole days with some load."


def _daily_kw(profile: Profile) -> Floats:
    """The mean power of each day that has every hour at least half measured."""
    if profile.step_minutes > 1440:
        return np.empty(0)
    energy, minutes = (values.reshape(-1, 24) for values in profile.totals(60))
    whole = (minutes > 29.9).all(axis=1)
    return np.asarray((energy[whole] / minutes[whole]).mean(axis=1))


def profile_metrics(profile: ProfileLike, ratings: Ratings | None = None) -> ProfileMetrics:
    r"""Describe a measured or generated load: its energy, peaks, mean day and variability.

    Parameters
    ----------
    profile
        Readings from `read_profile`, or what `generate_load` returns: the pair, or its load alone.
    ratings
        The generating capacity and the appliances' rated power, in kW, for the factors that need them.

    Returns
    -------
    ProfileMetrics
        Power in kW and energy in kWh a day. Gaps are left out. A figure that the profile cannot give is
        None, and `reasons` says why.

    Raises
    ------
    InputError
        If the profile has no readings.

    References
    ----------
    Hartvigsson and Ahlgren (2018), equations 4 to 6; Williams (2017), section 5.2.2.

    Examples
    --------
    >>> from data_contracts import LoadRun, Project, Source, read_appliances, read_catalogue
    >>> from loadgen import generate_load, profile_metrics
    >>> village = read_appliances(Source("shops.csv", b"customers,appliance\n10,fridge"), read_catalogue())
    >>> profile_metrics(generate_load(village, Project().load, LoadRun(days=7))).days
    7.0
    """
    profile, ratings = _as_profile(profile), ratings or Ratings()
    load_kw = profile.load_kw[np.isfinite(profile.load_kw)]
    if not load_kw.size:
        fix = "Give profiles that each cover whole steps of the other."
        raise InputError(Problem("There are no whole steps to measure", fix, file=profile.name))
    figures, day_kw, why_not = _by_hour(profile)
    warnings = list(profile.warnings)
    if day_kw is None and profile.step_minutes <= _LONGEST_TIMED_MINUTES:
        warnings.append("Some hours of the day have no readings, so the daily energy is extrapolated.")
    peak_kw = float(load_kw.max())
    mean_kw = min(float((load_kw if day_kw is None else day_kw).mean()), peak_kw)
    daily_kw = _daily_kw(profile)
    if len(daily_kw) > 1 and daily_kw.any():
        figures["day_to_day_variability"] = float(daily_kw.std(ddof=1) / daily_kw.mean())

    reasons = {} if day_kw is not None else {"mean_day_kw": why_not}
    ratios = {
        "load_factor": (mean_kw, peak_kw, "There is no load."),
        "capacity_factor": (mean_kw, ratings.capacity_kw, "It needs the generating capacity."),
        "coincidence_factor": (peak_kw, ratings.installed_kw, "It needs the appliances' rated power."),
        "meter_coincidence_factor": (peak_kw, profile.sum_of_peaks_kw, "It needs each customer's readings."),
    }
    for name, (top, bottom, reason) in ratios.items():
        if bottom:
            figures[name] = top / bottom
        else:
            reasons[name] = reason
    figures |= {"mean_kw": mean_kw, "kwh_per_day": 24 * mean_kw, "peak_kw": peak_kw}
    return ProfileMetrics(
        **{name: figures.get(name) for name in COMPARED},
        days=len(load_kw) * profile.step_minutes / 1440,
        step_minutes=profile.step_minutes,
        mean_day_kw=None if day_kw is None else day_kw.tolist(),
        reasons={name: why_not for name in COMPARED if name not in figures} | reasons,
        warnings=warnings,
    )


def compare_profiles(
    measured: ProfileLike, estimated: ProfileLike, ratings: Ratings | None = None
) -> Comparison:
    r"""Say how far an estimated load is from a measured one.

    Both are taken at the longer of their steps, since a shorter step has higher peaks. They need not cover
    the same dates.

    Parameters
    ----------
    measured, estimated
        Each from `read_profile`, or what `generate_load` returns: the pair, or its load alone.
    ratings
        The generating capacity and the appliances' rated power, in kW, which apply to both.

    Returns
    -------
    Comparison
        The metrics of each, their differences (estimated minus measured), and the shape error: the RMSE
        between the two mean days, each divided by its own mean.

    Raises
    ------
    InputError
        If one profile covers no whole step of the other.

    Examples
    --------
    >>> from data_contracts import LoadRun, Project, Source, read_appliances, read_catalogue
    >>> from loadgen import compare_profiles, generate_load
    >>> village = read_appliances(Source("shops.csv", b"customers,appliance\n10,fridge"), read_catalogue())
    >>> week = generate_load(village, Project().load, LoadRun(days=7))
    >>> doubled = generate_load(village, Project().load, LoadRun(days=7), scale=2)
    >>> round(compare_profiles(week, doubled).differences["kwh_per_day"].relative, 3)
    1.0
    """
    measured, estimated = _as_profile(measured), _as_profile(estimated)
    step = max(measured.step_minutes, estimated.step_minutes)
    first, second = (profile_metrics(profile.coarsened(step), ratings) for profile in (measured, estimated))
    warnings = [
        f"{name}: {text}"
        for name, one in (("Measured", first), ("Estimated", second))
        for text in one.warnings
    ]
    if measured.step_minutes != estimated.step_minutes:
        warnings.append(
            f"Both are taken in steps of {step:g} minutes, since a shorter step has higher peaks."
        )
    if max(first.days, second.days) > 2 * min(first.days, second.days):
        warnings.append(
            f"The profiles cover {first.days:,.0f} and {second.days:,.0f} days. Longer ones peak higher."
        )
    pairs = {name: (getattr(first, name), getattr(second, name)) for name in COMPARED}
    differences = {
        name: Difference(absolute=new - old, relative=new / old - 1 if old > 1e-12 else None)
        for name, (old, new) in pairs.items()
        if old is not None and new is not None
    }
    error, reasons = None, {"shape_error": "It needs every hour of the day, and some load, in both profiles."}
    if first.mean_day_kw and second.mean_day_kw and first.mean_kw and second.mean_kw:
        error, reasons = shape_error(np.array(first.mean_day_kw), np.array(second.mean_day_kw)), {}
    return Comparison(
        measured=first, estimated=second, differences=differences, shape_error=error, reasons=reasons,
        warnings=warnings,
    )  # fmt: skip
