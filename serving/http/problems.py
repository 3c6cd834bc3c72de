"""The one shape of every error: RFC 9457, with the readers' row-level problems."""

import json
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import Response

from data_contracts.errors import InputError, Problem, UnavailableError, is_disk_full
from data_contracts.results import Result
from data_contracts.settings import TOO_DEEP, TOO_MANY_DIGITS, Settings, validate_settings
from serving.jobs.queue import QueueFullError
from serving.storage.database import is_database_away
from serving.storage.store import NotFoundError
from training.registry.store import UnknownModel

MEDIA_TYPE = "application/problem+json"
RETRY_AFTER_S = 10
MAX_PROBLEMS = 10_000
DISK_FULL = "The server's disk is full, so nothing more can be stored. Make room on it, and try again."
_RETRY = {"Retry-After": str(RETRY_AFTER_S)}


class ProblemDetails(Result):
    """An error, as RFC 9457 lays it out."""

    type: str = "about:blank"
    title: str
    """The name of the HTTP status."""
    status: int
    detail: str
    """What went wrong, and what to do."""
    problems: list[Problem] = []
    """Each thing wrong with the input: its place, and its fix."""
    request_id: str = ""
    """Finds the request in the server's log."""


class RefusedError(Exception):
    """A request that gets an error status."""

    def __init__(
        self,
        status: int,
        detail: str,
        problems: Sequence[Problem] = (),
        headers: Mapping[str, str] | None = None,
    ) -> None:
        self.status, self.detail, self.problems, self.headers = status, detail, problems, headers

    def details(self, request_id: str) -> ProblemDetails:
        return ProblemDetails(
            title=HTTPStatus(self.status).phrase,
            status=self.status,
            detail=self.detail,
            problems=list(self.problems[:MAX_PROBLEMS]),
            request_id=request_id,
        )


EXPECTED = (
    RefusedError,
    InputError,
    RequestValidationError,
    NotFoundError,
    QueueFullError,
    HTTPException,
    ClientDisconnect,
)


def is_expected(error: Exception) -> bool:
    """Whether there is an answer for `error` other than that surveyload is at fault."""
    return isinstance(error, EXPECTED) or is_disk_full(error) or is_database_away(error)


def as_refusal(error: Exception, route: object = None) -> RefusedError:
    """What to answer for an error that `is_expected`."""
    match error:
        case RefusedError():
            return error
        case _ if is_disk_full(error):
            return RefusedError(507, DISK_FULL)
        case _ if is_database_away(error):
            return RefusedError(503, "The database does not answer. Try again shortly.", headers=_RETRY)
        case UnavailableError():
            return RefusedError(503, str(error), headers=_RETRY)
        case UnknownModel():
            return RefusedError(404, str(error), error.problems)
        case InputError():
            return _bad_input(error.problems)
        case RequestValidationError():
            return _bad_input(_as_in_a_file(error, route) or [_problem(item) for item in error.errors()])
        case NotFoundError():
            kind = str(error).removesuffix("s")
            return RefusedError(404, f"There is no such {kind}. It may have been deleted.")
        case QueueFullError():
            detail = "Too many jobs are waiting. Try again shortly, or cancel one."
            return RefusedError(429, detail, headers=_RETRY)
        case ClientDisconnect():
            return RefusedError(400, "The upload was cut off. Send it again.")
        case HTTPException(status_code=400, __cause__=RecursionError()):  # From the parser of JSON.
            return _bad_input([TOO_DEEP])
        case HTTPException(status_code=400, __cause__=ValueError() as cause) if "digits" in str(cause):
            return _bad_input([TOO_MANY_DIGITS])
        case HTTPException():
            detail = "Nothing is at this address." if error.status_code == 404 else error.detail
            return RefusedError(error.status_code, detail, headers=error.headers)
    raise error


def _bad_input(problems: Sequence[Problem]) -> RefusedError:
    detail = str(problems[0]) if len(problems) == 1 else f"The input has {len(problems):,} problems."
    if len(problems) > MAX_PROBLEMS:
        detail += f" The first {MAX_PROBLEMS:,} are listed."
    return RefusedError(422, detail, problems)


def _as_in_a_file(error: RequestValidationError, route: object) -> Sequence[Problem]:
    """A JSON body gets the same messages as a settings file, such as the nearest key to a misspelt one."""
    schema = (
        route.body_field.field_info.annotation if isinstance(route, APIRoute) and route.body_field else None
    )
    if isinstance(error.body, dict) and isinstance(schema, type) and issubclass(schema, Settings):
        try:
            validate_settings(error.body, schema)
        except InputError as found:
            return found.problems
    return ()


def _problem(error: Mapping[str, Any]) -> Problem:
    if error["type"] == "json_invalid":
        return Problem(f"The body is not valid JSON: {error['ctx']['error']}", "Check its quotes and commas.")
    key = ".".join(map(str, error["loc"][1:])) or None
    if isinstance(error.get("input"), bytes):
        return Problem("The body is not marked as JSON", "Send the header Content-Type: application/json.")
    if error["type"] == "missing":
        return Problem("This is missing", "Add it.", key=key or "body")
    if error["type"] == "extra_forbidden":
        return Problem("Unknown parameter", "Check its spelling against /docs.", key=key)
    message, _, fix = error["msg"].removeprefix("Value error, ").partition(". ")
    value = str(error["input"])[:200] if isinstance(error.get("input"), str | int | float) else None
    return Problem(message, fix or "Change the value.", key=key, value=value)


def problem_response(refusal: RefusedError, request_id: str) -> Response:
    # The standard library's encoder copes with half a surrogate pair, which a value may hold.
    body = json.dumps(refusal.details(request_id).model_dump())
    return Response(body, refusal.status, refusal.headers, MEDIA_TYPE)
