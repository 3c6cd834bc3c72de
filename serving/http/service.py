"""One running service: its store, queue and workers, and how routes get hold of it."""

import asyncio
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool

from serving.http.config import Config
from serving.jobs.inputs import refuse_named_files
from serving.jobs.kinds import Performer
from serving.jobs.kinds.base import Context, JobRequest
from serving.jobs.queue import Queue
from serving.jobs.runner import WorkerPool
from serving.storage.database import connect, database_url, migrate
from serving.storage.store import Store
from serving.storage.tables import JobRow
from serving.usecases.models import load_model
from training import DemandModel
from training.registry.location import Location

_HEAVY_AT_ONCE = 2
_MODELS_KEPT = 16


class Service:
    def __init__(self, config: Config) -> None:
        self.config, self.workspace = config, config.workspace
        engine = connect(database_url(config.workspace, config.database))
        migrate(engine)
        self.store = Store(engine)
        self.queue = Queue(self.store)
        performer = Performer(config.workspace, config.scheduler)
        self.runner = WorkerPool(
            self.queue,
            performer,
            slots=config.jobs,
            time_limit_s=config.max_job_hours * 3600,
            tidy=lambda: performer.tidy(self.store),
        )
        self.heavy_turns = asyncio.Semaphore(_HEAVY_AT_ONCE)
        self._models: dict[str | None, DemandModel] = {}
        self._models_revision: object = None

    def submit(self, request: JobRequest) -> JobRow:
        refuse_named_files(request)
        job = JobRow(
            name=request.check(Context(self.store, self.workspace)),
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


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]


async def _heavy_turn(service: TheService) -> AsyncIterator[None]:
    async with service.heavy_turns:
        yield


HEAVY = [Depends(_heavy_turn, scope="function")]
"""Routes that read a whole survey or study. They take turns, to leave threads and memory for others."""
