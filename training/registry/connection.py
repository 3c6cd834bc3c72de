"""Opening MLflow: a team's server, or a SQLite store in the workspace."""

import logging
import os
import re
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from data_contracts.errors import InputError, Problem
from training.registry.location import Location

EXPERIMENT = "surveyload"
# Left to itself MLflow reports usage, and fetches a catalogue, over the network.
OFFLINE = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}
_DEFAULTS = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",  # Seven would take minutes to report a server that is down.
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}


def store_uri(location: Location) -> str:
    return location.server_uri or _sqlite_uri(location.database)


def _sqlite_uri(path: Path) -> str:
    return f"sqlite:///{quote(path.as_posix(), safe='/: ')}"


@contextmanager
def mlflow_client(location: Location) -> Iterator[Any]:
    """A client whose failures come out as an `InputError`. A local store is made on first use."""
    os.environ.update(OFFLINE)
    for key, value in _DEFAULTS.items():
        os.environ.setdefault(key, value)
    from mlflow import MlflowClient
    from mlflow.exceptions import MlflowException
    from sqlalchemy.exc import SQLAlchemyError

    for name in ("mlflow", "alembic"):
        logging.getLogger(name).setLevel(logging.ERROR)
    try:
        if location.is_empty:
            _create(location)
        elif location.server_uri is None:
            _follow_move(location)
        yield MlflowClient(store_uri(location), store_uri(location))
    except (MlflowException, SQLAlchemyError, sqlite3.Error, OSError) as error:
        # A server's address may hold a password.
        detail = re.sub(r"://[^/\s]*@", "://", str(error)).strip().partition("\n")[0][:300]
        if location.server_uri:
            fix = "Check MLFLOW_TRACKING_URI and its server, or unset it to use the workspace."
            raise InputError(Problem(f"MLflow's server cannot be used: {detail}", fix)) from error
        fix = "Check that you can write to it, restore it from a backup, or choose another workspace."
        message = f"The model registry cannot be used: {detail}"
        raise InputError(Problem(message, fix, file=str(location.folder))) from error


def _create(location: Location) -> None:
    """Built aside and then put in place, so that an interruption or a rival leaves no half-made store."""
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    location.artifacts.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=location.folder, prefix=".new-") as folder:
        draft = Path(folder) / location.database.name
        store = SqlAlchemyStore(_sqlite_uri(draft), location.artifacts.as_uri())
        store.create_experiment(EXPERIMENT, location.artifacts.as_uri())
        store.engine.dispose()
        try:
            with suppress(FileExistsError):
                location.database.hardlink_to(draft)
        except OSError:  # A disk without links, such as a memory stick.
            if not location.database.exists():
                draft.replace(location.database)


def _follow_move(location: Location) -> None:
    """MLflow records absolute paths. After a move or a copy, point them at this workspace's own files."""
    here = location.artifacts.as_uri()
    with closing(sqlite3.connect(location.database, timeout=30)) as database, database:
        query = "SELECT artifact_location FROM experiments WHERE name = ?"
        (recorded,) = database.execute(query, (EXPERIMENT,)).fetchone() or (here,)
        if recorded == here or not os.access(location.database, os.W_OK):
            return
        for table, column in (
            ("experiments", "artifact_location"),
            ("runs", "artifact_uri"),
            ("model_versions", "storage_location"),
        ):
            database.execute(
                f"UPDATE {table} SET {column} = :here || substr({column}, length(:recorded) + 1) "
                f"WHERE substr({column}, 1, length(:recorded)) = :recorded",
                {"here": here, "recorded": recorded},
            )
