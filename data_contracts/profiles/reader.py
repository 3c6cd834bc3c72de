"""Reading a load profile: a meter file, with its customers added up, or a file without dates."""

from dataclasses import replace

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.meters import MeterReadings
from data_contracts.meters.heading import open_table
from data_contracts.meters.reader import meters_from_table
from data_contracts.meters.shape import time_downwards
from data_contracts.profiles.model import Profile, ProfileSettings
from data_contracts.profiles.undated import is_homer, is_undated, read_undated
from data_contracts.source import SourceLike, open_source

MAX_VALUES = 100_000_000
MAX_DAYS = 20_000
MAX_LOAD_KW = 1e9
_NAMES_SHOWN = 5


def read_profile(
    source: SourceLike, settings: ProfileSettings | None = None, *, how_to_set: str = "set {key} to {value}"
) -> Profile:
    r"""Read the load in a meter file, a plant's log, a list with no dates, or HOMER's load file.

    Parameters
    ----------
    source
        Power or energy at any interval: one series, or one for each customer or phase.
    settings
        Whatever the file leaves open, and the days and columns to keep.
    how_to_set
        Words the fix for such a setting, with `{key}` and `{value}`.

    Returns
    -------
    Profile
        What customers used, added up, in kW. Its last warning says which columns, unit and step were
        read.

    Raises
    ------
    InputError
        A cell cannot be read, or the file leaves open what to add up, its unit or its step.

    Examples
    --------
    >>> from data_contracts import Source, read_profile
    >>> rows = "".join(f"2025-03-20 {hour:02}:00,1.5\n" for hour in range(24))
    >>> profile = read_profile(Source("plant.csv", f"time,load_kw\n{rows}".encode()))
    >>> float(profile.to_frame()["load_kw"].sum())
    36.0
    """
    source, settings = open_source(source), settings or ProfileSettings()
    table = time_downwards(open_table(source, settings, how_to_set, header_optional=True), settings)
    if not settings.columns and table.headers[:2] == ["timestamp", "total_kw"]:
        settings = settings.model_copy(update={"columns": ("total_kw",)})  # Ours: the rest are its parts.
    if is_undated(table):
        load_kw, step_minutes, summary = read_undated(table, settings)
        warnings = tuple(table.warnings)
    else:
        readings = meters_from_table(table, settings, source.digest, to_add_up=True)
        step_minutes, warnings, summary = readings.interval_s / 60, readings.warnings, readings.summary
        load_kw = _on_one_grid(readings) / (step_minutes / 60)
    if len(load_kw) * step_minutes > MAX_DAYS * 1440 or (load_kw > MAX_LOAD_KW).any(axis=None):
        message = "The readings are too large, or cover too long a time, to be a load"
        raise InputError(Problem(message, "Check the unit, the dates and the step.", file=source.name))
    profile = _added_up(source.name, load_kw, step_minutes, settings)
    return replace(
        profile,
        warnings=(*warnings, *profile.warnings, summary),
        unit_assumed=is_homer(table) and not settings.unit,
    )


def _on_one_grid(readings: MeterReadings) -> pd.DataFrame:
    meters = readings.meters.values()
    first_s, last_s = min(meter.start_s[0] for meter in meters), max(meter.end_s[-1] for meter in meters)
    if (last_s - first_s) / readings.interval_s * len(meters) > MAX_VALUES:
        first, last = (f"{pd.Timestamp(seconds, unit='s'):%Y-%m-%d}" for seconds in (first_s, last_s))
        message = f"The readings run from {first} to {last}, which is too long for their interval"
        raise InputError(Problem(message, "Check those dates, or split the file.", file=readings.name))
    return readings.energy_kwh()


def _added_up(name: str, load_kw: pd.DataFrame, step_minutes: float, settings: ProfileSettings) -> Profile:
    """A silent meter is not a customer who uses nothing.

    Between a meter's first and last readings, its gaps take its mean for that hour of the day, as long as
    half of the meters answer. Where fewer do, the total is unknown.
    """
    read = load_kw.notna()
    connected = read.cummax() & read[::-1].cummax()[::-1]
    known = read.any(axis=1) & (read.sum(axis=1) >= connected.sum(axis=1) / 2)
    days = load_kw.index.normalize()
    wanted = (days >= pd.Timestamp(settings.first_day or days[0])) & (
        days <= pd.Timestamp(settings.last_day or days[-1])
    )
    if not (usable := np.flatnonzero(known & wanted)).size:
        fix = f"Check what you chose: the file runs from {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}."
        raise InputError(Problem("There are no readings to use", fix, file=name))
    rows = slice(usable[0], usable[-1] + 1)
    load_kw, connected, known = load_kw.iloc[rows], connected.iloc[rows], known.iloc[rows]

    usual_kw = load_kw.groupby(load_kw.index.hour).transform("mean").where(connected)
    total_kw = load_kw.fillna(usual_kw).sum(axis=1).where(known)
    meters = load_kw.columns[load_kw.notna().any()].tolist()
    warnings = []
    if len(meters) > 1:
        shown = ", ".join(meters[:_NAMES_SHOWN]) + (", ..." if len(meters) > _NAMES_SHOWN else "")
        warnings.append(f"{len(meters):,} columns or meters are added up: {shown}")
    if filled := int((load_kw.isna() & usual_kw.notna())[known].sum(axis=None)):
        share = filled / connected[known].sum(axis=None)
        warnings.append(f"{filled:,} missing readings ({share:.1%}) take their meter's mean for that hour.")
    if partial := int((connected[meters].mean() < 0.9).sum()):
        warnings.append(f"Meters that start late or stop early, and count as unconnected then: {partial:,}.")
    if gaps := int((~known).sum()):
        warnings.append(
            f"{gaps:,} steps ({gaps / len(known):.1%}) are gaps. They are left out, not taken as zero."
        )
    sum_of_peaks_kw = float(load_kw.max().sum()) if len(meters) > 1 else None
    start = load_kw.index[0].floor("us").to_pydatetime()
    return Profile(
        name, start, step_minutes, total_kw.to_numpy(), len(meters), sum_of_peaks_kw, tuple(warnings)
    )
