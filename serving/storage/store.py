"""Adding, finding, listing and deleting rows. Each call is one transaction."""

import re
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from sqlalchemy import ColumnElement, Engine, delete, func, literal, select, update
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import InstrumentedAttribute, sessionmaker

from data_contracts.errors import Problem, UnavailableError
from serving.storage.erasure import erase, mark_for_erasure
from serving.storage.tables import Row, SurveyRow

RowT = TypeVar("RowT", bound=Row)
ValueT = TypeVar("ValueT")

_ID = re.compile("[0-9a-f]{32}")
_UNSTORABLE = re.compile("[\x00-\x1f\ud800-\udfff]")
MAX_NAME_LENGTH = 200


class NotFoundError(LookupError):
    """Nothing has this id. It never had, or it was deleted."""


class Store:
    def __init__(self, engine: Engine, after_delete: Callable[[type[Row]], None] = lambda _: None) -> None:
        """`after_delete` removes what is kept of deleted rows outside the database."""
        self.engine, self._after_delete = engine, after_delete
        self._erasing = threading.Lock()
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
        row.name = _storable(row.name)
        parent_id = getattr(row, "survey_id", None) or getattr(row, "source_id", None)
        try:
            with self.transaction() as session:
                session.add(row)
        except DBAPIError:
            if parent_id:  # Drivers name a broken foreign key differently, so look for ourselves.
                self.get(SurveyRow, parent_id)
            raise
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

    def rename(self, table: type[RowT], id: str, name: str, *where: ColumnElement[bool]) -> RowT:
        with self.transaction() as session:
            session.execute(update(table).where(_has_id(table, id), *where).values(name=_storable(name)))
        return self.get(table, id, *where)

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
        """A survey goes with its jobs, their results and the surveys made from it, and leaves no trace."""
        with self._erasing, self.transaction() as session:
            if not session.scalar(delete(table).where(_has_id(table, id), *where).returning(table.id)):
                raise NotFoundError(table.__tablename__)
            if table is SurveyRow:
                mark_for_erasure(session.connection())
        self._after_delete(table)
        if table is SurveyRow and not self.erase_deleted():
            message = "The survey is deleted, but not yet erased from the database's files"
            fix = "That follows by itself once the disk has room and no other program is reading them."
            raise UnavailableError(Problem(message, fix))

    def erase_deleted(self) -> bool:
        """Finish any erasure that is due. Tells whether none is left."""
        with self._erasing:
            return erase(self.engine)


def _storable(name: str) -> str:
    return _UNSTORABLE.sub(" ", name)[:MAX_NAME_LENGTH]


def _has_id(table: type[Row], id: str) -> ColumnElement[bool]:
    # PostgreSQL raises on some text (a NUL), where the right answer is "not found".
    return table.id == (id if _ID.fullmatch(id) else "")
