"""What every request passes first: Host, Origin and token checks, and the log."""

import base64
import hmac
import re
import time
from collections.abc import Awaitable, Callable
from ipaddress import ip_address
from uuid import uuid4

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from serving.http.config import Config, is_loopback
from serving.http.problems import RefusedError, is_expected
from serving.jobs.logs import log, log_fault

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d{1,5})?")
_REQUEST_ID = re.compile(r"[A-Za-z0-9._-]{8,64}")


def content_policy(*image_origins: str) -> dict[str, str]:
    """The header that keeps a page to this server. Charts are inline SVG, which styles itself."""
    images = " ".join(["'self'", "data:", *image_origins])
    return {
        "Content-Security-Policy": f"default-src 'self'; style-src 'self' 'unsafe-inline'; img-src {images}; "
        "frame-ancestors 'none'; form-action 'self'; base-uri 'none'"
    }


_HEADERS = {
    **content_policy(),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guards:
    def __init__(
        self, app: ASGIApp, config: Config, respond: Callable[[Scope, Exception], Awaitable[Response]]
    ) -> None:
        self._app, self._config, self._respond = app, config, respond
        self._names = {_host_name(name) or name for name in (config.host, *config.allowed_hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started_s, status, headers = time.perf_counter(), 0, Headers(scope=scope)
        if (method := scope["method"]) == "HEAD":
            scope = {**scope, "method": "GET"}  # The server, which keeps the original, leaves the body out.
        given_id = headers.get("x-request-id", "")
        request_id = scope["request_id"] = given_id if _REQUEST_ID.fullmatch(given_id) else uuid4().hex

        async def send_with_headers(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                sent = MutableHeaders(scope=message)
                for name, value in (*_HEADERS.items(), ("X-Request-ID", request_id)):
                    sent.setdefault(name, value)
            await send(message)

        try:
            self._check(scope, headers)
            await self._app(scope, receive, send_with_headers)
        except Exception as error:
            if not is_expected(error):
                log_fault(error, request_id=request_id)
                detail = f"surveyload met a fault of its own. Its log has the details, under {request_id}."
                error = RefusedError(500, detail)
            if not status:
                await (await self._respond(scope, error))(scope, receive, send_with_headers)
        # The route's pattern stands for the address, which may hold a community's name.
        if (route := getattr(scope.get("route"), "path", None)) and scope["path"].startswith("/v1/"):
            route = "/v1" + route.removeprefix("/v1")
        elapsed_ms = round((time.perf_counter() - started_s) * 1000, 1)
        log(
            "request",
            request_id=request_id,
            method=method,
            route=route,
            status=status,
            ms=elapsed_ms,
        )

    def _check(self, scope: Scope, headers: Headers) -> None:
        host = headers.get("host", "").lower()
        if not self._answers_to(_host_name(host)):
            detail = "This server does not answer to that host name. Start it with --allow-host NAME."
            raise RefusedError(421, detail)
        origin = headers.get("origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise RefusedError(403, "Requests from another site's pages are refused.")
        token = self._config.token
        if token and scope["path"] != "/health" and not _carries(token, headers.get("authorization", "")):
            detail = (
                "This server needs its access token. In a browser, reload and give it as the password, with "
                "any user name. In a program, send the header Authorization: Bearer TOKEN."
            )
            raise RefusedError(401, detail, headers={"WWW-Authenticate": 'Basic realm="surveyload"'})

    def _answers_to(self, name: str | None) -> bool:
        """Another site can point its own name at this machine (DNS rebinding), but not an IP address."""
        if name is None:
            return False
        if is_loopback(name) or name in self._names:
            return True
        try:
            ip_address(name)
        except ValueError:
            return False
        return not is_loopback(self._config.host)


def _host_name(host: str) -> str | None:
    match = _HOST.fullmatch(host.lower())
    return match and (match[1] or match[2])


def _carries(token: str, authorization: str) -> bool:
    """As a bearer token, or in either box of a browser's sign-in prompt."""
    scheme, _, credentials = authorization.partition(" ")
    offered = [credentials.strip().encode()] if scheme.lower() == "bearer" else []
    if scheme.lower() == "basic":
        try:
            offered = base64.b64decode(credentials).split(b":", 1)
        except ValueError:
            return False
    return any(hmac.compare_digest(candidate, token.encode()) for candidate in offered)
