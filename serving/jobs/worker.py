"""The process that runs jobs, so that they share no interpreter lock with requests."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import TypeVar

from sqlalchemy import URL

from data_contracts.errors import InputError, Problem, is_disk_full
from data_contracts.results import Progress
from serving.jobs.logs import log, log_fault, log_to_stderr
from serving.jobs.queue import Claim, JobOutcome, Queue
from serving.machine import collect_garbage_seldom
from serving.storage.database import connect, is_database_away
from serving.storage.erasure import empty_log
from serving.storage.store import NotFoundError, Store

Perform = Callable[[Store, Claim, Progress], JobOutcome]
"""Does a job's work. It must survive pickling, to reach the worker."""

DoneT = TypeVar("DoneT")

_REPORT_EVERY_S = 0.25
_STORE_AGAIN_S, _RUN_AGAIN_S = 2, 30
_NICENESS = 5  # Requests come first when the cores are full.


class _Stopped(BaseException):
    """The claim has lapsed. Not an Exception, so that no handler takes it for one community's failure."""


def work(pipe: "Connection[Claim, Claim]", url: URL, perform: Perform) -> None:
    """Run each claim that comes down the pipe, and send it back when its job has ended."""
    for stop in (signal.SIGINT, signal.SIGTERM):  # The service hears them too, and puts the job back.
        signal.signal(stop, signal.SIG_IGN)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    collect_garbage_seldom()
    log_to_stderr()
    queue = Queue(Store(connect(url)))
    while True:
        try:
            claim = pipe.recv()
        except EOFError:
            return
        _run(queue, claim, perform)
        pipe.send(claim)


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run(queue: Queue, claim: Claim, perform: Perform) -> None:
    with suppress(_Stopped):
        if isinstance(ending := _attempt(queue, claim, perform), JobOutcome):
            _when_it_can_be_stored(queue, claim, partial(queue.finish, claim, ending), _STORE_AGAIN_S)
        else:
            _when_it_can_be_stored(queue, claim, partial(queue.fail, claim, ending), _STORE_AGAIN_S)


def _attempt(queue: Queue, claim: Claim, perform: Perform) -> JobOutcome | Sequence[Problem]:
    reported_stage, reported_s = "", 0.0

    def progress(stage: str, done: int, total: int) -> None:
        nonlocal reported_stage, reported_s
        if stage != reported_stage or time.monotonic() - reported_s >= _REPORT_EVERY_S:
            reported_stage, reported_s = stage, time.monotonic()
            _report(queue, claim, stage, done, total)

    try:
        return _when_it_can_be_stored(
            queue, claim, partial(perform, queue.store, claim, progress), _RUN_AGAIN_S
        )
    except InputError as error:
        return error.problems
    except NotFoundError:
        return [Problem("A file that this job needs has been deleted", "Upload it again.")]
    except Exception as error:
        log_fault(error, job_id=claim.id)
        fix = f"Please report it, with the lines of the server's log that mention {claim.id}."
        return [Problem(f"surveyload met a fault of its own ({type(error).__name__})", fix)]


def _report(queue: Queue, claim: Claim, stage: str, done: int, total: int) -> None:
    """Work goes on though its progress cannot be stored. The pool stops it if the claim lapses meanwhile."""
    try:
        if not queue.report(claim, stage, done, total):
            raise _Stopped
    except Exception as error:
        if not _will_pass(error):
            raise


def _when_it_can_be_stored(queue: Queue, claim: Claim, action: Callable[[], DoneT], pause_s: float) -> DoneT:
    """The job was acknowledged, so it waits out a full disk or an absent database, up to its time limit."""
    while True:
        try:
            return action()
        except Exception as error:
            if not _will_pass(error):
                raise
            log("job waits", job_id=claim.id, reason="disk full" if is_disk_full(error) else "database away")
        empty_log(queue.store.engine)  # The failed write may hold what room there was.
        _report(queue, claim, "Waiting for the disk or the database", 0, 0)
        time.sleep(pause_s)


def _will_pass(error: Exception) -> bool:
    return is_disk_full(error) or is_database_away(error)
