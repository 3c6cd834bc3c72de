"""The folder that holds stored state, and writing files so that none is ever half written."""

import errno
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PureWindowsPath
from uuid import uuid4

from data_contracts.errors import DiskFullError, InputError, Problem, is_disk_full


def workspace_path(chosen: Path | str | None = None) -> Path:
    """The chosen folder, else SURVEYLOAD_HOME, else ~/.surveyload. It need not exist yet."""
    return Path(chosen or os.environ.get("SURVEYLOAD_HOME") or "~/.surveyload").expanduser().resolve()


def make_folder(folder: Path) -> None:
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)


def write_file(path: Path, content: bytes | str) -> None:
    """Write whole or not at all, so that an interruption never leaves half a file."""
    make_folder(path.parent)
    with ExitStack() as cleanup, _writing(path):
        _draft(path, content, cleanup).replace(path)


def write_files(folder: Path, files: Mapping[str, bytes | str], *, stale: Iterable[str] = ()) -> None:
    """Write `files` under `folder` and remove the `stale` ones, all or none.

    Both are named by relative paths with forward slashes, such as "scenarios/hill.toml".
    """
    gone = [_inside(folder, name) for name in stale if name not in files]
    write_together({_inside(folder, name): content for name, content in files.items()}, stale=gone)
    for emptied in {parent for path in gone for parent in path.parents if folder in parent.parents}:
        with suppress(OSError):
            emptied.rmdir()


def write_together(files: Mapping[Path, bytes | str], *, stale: Iterable[Path] = ()) -> None:
    """Write `files`, wherever they are, and remove the `stale` ones, all or none.

    Every old file steps aside before any new one takes its place, so not even a kill mixes two runs. A
    locked file cannot step aside: then the others step back, and the error names it.
    """
    with ExitStack() as undo:
        with ExitStack() as cleanup:
            drafts = {}
            for path, content in files.items():
                for missing in reversed([parent for parent in path.parents if not parent.exists()]):
                    make_folder(missing)
                    undo.callback(_remove, missing)
                with _writing(path):
                    drafts[path] = _draft(path, content, cleanup)
            set_aside = [_step_aside(path, undo) for path in (*files, *stale) if os.path.lexists(path)]
            for path, draft in drafts.items():
                with _writing(path):
                    draft.replace(path)
                undo.callback(_remove, path)
        undo.pop_all()
    for path in set_aside:
        _remove(path)


def is_relative_name(name: str) -> bool:
    """Whether `name` stays inside a folder on every system."""
    path = PureWindowsPath(name)  # It takes both kinds of slash.
    return bool(path.parts) and not path.anchor and ".." not in path.parts and "\x00" not in name


def _inside(folder: Path, name: str) -> Path:
    if not is_relative_name(name):
        fix = "Give a relative path, such as scenarios/hill.toml."
        raise InputError(Problem("This name leads out of the folder", fix, file=str(folder), value=name))
    return folder / name


def _draft(path: Path, content: bytes | str, cleanup: ExitStack) -> Path:
    draft = path.parent / f".{uuid4().hex}.partial"
    cleanup.callback(_remove, draft)
    draft.write_bytes(content.encode() if isinstance(content, str) else content)
    return draft


def _step_aside(path: Path, undo: ExitStack) -> Path:
    aside = path.parent / f".{uuid4().hex}.previous"
    with _writing(path):
        if path.is_dir():
            raise IsADirectoryError(errno.EISDIR, "a folder has this name")
        path.replace(aside)
    undo.callback(_step_back, aside, path)
    return aside


def _step_back(aside: Path, path: Path) -> None:
    with _writing(path):
        shutil.move(aside, path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.rmdir() if path.is_dir() else path.unlink()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = f"Cannot write here: {error.strerror}"
        if is_disk_full(error):
            fix = "Make room on the disk, or choose another."
            raise DiskFullError(Problem(message, fix, file=str(path))) from error
        fix = "Close it in other programs, or choose a place that you can write to."
        raise InputError(Problem(message, fix, file=str(path))) from error
