"""Keeping stored answers from the machine's other users, without touching the process's umask."""

import os
import stat
from contextlib import suppress
from pathlib import Path

_WORKSPACE_ENTRIES = {
    "checkpoints", "mlflow", "running-jobs", "service.db", "service.db-shm", "service.db-wal", "weather",
}  # fmt: skip


def make_private_folder(folder: Path) -> None:
    """Make `folder`, and any that are missing above it, for this user alone."""
    for missing in reversed([path for path in (folder, *folder.parents) if not path.exists()]):
        missing.mkdir(mode=0o700, exist_ok=True)


def make_workspace(workspace: Path) -> None:
    """Make a private workspace, or close one that is open to others.

    A folder that also holds the user's own files keeps its permissions: only our entries in it are closed.
    """
    make_private_folder(workspace)
    names = {path.name for path in workspace.iterdir()}
    for name in names & _WORKSPACE_ENTRIES:
        close_to_others(workspace / name)
    if names <= _WORKSPACE_ENTRIES:
        close_to_others(workspace)


def close_to_others(path: Path) -> None:
    """In a folder that is shared with a group on purpose (set-group-ID), the group keeps its access."""
    if os.name == "nt":  # Access there follows the enclosing folder's list, and modes mean nothing.
        return
    with suppress(OSError):  # Another user's file, or a disk without permissions.
        mode = stat.S_IMODE(path.stat().st_mode)
        is_shared = (path if path.is_dir() else path.parent).stat().st_mode & stat.S_ISGID
        if mode & (others := stat.S_IRWXO if is_shared else stat.S_IRWXO | stat.S_IRWXG):
            path.chmod(mode & ~others)
