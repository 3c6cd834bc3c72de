"""What every kind of job provides."""

import io
import zipfile
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from pydantic import BaseModel

from data_contracts.results import Progress
from data_contracts.settings import Settings
from serving.jobs.queue import JobOutcome
from serving.storage.store import Store


@dataclass(frozen=True)
class Context:
    store: Store
    workspace: Path
    scheduler: str | None = None


class JobRequest(Settings):
    """The body of a POST that starts a job. It is stored, so that the job can run again after a crash."""

    kind: ClassVar[str]
    result: ClassVar[type[BaseModel]]

    @abstractmethod
    def check(self, context: Context) -> str:
        """Refuse now what would otherwise fail after a wait, and give the job a name."""

    @abstractmethod
    def run(self, context: Context, scratch: Path, progress: Progress) -> JobOutcome:
        """Do the work. The folder `scratch` lasts from one attempt to the next."""


def pack_exports(exports: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in exports.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def unpack_export(artifact: bytes, name: str) -> bytes | None:
    with zipfile.ZipFile(io.BytesIO(artifact)) as archive:
        return archive.read(name) if name in archive.namelist() else None
