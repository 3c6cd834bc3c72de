"""Taking deleted rows out of SQLite's files. PostgreSQL's are its administrator's to look after.

`secure_delete` blanks a row where it lies. Copies stay in the write-ahead log, and in the unused part of
pages that it once passed through. Only rewriting the file removes them all.
"""

import shutil
from pathlib import Path

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError

_READERS_WAIT_MS = 5_000


def mark_for_erasure(connection: Connection) -> None:
    """Note, in the transaction that deletes, that `erase` has work to do. So a crash cannot skip it."""
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("PRAGMA user_version = 1")


def erase(engine: Engine) -> bool:
    """Rewrite the database if it is marked. False if it still is, for want of room or for a long reader."""
    if engine.dialect.name != "sqlite":
        return True
    with engine.connect() as connection:
        if not connection.exec_driver_sql("PRAGMA user_version").scalar():
            return True
        # An empty log shows that nobody is reading, and gives its room back.
        if not empty_log(engine) or not _has_room_for_a_copy(connection):
            return False
        try:
            connection.exec_driver_sql("VACUUM")
            if not empty_log(engine):
                return False
            connection.exec_driver_sql("PRAGMA user_version = 0")
        except DBAPIError:
            empty_log(engine)
            return False
    return True


def empty_log(engine: Engine) -> bool:
    """Move the write-ahead log into the database and cut it to nothing. Tells whether that was done."""
    if engine.dialect.name != "sqlite":
        return True
    with engine.connect() as connection:
        usual_ms = connection.exec_driver_sql("PRAGMA busy_timeout").scalar()
        connection.exec_driver_sql(f"PRAGMA busy_timeout = {_READERS_WAIT_MS}")
        try:
            return not connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").one()[0]
        except DBAPIError:
            return False
        finally:
            connection.exec_driver_sql(f"PRAGMA busy_timeout = {usual_ms}")


def _has_room_for_a_copy(connection: Connection) -> bool:
    pages, unused, page_bytes = (
        connection.exec_driver_sql(f"PRAGMA {name}").scalar_one()
        for name in ("page_count", "freelist_count", "page_size")
    )
    folder = Path(str(connection.engine.url.database)).parent
    return bool(shutil.disk_usage(folder).free > (pages - unused) * page_bytes)
