"""Opening MLflow: a team's server, or a SQLite store in the workspace."""

import os
import re
import sqlite3
import tempfile
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from data_contracts.errors import DiskFullError, Problem, UnavailableError, is_disk_full
from data_contracts.private_files import make_private_folder, make_workspace
from training.registry.location import Location

EXPERIMENT = "surveyload"
# Left to itself MLflow reports usage, and fetches a catalogue, over the network.
OFFLINE = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}
ANSWER_WITHIN_S = 3
_WHILE_IN_USE = {
    "MLFLOW_CONFIGURE_LOGGING": "false",  # Its import would replace the handlers of other libraries' loggers.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",  # Seven would take minutes to report a server that has gone.
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "30",
    "MLFLOW_UV_AUTO_DETECT": "false",  # It would copy the current folder's project files into the model.
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}


class _Environment:
    """MLflow takes its settings from the environment alone. Ours stand there only while we are calling it."""

    def __init__(self) -> None:
        self._lock, self._users, self._added = threading.Lock(), 0, dict[str, str]()

    def __enter__(self) -> None:
        with self._lock:
            os.environ.update(OFFLINE)  # These stay, since its background threads outlast the call.
            if not self._users:
                self._added = {key: value for key, value in _WHILE_IN_USE.items() if key not in os.environ}
                os.environ.update(self._added)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                for key in self._added:
                    os.environ.pop(key, None)


_our_settings = _Environment()


def store_uri(location: Location) -> str:
    return location.server_uri or _sqlite_uri(location.database)


def _sqlite_uri(path: Path) -> str:
    return f"sqlite:///{quote(path.as_posix(), safe='/: ')}"


@contextmanager
def mlflow_client(location: Location) -> Iterator[Any]:
    """A client whose failures come out as `UnavailableError` or `DiskFullError`.

    A local store is made on first use.
    """
    with _our_settings:
        from mlflow import MlflowClient
        from mlflow.exceptions import MlflowException
        from sqlalchemy.exc import SQLAlchemyError

        try:
            if location.server_uri is None:
                make_workspace(location.folder.parent)
                _create(location) if location.is_empty else _follow_move(location)
            elif location.server_uri.startswith(("http://", "https://")):
                _check_it_answers(location.server_uri)
            yield MlflowClient(store_uri(location), store_uri(location))
        except (MlflowException, SQLAlchemyError, sqlite3.Error, OSError) as error:
            raise _explained(error, location) from error


def _check_it_answers(uri: str) -> None:
    """One short try first, since a real call must be patient enough for a large search."""
    from mlflow.utils.credentials import get_default_host_creds
    from mlflow.utils.rest_utils import http_request

    http_request(get_default_host_creds(uri), "/health", "GET", max_retries=0, timeout=ANSWER_WITHIN_S)


def _explained(error: Exception, location: Location) -> DiskFullError | UnavailableError:
    if is_disk_full(error):
        fix = "Make room on the disk, and try again."
        return DiskFullError(Problem("The model registry has no room", fix, file=str(location.folder)))
    # A server's address may hold a password.
    detail = re.sub(r"://[^/\s]*@", "://", str(error)).strip().partition("\n")[0][:300]
    if location.server_uri:
        fix = "Check MLFLOW_TRACKING_URI and its server, or unset it to use the workspace."
        return UnavailableError(Problem(f"MLflow's server cannot be used: {detail}", fix))
    fix = "Check that you can write to it, restore it from a backup, or choose another workspace."
    message = f"The model registry cannot be used: {detail}"
    return UnavailableError(Problem(message, fix, file=str(location.folder)))


def _create(location: Location) -> None:
    """Built aside and then put in place, so that an interruption or a rival leaves no half-made store."""
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    make_private_folder(location.artifacts)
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
