"""Files that are waiting for their mapping to be confirmed.

Until then they still have their other columns, such as names, so they stay in memory and only for a while.
"""

import threading
from dataclasses import dataclass, field
from typing import Annotated
from uuid import uuid4

from fastapi import Depends, Request

from data_contracts.project import Project
from data_contracts.source import Source
from serving.http.problems import RefusedError
from serving.usecases.checking import MappingDraft

HOLD_MINUTES = 30
_MAX_FILES = 100


@dataclass
class Held:
    source: Source
    project: Project
    draft: MappingDraft
    samples: dict[str, list[str]] = field(default_factory=dict)


class HeldUploads:
    def __init__(self, max_bytes: int, hold_s: float = HOLD_MINUTES * 60) -> None:
        self._max_bytes, self._hold_s = max_bytes, hold_s
        self._held: dict[str, tuple[Held, threading.Timer]] = {}
        self._lock = threading.RLock()

    def add(self, upload: Held) -> str:
        """The oldest make room for it."""
        id = uuid4().hex
        timer = threading.Timer(self._hold_s, self.forget, [id])
        timer.daemon = True
        with self._lock:
            self._held[id] = upload, timer
            while len(self._held) > _MAX_FILES or self._size_bytes() > self._max_bytes:
                self.forget(next(iter(self._held)))
        timer.start()
        return id

    def get(self, id: str) -> Held:
        if found := self._held.get(id):
            return found[0]
        detail = (
            f"A file waits here for at most {HOLD_MINUTES} minutes, and only until it is read. "
            "If it is not among your surveys, upload it again."
        )
        raise RefusedError(404, detail)

    def forget(self, id: str) -> None:
        with self._lock:
            if found := self._held.pop(id, None):
                found[1].cancel()

    def _size_bytes(self) -> int:
        return sum(len(upload.source.data) for upload, _ in self._held.values())


async def _held_uploads(request: Request) -> HeldUploads:
    held: HeldUploads = request.app.state.held_uploads
    return held


Holding = Annotated[HeldUploads, Depends(_held_uploads)]
