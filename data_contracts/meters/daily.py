"""Each customer's peak and off-peak daily use, and joining it to their survey answers."""

import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.meters.model import DAY_S, HOUR_S, Meter, MeterReadings
from data_contracts.survey.model import Survey
from data_contracts.survey.units import with_stated_units

OFFPEAK_HOURS = slice(10, 16)
USE_COLUMNS = ["kwh_per_day", "kwh_peak_per_day", "kwh_offpeak_per_day"]
MAX_WINDOW_DAYS = 3_660
_LEAST_SHARE_COVERED = 0.25
_LEAST_DAYS_ALWAYS_ENOUGH = 7
_IDS_SHOWN = 5


def daily_use(readings: MeterReadings, *, days: int = 30, skip_days: int = 0) -> pd.DataFrame:
    """`USE_COLUMNS` by customer, over `days` that start `skip_days` after their own first reading.

    Use is NaN where too little of the window was read, and its split where readings are hours apart.
    """
    if not (1 <= days <= MAX_WINDOW_DAYS and 0 <= skip_days <= MAX_WINDOW_DAYS):
        fix = f"Choose 1 to {MAX_WINDOW_DAYS:,} days, and skip no more than that."
        raise InputError(Problem("Unusable window of meter readings", fix, file=readings.name))
    rows = [_use(meter, days, skip_days) for meter in readings.meters.values()]
    return pd.DataFrame(rows, index=list(readings.meters), columns=USE_COLUMNS)


def _use(meter: Meter, days: int, skip_days: int) -> tuple[float, float, float]:
    first_s = meter.start_s[0] + skip_days * DAY_S
    edges_s = first_s // DAY_S * DAY_S + HOUR_S * np.arange(24 * (days + 1) + 1)
    edges_s = np.clip(edges_s, first_s, first_s + days * DAY_S)
    kwh, covered_s = (amounts.sum() for amounts in meter.between(edges_s))
    if covered_s < DAY_S * min(_LEAST_SHARE_COVERED * days, _LEAST_DAYS_ALWAYS_ENOUGH):
        return np.nan, np.nan, np.nan
    timed_kwh, timed_s = (amounts.reshape(-1, 24).sum(axis=0) for amounts in meter.timed().between(edges_s))
    if not timed_s.all():
        # Readings that always miss the same hours say nothing of whole days.
        return (kwh / covered_s * DAY_S if timed_s.sum() < covered_s / 2 else np.nan), np.nan, np.nan
    # Each hour of the day is averaged over the days that have it, so evening gaps do not lower the mean.
    hourly_kwh = timed_kwh / timed_s * HOUR_S
    if covered_s > timed_s.sum() + 1 and (meter.start_s[1:] == meter.end_s[:-1]).all():
        whole = kwh / covered_s * DAY_S  # An unbroken register knows the total exactly.
    else:
        whole = hourly_kwh.sum()
    offpeak = whole * hourly_kwh[OFFPEAK_HOURS].sum() / (hourly_kwh.sum() or 1)
    return whole, max(whole - offpeak, 0.0), offpeak


def join_meters(survey: Survey, readings: MeterReadings, *, days: int = 30, skip_days: int = 0) -> Survey:
    """The survey with its metered use taken from `readings`, by `customer_id`."""
    use = daily_use(readings, days=days, skip_days=skip_days)
    ids = survey.customers["customer_id"]
    known = set(ids)
    # Case may differ between two systems, unless it is all that tells two customers apart.
    by_folded = {name.casefold(): name for name in known}
    if len(by_folded) == len(known) and use.index.str.casefold().is_unique:
        use = use.rename(lambda name: by_folded.get(name.casefold(), name))
    matched = use[use.index.isin(known)]
    if matched.empty:
        fix = f"Use the same codes in both. The survey has {_some(ids)}; the meters, {_some(use.index)}."
        raise InputError(Problem("No meter matches a customer_id of the survey", fix, file=readings.name))
    if len(twice := ids[ids.duplicated() & ids.isin(matched.index)]):
        fix = "Give each customer a code of their own, here and in the meter file."
        raise InputError(
            Problem(
                "Two customers share this meter", fix, survey.name, None, int(row), "customer_id", value=name
            )
            for row, name in twice.items()
        )
    sparse = matched.index[matched["kwh_per_day"].isna()]
    if len(sparse) == len(matched):
        fix = "Choose a shorter or earlier window. If the supply is off at set hours, write 0 for them."
        message = f"No meter has enough readings, at all hours of the day, in the window of {days} days"
        raise InputError(Problem(message, fix, file=readings.name))

    notes = {
        "Meters with no customer in the survey": use.index.difference(matched.index),
        "Customers with no meter": ids[~ids.isin(matched.index)],
        "Meters left out for too few readings in the window": sparse,
    }
    warnings = [f"{note}: {len(names):,} ({_some(names)})." for note, names in notes.items() if len(names)]
    if any(survey.has(column) for column in USE_COLUMNS):
        warnings.append("The meter file replaces the metered use in the survey.")
    joined = matched.reindex(ids)
    return replace(
        with_stated_units(survey, *USE_COLUMNS),
        customers=survey.customers.assign(**{column: joined[column].to_numpy() for column in USE_COLUMNS}),
        digest=hashlib.sha256(f"{survey.digest} {readings.digest} {days} {skip_days}".encode()).hexdigest(),
        warnings=(*survey.warnings, *readings.warnings, *filter(None, [readings.summary]), *warnings),
    )


def _some(names: "pd.Index | pd.Series") -> str:
    return ", ".join(list(names)[:_IDS_SHOWN]) + (", ..." if len(names) > _IDS_SHOWN else "")
