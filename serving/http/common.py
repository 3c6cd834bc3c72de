"""What the routes share: paging, and how they describe files and errors."""

from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Query
from pydantic import ConfigDict, Field
from sqlalchemy import ColumnElement

from data_contracts.results import Result
from data_contracts.settings import Settings
from serving.http.results import MEDIA_TYPES
from serving.storage.store import RowT, Store

ItemT = TypeVar("ItemT")

NO_SOURCE: dict[str, Any] = {"use_attribute_docstrings": False}
"""For a model made at run time. pydantic would search every module for its docstrings, slowing the start."""


class StoredItem(Result):
    model_config = ConfigDict(from_attributes=True)

    id: str
    name: str
    created_at: datetime


class Page(Result, Generic[ItemT]):
    """Part of a list."""

    model_config = ConfigDict(use_attribute_docstrings=False)  # Each kind of page is made at run time.

    items: list[ItemT]
    total: int = Field(description="How many there are in the whole list.")
    next_offset: int | None = Field(description="The offset of the next page; null on the last.")


class Paging(Settings):
    limit: int = Field(50, ge=1, le=500)
    """The most items to return."""
    offset: int = Field(0, ge=0, le=10**9)
    """How many to skip."""

    def page(self, items: list[ItemT], total: int) -> Page[ItemT]:
        following = self.offset + self.limit
        return Page(items=items, total=total, next_offset=following if following < total else None)

    def newest(
        self, store: Store, table: type[RowT], item: Callable[[RowT], ItemT], *where: ColumnElement[bool]
    ) -> Page[ItemT]:
        rows = store.newest(table, *where, limit=self.limit, offset=self.offset)
        return self.page([item(row) for row in rows], store.count(table, *where))


Paged = Annotated[Paging, Query()]


def gives_files(*endings: str) -> dict[int | str, dict[str, Any]]:
    return {200: {"description": "The file.", "content": {MEDIA_TYPES[ending]: {} for ending in endings}}}
