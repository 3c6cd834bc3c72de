"""Connecting to the database, and bringing its tables up to date."""

import ssl
import stat
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, InterfaceError

from data_contracts.errors import DiskFullError, InputError, Problem, is_disk_full
from data_contracts.private_files import close_to_others, make_private_folder

_DRIVERS = {"postgres": "postgresql+pg8000", "postgresql": "postgresql+pg8000"}
_UNVERIFIED_TLS = {"disable": False, "allow": None, "prefer": None, "require": True}
_SQLITE_WAIT_S = 60


def database_url(workspace: Path, chosen: str | None = None) -> URL:
    """The chosen database, else a SQLite file in the workspace."""
    if not chosen:
        return URL.create("sqlite", database=str(workspace / "service.db"))
    fix = "Write postgresql://USER:PASSWORD@HOST/DATABASE, or sqlite:///FILE."
    try:
        url = make_url(chosen)
    except (ArgumentError, ValueError):
        raise InputError(Problem("This is not a database URL", fix, key="--database")) from None
    url = url.set(drivername=_DRIVERS.get(url.drivername, url.drivername))
    is_sqlite_file = url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:")
    if not is_sqlite_file and url.get_backend_name() != "postgresql":
        raise InputError(Problem("Only PostgreSQL and SQLite files can be used", fix, key="--database"))
    return url


def connect(url: URL) -> Engine:
    """An engine whose errors never quote the values that were being stored."""
    if url.get_backend_name() == "sqlite":
        engine = create_engine(url, hide_parameters=True, connect_args={"timeout": _SQLITE_WAIT_S})
        event.listen(engine, "connect", _set_up_sqlite)
        return engine
    url, arguments = _tls_arguments(url)
    try:
        return create_engine(url, hide_parameters=True, pool_pre_ping=True, connect_args=arguments)
    except ImportError as error:
        fix = 'In the surveyload folder, run: pip install ".[postgres]"'
        raise InputError(Problem("The PostgreSQL driver is not installed", fix)) from error


def _tls_arguments(url: URL) -> tuple[URL, dict[str, Any]]:
    """Hosted databases hand out URLs with libpq's `sslmode`, which pg8000 takes as an SSL context."""
    if url.get_driver_name() != "pg8000":
        return url, {}
    if unknown := sorted(set(url.query) - {"sslmode", "sslrootcert", "unix_sock", "application_name"}):
        fix = "Remove it. The URL may have sslmode, sslrootcert, unix_sock and application_name."
        raise InputError(Problem("Unknown option", fix, key="--database", value=unknown[0]))
    mode, root = url.query.get("sslmode", "prefer"), url.query.get("sslrootcert")
    context: ssl.SSLContext | bool | None
    if mode in ("verify-ca", "verify-full"):
        context = ssl.create_default_context(cafile=str(root) if root else None)
        context.check_hostname = mode == "verify-full"
    elif mode in _UNVERIFIED_TLS:
        context = _UNVERIFIED_TLS[str(mode)]
    else:
        fix = "Use disable, prefer, require, verify-ca or verify-full."
        raise InputError(Problem("Unknown sslmode", fix, key="--database", value=str(mode)))
    return url.difference_update_query(["sslmode", "sslrootcert"]), {"ssl_context": context}


def _set_up_sqlite(connection: Any, _: object) -> None:
    # WAL lets requests read while a job writes; FULL puts each commit on disk before it is acknowledged.
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "secure_delete=ON"):
        connection.execute(f"PRAGMA {pragma}")


def migrate(engine: Engine) -> None:
    """Create or upgrade the tables, all or nothing. A database from a later release is left as it is."""
    place = engine.url.render_as_string(hide_password=True)
    try:
        if engine.dialect.name == "sqlite":
            _make_private_file(Path(str(engine.url.database)))
        with engine.begin() as connection:
            if engine.dialect.name == "sqlite":
                connection.exec_driver_sql("BEGIN IMMEDIATE")  # Python's driver would commit each CREATE.
            _upgrade(connection, place)
    except (DBAPIError, OSError) as error:
        if is_disk_full(error):
            problem = Problem("The database's disk is full", "Make room on it, and start again.", file=place)
            raise DiskFullError(problem) from error
        reason = error.orig if isinstance(error, DBAPIError) else error
        fix = "Check --database and --workspace, and that the database is running."
        raise InputError(Problem(f"The database cannot be opened: {reason}", fix, file=place)) from error


def _make_private_file(file: Path) -> None:
    """SQLite gives its log and index the permissions of the database."""
    make_private_folder(file.parent)
    if (
        not file.exists()
    ):  # Opening one that is in use would drop the locks that SQLite holds in this process.
        file.touch(0o660 if file.parent.stat().st_mode & stat.S_ISGID else 0o600)
    for ending in ("", "-wal", "-shm"):
        close_to_others(file.with_name(file.name + ending))


def is_database_away(error: BaseException) -> bool:
    """Whether `error` says that the database has gone, or is held by another program."""
    if not isinstance(error, DBAPIError):
        return False
    details = error.orig.args[0] if error.orig and error.orig.args else None
    return (
        error.connection_invalidated
        or isinstance(error, InterfaceError)
        or getattr(error.orig, "sqlite_errorname", "").startswith("SQLITE_BUSY")
        or (isinstance(details, dict) and details.get("C", "").startswith("57P"))  # Stopping or starting.
    )


def _upgrade(connection: Connection, place: str) -> None:
    # Job workers connect too, and need not wait for these.
    from alembic import command
    from alembic.config import Config
    from alembic.runtime.migration import MigrationContext
    from alembic.script import ScriptDirectory

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "serving.storage:migrations")
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    current = MigrationContext.configure(connection).get_current_revision()
    if current is not None and current not in known:
        message = "This database was written by a later release, or by another program"
        raise InputError(Problem(message, "Upgrade surveyload, or use another database.", file=place))
    command.upgrade(config, "head")
