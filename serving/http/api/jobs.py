"""The routes that every kind of job has: start, list, follow, cancel and delete."""

import inspect
from datetime import datetime
from typing import Any, Self

from fastapi import APIRouter, Response
from pydantic import ConfigDict, create_model

from data_contracts.errors import Problem
from data_contracts.results import Result
from data_contracts.settings import Settings
from serving.http.common import NO_SOURCE, Page, Paged, StoredItem
from serving.http.service import HEAVY, Service, TheService
from serving.jobs.inputs import RunName
from serving.jobs.kinds.base import JobRequest
from serving.jobs.queue import problems_of
from serving.storage.tables import JobRow, Status

router = APIRouter(tags=["Jobs"])


class JobProgress(Result):
    stage: str
    """What is being done, in words."""
    done: int
    total: int
    """The steps in this stage; 0 where they cannot be counted."""


class Job(StoredItem):
    kind: str
    status: Status
    survey_id: str | None
    progress: JobProgress
    attempts: int
    """More than 1 where the job was interrupted and ran again."""
    started_at: datetime | None
    finished_at: datetime | None
    problems: list[Problem]
    """Why it failed."""

    @classmethod
    def of(cls, row: JobRow) -> Self:
        progress = JobProgress(stage=row.stage, done=row.done, total=row.total)
        if row.status == "done":
            progress = JobProgress(stage="Done", done=1, total=1)
        worked_out = {"progress": progress, "problems": problems_of(row)}
        return cls.model_validate({name: getattr(row, name, None) for name in cls.model_fields} | worked_out)


@router.get("/jobs")
def list_jobs(service: TheService, paging: Paged) -> Page[Job]:
    """Jobs of every kind, newest first."""
    return paging.newest(service.store, JobRow, Job.of)


@router.get("/jobs/{id}")
def get_job(service: TheService, id: str) -> Job:
    """Any job's status and progress, without its result."""
    return Job.of(service.store.get(JobRow, id))


class JobName(Settings):
    model_config = ConfigDict(json_schema_extra={"examples": [{"name": "Higher tariff"}]})

    name: RunName


@router.patch("/jobs/{id}")
def rename_job(service: TheService, id: str, change: JobName) -> Job:
    """Give any job another name. Its result stays as it is."""
    return Job.of(service.store.rename(JobRow, id, change.name))


def accepted(service: Service, request: JobRequest, path: str, response: Response) -> Job:
    row = service.submit(request)
    response.headers["Location"] = f"/v1/{path}/{row.id}"
    return Job.of(row)


def job_router(path: str, request_type: type[JobRequest]) -> APIRouter:
    """The routes under /v1/`path`."""
    plural = path.replace("-", "_")
    noun = plural.replace("ies", "ys").removesuffix("s")
    routes = APIRouter(prefix=f"/{path}", tags=[plural.replace("_", " ").capitalize()])
    of_kind = JobRow.kind == request_type.kind
    title = request_type.__name__.replace("Request", "Job")
    result_type: Any = request_type.result | None
    with_result = create_model(title, __base__=Job, __cls_kwargs__=NO_SOURCE, result=(result_type, ...))

    def start(service: TheService, response: Response, request: Any) -> Job:
        return accepted(service, request, path, response)

    start.__annotations__["request"] = request_type
    about = inspect.getdoc(request_type)
    routes.post("", status_code=202, name=f"start_{noun}", description=about, dependencies=HEAVY)(start)

    @routes.get("", name=f"list_{plural}")
    def list_them(service: TheService, paging: Paged) -> Page[Job]:
        """Newest first, without results."""
        return paging.newest(service.store, JobRow, Job.of, of_kind)

    @routes.get("/{id}", name=f"get_{noun}", response_model=with_result)
    def get(service: TheService, id: str) -> Response:
        """Its status and progress and, once it is done, its `result`."""
        row = service.store.get(JobRow, id, of_kind)
        result = service.store.read(JobRow.result, id) if row.status == "done" else "null"
        # The result is JSON already, and may be large: it goes out as it was stored.
        body = f'{Job.of(row).model_dump_json(ensure_ascii=True).removesuffix("}")},"result":{result}}}'
        return Response(body, media_type="application/json")

    @routes.post("/{id}/cancel", name=f"cancel_{noun}")
    def cancel(service: TheService, id: str) -> Job:
        """Stop it. A job that has already ended stays as it is."""
        service.queue.cancel(service.store.get(JobRow, id, of_kind).id)
        return Job.of(service.store.get(JobRow, id))

    @routes.delete("/{id}", name=f"delete_{noun}", status_code=204)
    def delete(service: TheService, id: str) -> None:
        """Stop it, and delete it with its result."""
        service.store.delete(JobRow, id, of_kind)

    return routes
