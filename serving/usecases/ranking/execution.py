"""Run communities on threads or on a Dask cluster, and keep the finished ones for a resumed run."""

import hashlib
import re
import shutil
import threading
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from data_contracts.errors import InputError, Problem
from data_contracts.private_files import make_private_folder, make_workspace
from serving.machine import available_cores
from serving.workspace import write_file

TaskT = TypeVar("TaskT")
DoneT = TypeVar("DoneT")

_IN_FLIGHT = 256  # Keeps a large cluster busy, yet bounds the memory that waiting tasks hold.
_LARGE_BLOCK_BYTES = 30_000_000
_CONNECT_SECONDS = 10
ABANDONED_AFTER_DAYS = 7
_CHECKPOINT_FILE = re.compile(r"[0-9a-f]{32}\.npz|\.[0-9a-f]{32}\.partial")
_RUN_FOLDER = re.compile(r"[0-9a-f]{16,}")
_finished_unsaved: ContextVar[list["Checkpoints"] | None] = ContextVar("finished_unsaved", default=None)


class _OneBlasThread:
    """Its threads would only compete with ours. The limit is the process's, so the last to leave lifts it."""

    def __init__(self) -> None:
        self._lock, self._users, self._limit = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit.enter_context(threadpool_limits(1, "blas"))
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.close()


_ONE_BLAS_THREAD = _OneBlasThread()


@contextmanager
def open_executor(scheduler: str | None = None, threads: int | None = None) -> Iterator[Executor]:
    """Threads on this machine, one a core unless told, or the Dask cluster at `scheduler`."""
    if scheduler is not None:
        with _cluster(scheduler) as executor:
            yield executor
        return
    # Once glibc has freed one large block, it keeps smaller ones for reuse instead of mapping each anew.
    np.empty(_LARGE_BLOCK_BYTES, np.uint8)
    pool = ThreadPoolExecutor(threads or available_cores(), thread_name_prefix="community")
    try:
        with _ONE_BLAS_THREAD:
            yield pool
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError as error:
        fix = 'Install the extra: pip install ".[dask]" in the project\'s folder.'
        raise InputError(Problem("A scheduler needs Dask, which is not installed", fix)) from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        fix = "Give the address that `dask scheduler` printed, such as tcp://127.0.0.1:8786."
        raise InputError(Problem("No Dask scheduler answers here", fix, value=address)) from error
    with client:
        fix = f"Start workers with `dask worker`, each with surveyload {version('surveyload')} installed."
        found = client.run(version, "surveyload", on_error="return").values()
        if not found or any(item != version("surveyload") for item in found):
            message = (
                "A worker has another release of surveyload, or none"
                if found
                else "The cluster has no workers"
            )
            raise InputError(Problem(message, fix, value=address))
        yield client.get_executor(pure=False)


def as_finished(
    executor: Executor, work: Callable[[TaskT], DoneT], tasks: Iterable[TaskT]
) -> Iterator[tuple[TaskT, Future[DoneT]]]:
    """Yield each task with its finished future. Tasks are drawn only as there is room for them."""
    waiting = iter(tasks)
    running: dict[Future[DoneT], TaskT] = {}
    try:
        while True:
            # A few at a time, so that results are reported while the queue is still filling.
            for task in islice(waiting, room := min(4, _IN_FLIGHT - len(running))):
                running[executor.submit(work, task)] = task
                room -= 1
            if not running:
                return
            may_add = room == 0 and len(running) < _IN_FLIGHT
            for future in wait(running, 0 if may_add else None, FIRST_COMPLETED).done:
                yield running.pop(future), future
    finally:
        for future in running:
            future.cancel()


@dataclass(frozen=True)
class Checkpoints:
    """One run's finished communities. They only save time, so a failure to keep or read one is no error."""

    folder: Path | None

    def read(self, community: str) -> bytes | None:
        with suppress(OSError, zipfile.BadZipFile):
            if path := self._path(community):
                with zipfile.ZipFile(path) as archive:
                    return path.read_bytes() if archive.testzip() is None else None
        return None

    def write(self, community: str, data: bytes) -> None:
        if path := self._path(community):
            with suppress(InputError, OSError):
                make_private_folder(path.parent)
                write_file(path, data)

    def clear(self) -> None:
        """Remove these, and those of abandoned runs beside them. `checkpoints_until_saved` puts this off."""
        if (waiting := _finished_unsaved.get()) is not None:
            waiting.append(self)
        elif self.folder:
            shutil.rmtree(self.folder, ignore_errors=True)
            _remove_abandoned(self.folder.parent)

    def _path(self, community: str) -> Path | None:
        return self.folder and self.folder / f"{hashlib.sha256(community.encode()).hexdigest()[:32]}.npz"


@contextmanager
def checkpoints_until_saved(workspace: Path) -> Iterator[Path]:
    """The workspace's folder of checkpoints, for a block that ranks and then saves the ranking.

    A finished run's checkpoints go only when the block ends well. So if an output file is locked, the same
    command given again simulates nothing.
    """
    folder = workspace / "checkpoints"
    with suppress(OSError):
        make_workspace(workspace)
    finished: list[Checkpoints] = []
    token = _finished_unsaved.set(finished)
    try:
        yield folder
    except InputError as error:
        if not finished:
            raise
        kept = "The finished communities are kept: give the same command again."
        raise type(error)(replace(item, fix=f"{item.fix} {kept}") for item in error.problems) from error
    finally:
        _finished_unsaved.reset(token)
        _remove_abandoned(folder)
    for checkpoints in finished:
        checkpoints.clear()


def _remove_abandoned(folder: Path) -> None:
    """A caller may keep other things in the folder, so only what looks like a run's checkpoints goes."""
    oldest_s = time.time() - ABANDONED_AFTER_DAYS * 86_400
    for run in folder.glob("*"):
        with suppress(OSError):
            if _RUN_FOLDER.fullmatch(run.name) and run.stat().st_mtime < oldest_s:
                files = list(run.iterdir())
                if all(_CHECKPOINT_FILE.fullmatch(file.name) for file in files):
                    shutil.rmtree(run)
