"""A user's file as bytes and a name, whether it came from disk or from an upload."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

from charset_normalizer import from_bytes

from data_contracts.errors import InputError, Problem

MAX_FILE_BYTES = 1_000_000_000


@dataclass(frozen=True)
class Source:
    """The content of a file. `name` appears in messages and is never opened."""

    name: str
    data: bytes = field(repr=False)

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    def text(self) -> str:
        try:
            return self.data.decode("utf-8-sig")
        except UnicodeDecodeError:
            return str(from_bytes(self.data).best())


SourceLike = Source | Path | str


def open_source(source: SourceLike) -> Source:
    """Read a path into a `Source`; a `Source` passes through."""
    if isinstance(source, Source):
        return source
    path = Path(source)
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            message = f"The file is larger than {MAX_FILE_BYTES // 10**6:,} MB"
            raise InputError(Problem(message, "Split it, or remove unused columns.", file=str(path)))
        return Source(str(path), path.read_bytes())
    except OSError as error:
        message = f"The file cannot be read: {error.strerror}"
        raise InputError(Problem(message, "Check its name and folder.", file=str(path))) from error
