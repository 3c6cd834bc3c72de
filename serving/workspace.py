"""The folder that holds stored state."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from data_contracts.errors import InputError, Problem


def workspace_path(chosen: Path | str | None = None) -> Path:
    """The chosen folder, else SURVEYLOAD_HOME, else ~/.surveyload. It need not exist yet."""
    return Path(chosen or os.environ.get("SURVEYLOAD_HOME") or "~/.surveyload").expanduser().resolve()


def make_folder(folder: Path) -> None:
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)


def write_file(path: Path, content: bytes | str) -> None:
    """Write whole or not at all, so that an interruption never leaves half a file."""
    make_folder(path.parent)
    partial = path.parent / f".{uuid4().hex}.partial"
    with _writing(path):
        try:
            partial.write_bytes(content.encode() if isinstance(content, str) else content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        fix = "Close it in other programs, or choose a place that you can write to."
        raise InputError(Problem(f"Cannot write here: {error.strerror}", fix, file=str(path))) from error
