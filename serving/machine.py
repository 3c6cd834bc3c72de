"""What this machine gives us to work with."""

import atexit
import gc
import os

_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def available_cores() -> int:
    """The cores that this process may use, which in a container can be fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def collect_garbage_seldom() -> None:
    """Only for a process of our own. By default it walks every library's objects often, and again at exit."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
