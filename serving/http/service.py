"""One running service: its store, queue and workers, and how routes get hold of it."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool

from data_contracts.errors import DiskFullError, UnavailableError
from data_contracts.private_files import make_workspace
from serving.http.config import Config
from serving.http.problems import as_refusal
from serving.http.results import forget_rerankings
from serving.jobs.inputs import refuse_named_files
from serving.jobs.kinds import Performer
from serving.jobs.kinds.base import Context, JobRequest
from serving.jobs.queue import Queue
from serving.jobs.runner import WorkerPool
from serving.storage.database import connect, database_url, migrate
from serving.storage.room import Room
from serving.storage.store import Store
from serving.storage.tables import JobRow, Row, SurveyRow
from serving.usecases.models import load_model
from training import DemandModel
from training.registry.location import Location

_HEAVY_AT_ONCE = 2
_MODELS_KEPT = 16


class Service:
    def __init__(self, config: Config) -> None:
        self.config, self.workspace = config, config.workspace
        engine = connect(database_url(config.workspace, config.database))
        with suppress(OSError):  # Whatever first needs the folder says what is wrong with it.
            make_workspace(config.workspace)
        migrate(engine)
        self.store = Store(engine, self._after_delete)
        self.room = Room(self.store, config.workspace)
        self.queue = Queue(self.store)
        self._performer = Performer(config.workspace, config.scheduler)
        self.runner = WorkerPool(
            self.queue,
            self._performer,
            slots=config.jobs,
            time_limit_s=config.max_job_hours * 3600,
            tidy=self._tidy,
        )
        self.heavy_turns = asyncio.Semaphore(_HEAVY_AT_ONCE)
        self._models: dict[str | None, DemandModel] = {}
        self._models_revision: object = None

    def submit(self, request: JobRequest) -> JobRow:
        refuse_named_files(request)
        try:
            name = request.check(Context(self.store, self.workspace))
        except (DiskFullError, UnavailableError) as error:
            raise as_refusal(error) from error  # A page would take an InputError for a slip in its form.
        job = JobRow(
            name=name,
            kind=request.kind,
            survey_id=getattr(request, "survey_id", None),
            # Which keys were given matters: a community's site inherits the rest.
            request=request.model_dump_json(exclude_unset=True),
        )
        self.queue.submit(job, self.config.max_waiting_jobs)
        self.runner.wake()
        return job

    async def model(self, name: str | None) -> DemandModel:
        """Loading may wait on a disk or a server, so it goes to a thread, but only when something changed."""
        location = Location.of(self.workspace)
        revision = object() if location.server_uri else location.revision()
        if revision != self._models_revision or len(self._models) > _MODELS_KEPT:
            self._models, self._models_revision = {}, revision
        models = self._models  # Another request may replace it while this one waits.
        if name not in models:
            models[name] = await run_in_threadpool(load_model, self.workspace, name)
        return models[name]

    def _after_delete(self, table: type[Row]) -> None:
        if table is SurveyRow:
            self.runner.wait_for_lapsed()  # A job that is still running could write another checkpoint.
        forget_rerankings()
        self._performer.tidy(self.store)

    def _tidy(self) -> None:
        self._performer.tidy(self.store)
        self.store.erase_deleted()


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]


async def _heavy_turn(service: TheService) -> AsyncIterator[None]:
    async with service.heavy_turns:
        yield


HEAVY = [Depends(_heavy_turn, scope="function")]
"""Routes that read a whole survey or study. They take turns, to leave threads and memory for others."""
