"""How many of a row's stated minutes RAMP really runs.

RAMP moves each edge of a window, then drops runs at random into what is still free. Use that finds no place,
because the windows shrank or only gaps under `func_cycle` remain, is lost: a fifth of an all-night lamp's.
"""

from functools import lru_cache
from random import Random
from statistics import fmean

from data_contracts.appliances.windows import DAY_MINUTES, Window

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
