"""Handing queued jobs to worker processes, and stopping those that must not go on."""

import multiprocessing
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from sqlalchemy.exc import DBAPIError

from data_contracts.errors import Problem, is_disk_full
from serving.jobs.logs import log, log_fault
from serving.jobs.queue import Claim, Queue
from serving.jobs.worker import Perform, work

_WATCH_EVERY_S = 0.2
_IDLE_LOOK_EVERY_S = 2.0
_CANCEL_GRACE_S = 2.0  # Time to stop at the next progress report, which keeps the worker warm.


class _Worker:
    def __init__(self, queue: Queue, perform: Perform) -> None:
        context = multiprocessing.get_context("spawn")  # Forking a threaded server is unsafe.
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=work, args=(theirs, queue.store.engine.url, perform))
        self.process.start()
        theirs.close()

    def kill(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class WorkerPool:
    """Runs up to `slots` jobs at once. A slot's process starts with its first job, and then stays."""

    def __init__(
        self,
        queue: Queue,
        perform: Perform,
        *,
        slots: int,
        time_limit_s: float,
        tidy: Callable[[], None] = lambda: None,
    ) -> None:
        self._queue, self._perform, self._time_limit_s, self._tidy = queue, perform, time_limit_s, tidy
        self._stopping = False
        self._workers: list[_Worker | None] = [None] * slots
        self._bells = [threading.Event() for _ in range(slots)]
        self._busy = [False] * slots
        self._claims: list[Claim | None] = [None] * slots
        self._recovering, self._has_recovered = threading.Lock(), False
        self._threads = [threading.Thread(target=self._serve, args=(n,), daemon=True) for n in range(slots)]

    def start(self) -> None:
        with suppress(DBAPIError):  # The disk may be full. The slots try again, and log why they cannot.
            self._recover()
        for thread in self._threads:
            thread.start()

    def is_alive(self) -> bool:
        return all(thread.is_alive() for thread in self._threads)

    def wake(self) -> None:
        """Say that a job is waiting. The first free slot hears, since it is the likeliest to be warm."""
        free = (
            bell for bell, busy in zip(self._bells, self._busy, strict=True) if not (busy or bell.is_set())
        )
        next(free, self._bells[0]).set()

    def stop(self) -> None:
        """Running jobs go back to the queue."""
        self._stopping = True
        for bell in self._bells:
            bell.set()
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join()

    def wait_for_lapsed(self) -> None:
        """Return once no job that was cancelled or deleted is still being worked on."""
        for slot, claim in enumerate(self._claims):
            if claim and not self._queue.holds(claim):
                while self._claims[slot] is claim:
                    time.sleep(_WATCH_EVERY_S / 4)

    def _recover(self) -> None:
        with self._recovering:
            if not self._has_recovered:
                self._queue.recover()
                self._has_recovered = True

    def _serve(self, slot: int) -> None:
        claim = None
        while not self._stopping:
            try:
                self._recover()
                if claim:  # Left over from a fault below.
                    self._queue.retry(claim)
                self._busy[slot] = True
                self._bells[slot].clear()
                if claim := self._queue.claim():
                    self._claims[slot] = claim
                    self._watch(slot, claim)
                    claim = self._claims[slot] = None
                    self._tidy()
                    continue
                if slot == 0:
                    self._busy[slot] = False
                    self._tidy()  # What a crash or a full disk left undone.
            except Exception as error:  # No database, no room, or no process can start. All may pass.
                log("disk full") if is_disk_full(error) else log_fault(error)
                self._kill(slot)
                self._claims[slot] = None
            self._busy[slot] = False
            if not self._stopping:
                self._bells[slot].wait(_IDLE_LOOK_EVERY_S)
        self._kill(slot)

    def _watch(self, slot: int, claim: Claim) -> None:
        log("job started", job_id=claim.id, kind=claim.kind, attempt=claim.attempt)
        started_s = held_s = time.monotonic()
        worker = self._workers[slot]
        if worker is None or not worker.process.is_alive():
            worker = self._workers[slot] = _Worker(self._queue, self._perform)
        try:
            worker.pipe.send(claim)
            while not worker.pipe.poll(_WATCH_EVERY_S):
                if self._queue.holds(claim):
                    held_s = time.monotonic()
                if self._must_stop(slot, claim, started_s, held_s):
                    break
            else:
                worker.pipe.recv()
        except (EOFError, ConnectionError):
            self._kill(slot)
            self._queue.retry(claim)
        log("job stopped", job_id=claim.id, seconds=round(time.monotonic() - started_s, 2))

    def _must_stop(self, slot: int, claim: Claim, started_s: float, held_s: float) -> bool:
        overdue = time.monotonic() - started_s > self._time_limit_s
        if not (self._stopping or overdue or time.monotonic() - held_s > _CANCEL_GRACE_S):
            return False
        self._kill(slot)
        if overdue:
            message = f"The job passed this server's limit of {self._time_limit_s / 3600:g} hours"
            self._queue.fail(claim, [Problem(message, "Ask for less, or raise --max-job-hours.")])
        else:
            self._queue.put_back(claim)
        return True

    def _kill(self, slot: int) -> None:
        if worker := self._workers[slot]:
            worker.kill()
        self._workers[slot] = None
