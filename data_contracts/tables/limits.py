"""A bound on the memory that reading may take, checked before the memory is spent."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from data_contracts.errors import InputError, Problem

# What reading and then parsing a table take at their peak. `benchmarks.reading` compares them with use.
ROW_BYTES = 100
CELL_BYTES = 40
TEXT_COPIES = 5  # The file, its decoding, its lines, and the packed cells before and after trimming.


class _Budget(NamedTuple):
    max_bytes: int | None = None
    held_bytes: int = 0
    row_bytes: int = ROW_BYTES


_UNSET = _Budget()
_budget = ContextVar("reading_budget", default=_UNSET)


@contextmanager
def _under(budget: _Budget) -> Iterator[None]:
    token = _budget.set(budget)
    try:
        yield
    finally:
        _budget.reset(token)


@contextmanager
def reading_limit(max_bytes: int) -> Iterator[None]:
    """Refuse, with an `InputError`, any file whose reading would need more than about `max_bytes` of memory.

    The need is estimated from the file's size, rows and cells before they are loaded, over all the sheets
    that are read. The limit holds in the current thread or task, and an inner one cannot raise it.
    Outside it, the limit is the machine's memory.
    """
    budget = _budget.get()
    with _under(budget._replace(max_bytes=min(max_bytes, budget.max_bytes or max_bytes))):
        yield


@contextmanager
def holding(held_bytes: int, row_bytes: int = 0) -> Iterator[None]:
    """Count `held_bytes` as spent already, and at least `row_bytes` for each row that is read."""
    budget = _budget.get()
    with _under(_Budget(budget.max_bytes, budget.held_bytes + held_bytes, max(row_bytes, budget.row_bytes))):
        yield


def is_limited() -> bool:
    """Whether a `reading_limit` is in force."""
    return _budget.get().max_bytes is not None


def table_bytes(rows: int = 0, cells: int = 0, text_bytes: int = 0) -> int:
    """About how much memory a table of this size needs."""
    return rows * _budget.get().row_bytes + cells * CELL_BYTES + text_bytes * TEXT_COPIES


def check_memory(name: str, *, rows: int = 0, cells: int = 0, text_bytes: int = 0) -> None:
    """Raise `InputError` if the file `name` would pass the limit with a table of this size."""
    budget = _budget.get()
    limit = _machine_bytes() if budget.max_bytes is None else budget.max_bytes
    if budget.held_bytes + table_bytes(rows, cells, text_bytes) > limit:
        message = f"Reading this would need more than the limit of {limit / 1e6:,.0f} MB of memory"
        raise InputError(Problem(message, "Split it, or remove unused rows, sheets and columns.", file=name))


def _machine_bytes() -> float:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):  # Windows has no sysconf.
        return float("inf")
