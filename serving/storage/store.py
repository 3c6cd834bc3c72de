"""Adding, finding, listing and deleting rows. Each call is one transaction."""

import re
from collections.abc import Sequence
from typing import TypeVar

from sqlalchemy import ColumnElement, Engine, delete, func, literal, select
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import InstrumentedAttribute, sessionmaker

from serving.storage.tables import Row

RowT = TypeVar("RowT", bound=Row)
ValueT = TypeVar("ValueT")

_ID = re.compile("[0-9a-f]{32}")
_UNSTORABLE = re.compile("[\x00-\x1f\ud800-\udfff]")
MAX_NAME_LENGTH = 200


class NotFoundError(LookupError):
    """Nothing has this id. It never had, or it was deleted."""


class Store:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.transaction = sessionmaker(engine, expire_on_commit=False).begin

    def is_reachable(self) -> bool:
        try:
            with self.engine.connect() as connection:
                connection.execute(select(literal(1)))
        except (DBAPIError, OSError):
            return False
        return True

    def add(self, row: RowT) -> RowT:
        """On return the row is on disk."""
        row.name = _UNSTORABLE.sub(" ", row.name)[:MAX_NAME_LENGTH]
        with self.transaction() as session:
            session.add(row)
        return row

    def get(self, table: type[RowT], id: str, *where: ColumnElement[bool]) -> RowT:
        """A row without its large columns; `read` gives those."""
        with self.transaction() as session:
            row = session.scalar(select(table).where(_has_id(table, id), *where))
        if row is None:
            raise NotFoundError(table.__tablename__)
        return row

    def read(self, column: InstrumentedAttribute[ValueT], id: str) -> ValueT:
        table: type[Row] = column.class_  # type: ignore[assignment]
        with self.transaction() as session:
            found = session.execute(select(column).where(_has_id(table, id))).first()
        if found is None:
            raise NotFoundError(table.__tablename__)
        return found[0]

    def count(self, table: type[Row], *where: ColumnElement[bool]) -> int:
        with self.transaction() as session:
            return session.scalar(select(func.count()).select_from(table).where(*where)) or 0

    def newest(
        self, table: type[RowT], *where: ColumnElement[bool], limit: int, offset: int = 0
    ) -> Sequence[RowT]:
        query = select(table).where(*where).order_by(table.number.desc()).limit(limit).offset(offset)
        with self.transaction() as session:
            return session.scalars(query).all()

    def delete(self, table: type[Row], id: str, *where: ColumnElement[bool]) -> None:
        """Deleting a survey deletes its jobs and their results too."""
        with self.transaction() as session:
            if not session.scalar(delete(table).where(_has_id(table, id), *where).returning(table.id)):
                raise NotFoundError(table.__tablename__)


def _has_id(table: type[Row], id: str) -> ColumnElement[bool]:
    # PostgreSQL raises on some text (a NUL), where the right answer is "not found".
    return table.id == (id if _ID.fullmatch(id) else "")
