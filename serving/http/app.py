"""The application: routes, pages, guards and error handling, put together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from http import HTTPStatus
from importlib.metadata import version
from json import JSONDecodeError
from typing import Any

from fastapi import Depends, FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import TypeAdapter
from starlette.formparsers import MultiPartParser
from starlette.middleware.gzip import GZipMiddleware
from starlette.types import Scope

from data_contracts.settings import check_extent
from serving.http import pages
from serving.http.api import (
    analyses,
    communities,
    files,
    health,
    jobs,
    models,
    predictions,
    profiles,
    rankings,
    surveys,
)
from serving.http.config import Config
from serving.http.guards import Guards
from serving.http.problems import (
    EXPECTED,
    MEDIA_TYPE,
    ProblemDetails,
    as_refusal,
    problem_response,
)
from serving.http.service import Service
from serving.http.upload_memory import UploadMemory

_DESCRIPTION = (
    "Upload a customer survey, forecast its demand, and rank its communities by viability gap. "
    "Long work is a job: start it with a POST, and GET its address until its status is done."
)
_ERROR: dict[str, Any] = {
    "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}}
}
_ERRORS: dict[int | str, dict[str, Any]] = {
    "4XX": {
        "description": "The request was refused. `detail` and `problems` say why, and what to do.",
        **_ERROR,
    },
    "5XX": {
        "description": "The service is at fault, its database or MLflow is away, or its disk is full.",
        **_ERROR,
    },
}


class _App(FastAPI):
    def openapi(self) -> dict[str, Any]:
        if self.openapi_schema is None:
            schema = super().openapi()
            problem = TypeAdapter(ProblemDetails).json_schema(
                mode="serialization", ref_template="#/components/schemas/{model}"
            )
            schema["components"]["schemas"] |= problem.pop("$defs") | {"ProblemDetails": problem}
            schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
            schema["security"] = [{"token": []}, {}]
        return super().openapi()


def create_app(config: Config) -> FastAPI:
    service = Service(config)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        service.runner.start()
        yield
        await run_in_threadpool(service.runner.stop)
        service.store.engine.dispose()

    app = _App(
        title="surveyload",
        version=version("surveyload"),
        description=_DESCRIPTION,
        lifespan=lifespan,
        docs_url=None,  # FastAPI's own pages load from a CDN.
        redoc_url=None,
        responses=_ERRORS,
        generate_unique_id_function=lambda route: route.name,
        # Its telemetry would record the answers that fail validation.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.service, app.state.held_uploads = service, pages.HeldUploads(config.held_bytes)
    routers = (predictions.router, surveys.router, communities.router, rankings.router, *analyses.routers)
    for router in (*routers, profiles.router, models.router, files.router, jobs.router):
        app.include_router(router, prefix="/v1", dependencies=[Depends(_check_json)])
    app.include_router(health.router)
    for router in pages.ROUTERS:
        app.include_router(router, include_in_schema=False)
    for error in EXPECTED:
        app.add_exception_handler(error, _handle)
    app.add_middleware(GZipMiddleware, minimum_size=4096, compresslevel=5)
    app.add_middleware(UploadMemory, config=config)
    app.add_middleware(Guards, config=config, respond=_respond)
    # An upload may hold names and phone numbers, so it never spills into a temporary file.
    MultiPartParser.spool_max_size = max(MultiPartParser.spool_max_size, config.max_upload_bytes)
    return app


async def _check_json(request: Request) -> None:
    """Runs after FastAPI has parsed a JSON body, and before it validates it."""
    if request.scope["route"].body_field and "json" in request.headers.get("content-type", "").split(";")[0]:
        with suppress(JSONDecodeError):  # An empty body.
            check_extent(await request.json(), any_number_in="customers")  # Their ids may be long numbers.


async def _handle(request: Request, error: Exception) -> Response:
    return await _respond(request.scope, error)


async def _respond(scope: Scope, error: Exception) -> Response:
    return await run_in_threadpool(_response, scope, error)


def _response(scope: Scope, error: Exception) -> Response:
    """A page for a browser on a page; for anyone else, problem details."""
    refusal = as_refusal(error, scope.get("route"))
    if refusal.status == HTTPStatus.INSUFFICIENT_STORAGE:
        scope["app"].state.service.room.ran_out()
    wants_page = "text/html" in Request(scope).headers.get("accept", "")
    if wants_page and not scope["path"].startswith("/v1/"):
        return pages.error_page(refusal)
    return problem_response(refusal, scope["request_id"])
