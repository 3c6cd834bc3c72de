"""Keeping all uploads together within the memory that the service allows them."""

import asyncio
from contextlib import AsyncExitStack

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from data_contracts.tables.limits import reading_limit
from serving.http.config import Config
from serving.http.problems import RETRY_AFTER_S

MAX_JSON_BYTES = 20_000_000
PARSED_JSON_FACTOR = 25  # "{}," becomes a dictionary of 64 bytes and a pointer to it.
STALL_S = 60
_UNCOUNTED_BYTES = 64_000  # Of each body, so that large uploads never lock small requests out.


class UploadMemory:
    """Counts bodies as they arrive, and has files read one at a time, under a limit."""

    def __init__(self, app: ASGIApp, config: Config) -> None:
        self._app, self._config = app, config
        self._arrived_bytes = 0  # Of all requests in progress. Only the event loop touches it.
        self._reading = asyncio.Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        headers = Headers(scope=scope)
        has_files = headers.get("content-type", "").lower().startswith("multipart/form-data")
        reads_a_file = has_files or scope["path"].startswith("/uploads/")  # One that waits for its mapping.
        # A declared length may be absent or untrue, so the body is counted as well.
        if (declared := headers.get("content-length", "")).isdecimal():
            self._check_size(int(declared[:30]), has_files)
        received_bytes, counted_bytes, has_ended = 0, 0, False
        turn = AsyncExitStack()

        async def counting() -> Message:
            nonlocal received_bytes, counted_bytes, has_ended
            if has_ended:
                return await receive()
            message = await _unless_stalled(receive)
            received_bytes += len(message.get("body", b""))
            self._check_size(received_bytes, has_files)
            now_bytes = max(0, received_bytes - _UNCOUNTED_BYTES) * (1 if has_files else PARSED_JSON_FACTOR)
            # Its share is given up first: if it is refused, the others can have the room at once.
            self._arrived_bytes, counted_bytes = self._arrived_bytes - counted_bytes, 0
            self._take(now_bytes)
            counted_bytes, has_ended = now_bytes, not message.get("more_body")
            # The turn is taken once the body is here, so that a slow link holds up nobody else.
            if has_ended and reads_a_file and message["type"] == "http.request":
                await turn.enter_async_context(self._reading)
            return message

        async def ending_the_turn(message: Message) -> None:
            await turn.aclose()
            await send(message)

        try:
            with reading_limit(self._config.reading_bytes):
                await self._app(scope, counting, ending_the_turn)
        finally:
            self._arrived_bytes -= counted_bytes
            await turn.aclose()

    def _check_size(self, size_bytes: int, has_files: bool) -> None:
        limit_bytes = self._config.largest_upload_bytes
        if not has_files:
            limit_bytes = min(limit_bytes, MAX_JSON_BYTES, self._config.arriving_bytes // PARSED_JSON_FACTOR)
        if size_bytes > limit_bytes:
            # An HTTPException is the one kind that FastAPI's body parser lets through.
            raise HTTPException(
                413,
                f"The request is larger than this server's limit of {limit_bytes / 1e6:g} MB. Split the file "
                "or remove unused columns; --max-upload-mb and --upload-memory-mb set the limit for files.",
            )

    def _take(self, share_bytes: int) -> None:
        if self._arrived_bytes + share_bytes > self._config.arriving_bytes:
            detail = (
                f"Other uploads fill the {self._config.arriving_bytes / 1e6:g} MB that this server keeps "
                "for those that are arriving. Try again shortly."
            )
            raise HTTPException(429, detail, {"Retry-After": str(RETRY_AFTER_S)})
        self._arrived_bytes += share_bytes


async def _unless_stalled(receive: Receive) -> Message:
    """A sender that has gone without a word would otherwise hold its share for ever."""
    try:
        async with asyncio.timeout(STALL_S):
            return await receive()
    except TimeoutError:
        detail = f"Nothing of the upload has arrived for {STALL_S} seconds. Send it again."
        raise HTTPException(408, detail, {"Connection": "close"}) from None
