"""Telling by arithmetic that a column is the sum of others."""

import numpy as np

from data_contracts.results import Floats

SAME_SHARE = 0.03  # Rounding, and meters that differ by their class of accuracy.
_MOST_WITH_LOSSES = 1.3
_CLOSE_SHARE = 0.06


def mismatch(total: Floats, parts: Floats) -> float:
    """The mean difference from row to row, as a share of the total."""
    known = ~np.isnan(total)
    return float(np.abs(total - parts)[known].sum() / max(np.abs(total[known]).sum(), 1e-12))


def unnamed_totals(columns: Floats, suspects: list[int]) -> tuple[list[int], list[int]]:
    """The `suspects` that sum their neighbours or all the rest; and those that do so but for losses.

    `columns` is (rows, columns). The smallest go first, so that a grand total is tried without its subtotals.
    """
    parts = np.nan_to_num(columns)
    sure, likely = [], []
    for index in sorted(suspects, key=lambda index: parts[:, index].sum()):
        total, size = columns[:, index], parts[:, index].sum()
        if size <= 0:
            continue
        known = ~np.isnan(total)
        sizes = parts[known].sum(axis=0)
        others = [other for other in range(len(sizes)) if other != index and sizes[other] > 0]
        before, after = (
            [other for other in others if other < index][::-1],
            [other for other in others if other > index],
        )
        # Of the runs that start beside it, only the one nearest in size can be its parts.
        runs = [
            side[: 1 + int(np.abs(np.cumsum(sizes[side]) - size).argmin())]
            for side in (before, after)
            if side
        ]
        if any(
            len(run) > 1 and mismatch(total, parts[:, run].sum(axis=1)) < SAME_SHARE
            for run in [others, *runs]
        ):
            sure.append(index)
            parts[:, index] = 0
        elif len(others) > 1:
            ratio = size / sizes[others].sum()
            follows = mismatch(total, ratio * parts[:, others].sum(axis=1)) < _CLOSE_SHARE
            if follows and 1 <= ratio < _MOST_WITH_LOSSES:
                likely.append(index)
    return sure, likely
