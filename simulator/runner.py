"""Running many rows in batches, on threads. Only what a caller reads from each batch is kept."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from data_contracts.results import Floats, Ints, Progress, no_progress
from simulator.case import Designs
from simulator.draws import Draws
from simulator.engine.lanes import LANES
from simulator.finance.accounts import Accounts

ReadingT = TypeVar("ReadingT")

# Row-months in a batch: enough to hide Python's overhead, and few enough for its arrays to stay in cache.
BATCH_CELLS = 50_000


@dataclass(frozen=True)
class Runner:
    """Batches depend on the scenario alone, so the number of threads changes no result."""

    threads: int = 1
    progress: Progress = no_progress

    def batches(
        self,
        stage: str,
        designs: Designs,
        draws: Draws,
        read: Callable[[Accounts], ReadingT],
        design_of_row: Ints | None = None,
    ) -> Iterator[ReadingT]:
        """`read` of each batch in turn. Without `design_of_row`, every row has the first design."""
        chosen = np.zeros(len(draws), np.int64) if design_of_row is None else design_of_row
        size = LANES * max(BATCH_CELLS // (draws.case.months * LANES), 1)
        starts = range(0, len(draws), size)

        def run(start: int) -> ReadingT:
            rows = np.arange(start, min(start + size, len(draws)))
            return read(Accounts.simulate(designs.take(chosen[rows]), draws.take(rows)))

        self.progress(stage, 0, len(draws))
        pool = ThreadPoolExecutor(self.threads) if self.threads > 1 and len(starts) > 1 else None
        try:
            for start, reading in zip(starts, (pool.map if pool else map)(run, starts), strict=True):
                self.progress(stage, min(start + size, len(draws)), len(draws))
                yield reading
        finally:
            if pool:
                pool.shutdown(cancel_futures=True)

    def figures(
        self,
        stage: str,
        designs: Designs,
        draws: Draws,
        read: Callable[[Accounts], dict[str, Floats]],
        design_of_row: Ints | None = None,
    ) -> dict[str, Floats]:
        """Named arrays, joined along their last axis."""
        parts = list(self.batches(stage, designs, draws, read, design_of_row))
        return {name: np.concatenate([part[name] for part in parts], axis=-1) for name in parts[0]}
