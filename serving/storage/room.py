"""Whether there is room to store more."""

import os
import shutil
from pathlib import Path

from sqlalchemy.exc import DBAPIError

from serving.storage.erasure import empty_log
from serving.storage.store import Store
from serving.storage.tables import FileRow

MIN_ROOM_BYTES = 1_000_000


class Room:
    """The room in the workspace and the database.

    Free space says nothing of a quota or of a database server's disk. So once a write has failed for want of
    room, only a trial write shows that there is room again.
    """

    def __init__(self, store: Store, workspace: Path) -> None:
        self._store, self._folders, self._ran_out = store, {workspace}, False
        if store.engine.dialect.name == "sqlite":
            self._folders.add(Path(str(store.engine.url.database)).parent)

    def ran_out(self) -> None:
        """Hear that a write has failed for want of room."""
        self._ran_out = True
        empty_log(self._store.engine)  # The failed write may hold what room there was.

    def is_enough(self) -> bool:
        if any(
            folder.is_dir() and shutil.disk_usage(folder).free < MIN_ROOM_BYTES for folder in self._folders
        ):
            return False
        if self._ran_out:
            self._ran_out = not self._can_write()
        return not self._ran_out

    def _can_write(self) -> bool:
        try:
            with self._store.transaction() as session:
                # Random, so that no database compresses it. No other transaction ever sees it.
                session.add(trial := FileRow(name="", kind="weather", content=os.urandom(MIN_ROOM_BYTES)))
                session.flush()
                session.delete(trial)
        except DBAPIError:
            return False
        finally:
            empty_log(self._store.engine)
        return True
