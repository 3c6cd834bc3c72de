"""The folder that holds stored state."""

import os
from pathlib import Path

from data_contracts.errors import InputError, Problem


def workspace_path(chosen: Path | str | None = None) -> Path:
    """The chosen folder, else SURVEYLOAD_HOME, else ~/.surveyload. It need not exist yet."""
    return Path(chosen or os.environ.get("SURVEYLOAD_HOME") or "~/.surveyload").expanduser().resolve()


def write_file(path: Path, content: bytes | str) -> None:
    """Write whole or not at all, so that an interruption never leaves half a file."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        partial.replace(path)
    except OSError as error:
        if partial.is_file():
            partial.unlink()
        fix = "Close it in other programs, or choose a place that you can write to."
        raise InputError(Problem(f"Cannot write here: {error.strerror}", fix, file=str(path))) from error
