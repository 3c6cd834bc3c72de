"""Whether the service can do its work."""

from importlib.metadata import version
from typing import Literal

from fastapi import APIRouter

from data_contracts.results import Result
from serving.http.problems import DISK_FULL, RefusedError
from serving.http.service import TheService
from serving.storage.tables import JobRow

router = APIRouter(tags=["Health"])


class Health(Result):
    status: Literal["ready"] = "ready"


class Readiness(Health):
    product_version: str
    running_jobs: int
    waiting_jobs: int
    accepts_jobs: bool
    """False while the queue is full."""


@router.get("/health")
def health(service: TheService) -> Health:
    """200 when the database answers, the disk has room and jobs are taken up, else 503. It needs no token."""
    if not service.store.is_reachable():
        raise RefusedError(503, "The database does not answer.")
    if not service.room.is_enough():
        raise RefusedError(503, DISK_FULL)
    if not service.runner.is_alive():
        raise RefusedError(503, "Jobs are not being run. Restart the service.")
    return Health()


@router.get("/ready")
def readiness(service: TheService) -> Readiness:
    """The same check, with the release and the state of the queue."""
    health(service)
    waiting = service.store.count(JobRow, JobRow.status == "queued")
    return Readiness(
        product_version=version("surveyload"),
        running_jobs=service.store.count(JobRow, JobRow.status == "running"),
        waiting_jobs=waiting,
        accepts_jobs=waiting < service.config.max_waiting_jobs,
    )
