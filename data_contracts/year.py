"""The model's year: 365 days from 1 January, in local time."""

import numpy as np
from numpy.typing import NDArray

from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats

DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
HOURS_IN_YEAR = 8760
MOST_MISSING_SHARE = 0.1


def whole_years(times: NDArray[np.datetime64], values: Floats, file: str) -> tuple[Floats, list[str]]:
    """Hourly values, as (hours, columns), laid out as model years; and warnings about what that took.

    29 February is dropped, and so are the last days that make no whole year. A series that starts in July has
    its January first. A gap takes the same hours from the days on either side, mirrored.
    """
    months = times.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    hour = (times.astype("datetime64[h]") - months).astype(np.int64)
    slots = year * HOURS_IN_YEAR + 24 * np.cumsum((0, *DAYS_IN_MONTH))[month] + hour
    kept = (hour < 24 * np.array(DAYS_IN_MONTH)[month]) & ~np.isnan(values).all(axis=1)
    complete = slots[kept & ~np.isnan(values).any(axis=1)]
    span = int(np.ptp(complete)) + 1 if complete.size else 0
    length = int(span / HOURS_IN_YEAR + MOST_MISSING_SHARE) * HOURS_IN_YEAR
    if not length:
        message = f"The readings cover {span // 24:,} days"
        raise InputError(Problem(message, "Give at least a whole year.", file=file))

    first = complete.min()
    kept &= (slots >= first) & (slots < first + length)
    grid = np.full((length, values.shape[1]), np.nan)
    grid[(slots[kept] - first + first % HOURS_IN_YEAR) % length] = values[kept]
    gaps = int(np.isnan(grid).any(axis=1).sum())
    by_day = grid.reshape(length // 24, -1)
    if gaps > MOST_MISSING_SHARE * length or np.isnan(by_day).all(axis=0).any():
        message = f"{gaps:,} of {length:,} hours have no reading"
        fix = f"Give a value for every hour; up to {MOST_MISSING_SHARE:.0%} may be missing."
        raise InputError(Problem(message, fix, file=file))
    for same_hour in by_day.T if gaps else ():
        _mirror_into_gaps(same_hour)

    warnings = [f"{file}: {gaps:,} missing hours are filled from the days around them."] if gaps else []
    if span - length >= 24:
        warnings.append(
            f"{file}: the last {(span - length) // 24:,} days make no whole year, and are not used."
        )
    return grid, warnings


def _mirror_into_gaps(days: Floats) -> None:
    """Unlike a line across the gap, this keeps the run of bright and dull days. The year wraps around."""
    known, missing = np.flatnonzero(~np.isnan(days)), np.flatnonzero(np.isnan(days))
    after = np.searchsorted(known, missing)
    since = (missing - known[after - 1]) % len(days)
    until = (known[after % len(known)] - missing) % len(days)
    days[missing] = days[known[np.where(since <= until, after - since, after + until - 1) % len(known)]]
