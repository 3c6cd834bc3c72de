"""The process that runs jobs, so that they share no interpreter lock with requests."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection

from sqlalchemy import URL

from data_contracts.errors import InputError, Problem
from data_contracts.results import Progress
from serving.jobs.logs import log_fault, log_to_stderr
from serving.jobs.queue import Claim, JobOutcome, Queue
from serving.storage.database import connect
from serving.storage.store import NotFoundError, Store

Perform = Callable[[Store, Claim, Progress], JobOutcome]
"""Does a job's work. It must survive pickling, to reach the worker."""

_REPORT_EVERY_S = 0.25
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
    reported_stage, reported_s = "", 0.0

    def progress(stage: str, done: int, total: int) -> None:
        nonlocal reported_stage, reported_s
        if stage != reported_stage or time.monotonic() - reported_s >= _REPORT_EVERY_S:
            reported_stage, reported_s = stage, time.monotonic()
            if not queue.report(claim, stage, done, total):
                raise _Stopped

    try:
        queue.finish(claim, perform(queue.store, claim, progress))
    except _Stopped:
        pass
    except InputError as error:
        queue.fail(claim, error.problems)
    except NotFoundError:
        queue.fail(claim, [Problem("A file that this job needs has been deleted", "Upload it again.")])
    except Exception as error:
        log_fault(error, job_id=claim.id)
        fix = f"Please report it, with the lines of the server's log that mention {claim.id}."
        queue.fail(claim, [Problem(f"surveyload met a fault of its own ({type(error).__name__})", fix)])
