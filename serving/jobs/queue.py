"""The life of a job: queued, running, then done, failed or cancelled."""

import json
import threading
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from sqlalchemy import ColumnElement, select, update

from data_contracts.errors import Problem
from serving.storage.store import Store
from serving.storage.tables import JobRow, now

MAX_ATTEMPTS = 3  # A job that takes the machine down must not do so at every start.
_ONE_AT_A_TIME = ("training",)  # Trainings share the model registry.
UNFINISHED = JobRow.status.in_(("queued", "running"))


class QueueFullError(Exception):
    """Too many jobs are waiting."""


@dataclass(frozen=True)
class Claim:
    """The right to run one attempt at a job. It lapses when the job is cancelled, deleted or run again."""

    id: str
    kind: str
    attempt: int


@dataclass(frozen=True)
class JobOutcome:
    result: str
    artifact: bytes | None = None


class Queue:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._lock = threading.Lock()

    def submit(self, job: JobRow, max_waiting: int) -> JobRow:
        with self._lock:
            if self.store.count(JobRow, JobRow.status == "queued") >= max_waiting:
                raise QueueFullError
            return self.store.add(job)

    def cancel(self, id: str) -> None:
        """A job that has already ended stays as it is."""
        self._update(JobRow.id == id, UNFINISHED, status="cancelled", finished_at=now())

    def claim(self) -> Claim | None:
        """Start the job that has waited longest."""
        busy = select(JobRow.kind).where(JobRow.status == "running", JobRow.kind.in_(_ONE_AT_A_TIME))
        waiting = select(JobRow).where(JobRow.status == "queued", JobRow.kind.not_in(busy.correlate(None)))
        with self._lock:
            with self.store.transaction() as session:
                job = session.scalar(waiting.order_by(JobRow.number).limit(1))
            if job is None:
                return None
            claim = Claim(job.id, job.kind, job.attempts + 1)
            still_waiting = (JobRow.id == job.id, JobRow.status == "queued")
            taken = self._update(*still_waiting, status="running", attempts=claim.attempt, started_at=now())
        return claim if taken else self.claim()

    def holds(self, claim: Claim) -> bool:
        return self.store.count(JobRow, *_held(claim)) > 0

    def report(self, claim: Claim, stage: str, done: int, total: int) -> bool:
        """Record progress, and tell whether to go on."""
        return self._update(*_held(claim), stage=stage, done=int(done), total=int(total))

    def finish(self, claim: Claim, outcome: JobOutcome) -> None:
        self._update(
            *_held(claim), status="done", finished_at=now(), result=outcome.result, artifact=outcome.artifact
        )

    def fail(self, claim: Claim, problems: Iterable[Problem]) -> None:
        written = json.dumps([asdict(problem) for problem in problems])
        self._update(*_held(claim), status="failed", finished_at=now(), problems=written)

    def put_back(self, claim: Claim) -> None:
        """Return a job that was stopped on purpose, which does not count against it."""
        self._update(*_held(claim), status="queued", attempts=claim.attempt - 1, stage="", done=0, total=0)

    def retry(self, claim: Claim) -> None:
        """Return a job whose process died, unless that keeps happening."""
        if claim.attempt < MAX_ATTEMPTS:
            self._update(*_held(claim), status="queued", stage="", done=0, total=0)
        else:
            fix = "The server may lack the memory for it. Try fewer samples or communities."
            self.fail(claim, [Problem(f"The job was interrupted {claim.attempt} times", fix)])

    def recover(self) -> None:
        """Retry whatever was running when the service last died."""
        with self.store.transaction() as session:
            jobs = session.scalars(select(JobRow).where(JobRow.status == "running")).all()
        for job in jobs:
            self.retry(Claim(job.id, job.kind, job.attempts))

    def _update(self, *where: ColumnElement[bool], **values: Any) -> bool:
        with self.store.engine.begin() as connection:
            return connection.execute(update(JobRow).where(*where).values(values)).rowcount > 0


def problems_of(job: JobRow) -> list[Problem]:
    return [Problem(**fields) for fields in json.loads(job.problems or "[]")]


def _held(claim: Claim) -> tuple[ColumnElement[bool], ...]:
    return JobRow.id == claim.id, JobRow.status == "running", JobRow.attempts == claim.attempt
