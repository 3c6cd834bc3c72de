"""The step of a load that has no times, from the number of rows after which its day comes round."""

import numpy as np

from data_contracts.results import Floats

ROWS_IN_A_DAY = (24, 48, 72, 96, 144, 288, 720, 1440)
_FEWEST_DAYS = 7
_LEAST_EXPLAINED = 0.1
# A shorter period that explains this much of what the best one does is as good; below the second, it is not.
_AS_GOOD, _CLEARLY_WORSE = 0.95, 0.8


def daily_periods(values: Floats) -> list[int]:
    """The numbers of rows that could make a day: one where that is clear, and none where nothing repeats.

    A mean day explains as much of the variance at any multiple of the true period, so the shortest is taken.
    """
    explained = {
        rows: _explained(values, rows) for rows in ROWS_IN_A_DAY if len(values) >= _FEWEST_DAYS * rows
    }
    if (best := max(explained.values(), default=0)) < _LEAST_EXPLAINED:
        return []
    period = min(rows for rows, share in explained.items() if share >= _AS_GOOD * best)
    if any(_explained(values, period // part) >= _AS_GOOD * best for part in (2, 3)):
        return []  # It repeats faster than a day can.
    return [rows for rows, share in explained.items() if rows <= period and share >= _CLEARLY_WORSE * best]


def _explained(values: Floats, rows: int) -> float:
    """Adjusted R² of the mean day. Each long stretch is scaled to its mean, so that growth is no noise."""
    known = np.flatnonzero(~np.isnan(values))
    blocks = known // (_FEWEST_DAYS * ROWS_IN_A_DAY[-1])
    levels = np.bincount(blocks, values[known]) / np.maximum(np.bincount(blocks), 1)
    scaled, slots = values[known] / np.maximum(levels[blocks], 1e-12), known % rows
    if len(known) <= rows or scaled.var() < 1e-12:
        return 0.0
    day = np.bincount(slots, scaled, rows) / np.maximum(np.bincount(slots, minlength=rows), 1)
    return float(1 - np.square(scaled - day[slots]).sum() / (len(known) - rows) / scaled.var(ddof=1))
