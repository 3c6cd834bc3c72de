"""Where a registry is, how its models are named, and reading a local one without importing MLflow."""

import os
import re
import sqlite3
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from data_contracts.errors import InputError, Problem
from data_contracts.letters import is_in_a_word
from training.builtin import BUILTIN_NAME

CHAMPION = "champion"
OUR_TAG = "surveyload"  # On our models and their versions, since a team's server holds others too.
MODEL_FOLDER, MODEL_FILE = "model", "model.zip"
_NAME = re.compile(r"\w(?:[\w. -]{0,62}\w)?")
_VERSION = re.compile(r"[1-9][0-9]{0,8}")
_RUN_ID = re.compile(r"[0-9a-f]{32}")
_FINE_TICK_NS, _COARSE_TICK_NS = 50 * 10**6, 2 * 10**9


def check_name(name: str) -> str:
    if (
        not _NAME.fullmatch("".join("a" if is_in_a_word(item) else item for item in name))
        or name == BUILTIN_NAME
    ):
        fix = (
            f"Use up to 64 letters and digits, with spaces, points or dashes between, and not {BUILTIN_NAME}."
        )
        raise InputError(Problem("Unusable model name", fix, value=name))
    return name


def parse_reference(reference: str) -> tuple[str, int | None]:
    """NAME or NAME:VERSION. No version means the champion."""
    name, colon, version = reference.partition(":")
    if colon and not _VERSION.fullmatch(version):
        raise InputError(
            Problem("Unusable model version", "Write NAME, or NAME:2 for a version.", value=reference)
        )
    return check_name(name), int(version) if colon else None


@dataclass(frozen=True)
class Entry:
    """A version in the registry. Files are found by its run, so no model's name ever becomes a path."""

    name: str
    version: int
    run_id: str


@dataclass(frozen=True)
class Location:
    folder: Path
    server_uri: str | None = None

    @classmethod
    def of(cls, workspace: Path) -> Self:
        """The workspace's own registry, unless MLFLOW_TRACKING_URI names another."""
        return cls(workspace.absolute() / "mlflow", os.environ.get("MLFLOW_TRACKING_URI") or None)

    @property
    def database(self) -> Path:
        return self.folder / "mlflow.db"

    @property
    def artifacts(self) -> Path:
        return self.folder / "artifacts"

    @property
    def is_empty(self) -> bool:
        return self.server_uri is None and not self.database.is_file()

    def revision(self) -> object:
        """A value that differs after any change to the local registry.

        The file is not opened: closing it would drop the locks that SQLite holds in this process.
        """
        try:
            files = [path.stat() for path in self.folder.glob("mlflow.db*")]
        except OSError:  # A journal that has just gone.
            return object()
        for file in files:
            # Two changes within one tick of the file system's clock would look like one.
            tick_ns = _FINE_TICK_NS if file.st_mtime_ns % 10**9 else _COARSE_TICK_NS
            if abs(time.time_ns() - file.st_mtime_ns) < tick_ns:
                return object()
        return frozenset((file.st_ino, file.st_size, file.st_mtime_ns, file.st_ctime_ns) for file in files)

    def find_local(self, name: str, version: int | None) -> Entry | None:
        """None where it is not found this way, which leaves the last word to MLflow itself."""
        query = """
            SELECT v.version, v.run_id FROM model_versions v
            JOIN model_version_tags t ON t.name = v.name AND t.version = v.version AND t.key = :tag
            LEFT JOIN registered_model_aliases a
                ON a.name = v.name AND a.version = v.version AND a.alias = :alias
            WHERE v.name = :name AND v.current_stage != 'Deleted_Internal'
                AND v.version = COALESCE(:version, a.version)
        """
        try:
            with closing(
                sqlite3.connect(f"{self.database.as_uri()}?mode=ro", uri=True, timeout=30)
            ) as database:
                row = database.execute(
                    query, {"name": name, "version": version, "alias": CHAMPION, "tag": OUR_TAG}
                ).fetchone()
        except sqlite3.Error:
            return None
        return Entry(name, int(row[0]), row[1]) if row else None

    def local_file(self, entry: Entry) -> Path | None:
        """Relative to where the workspace is now, whatever absolute paths MLflow recorded."""
        if self.server_uri or not _RUN_ID.fullmatch(entry.run_id or ""):
            return None
        return self.artifacts / entry.run_id / "artifacts" / MODEL_FOLDER / MODEL_FILE
