"""The database's tables. A change here needs a new file in migrations/versions."""

from datetime import UTC, datetime
from typing import Literal
from uuid import uuid4

from sqlalchemy import JSON, DateTime, Dialect, ForeignKey, LargeBinary, String, Text, TypeDecorator
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

Status = Literal["queued", "running", "done", "failed", "cancelled"]
FileKind = Literal["weather", "appliances", "catalogue"]


def now() -> datetime:
    return datetime.now(UTC)


class _UtcTime(TypeDecorator[datetime]):
    """SQLite keeps no time zone, so both databases hold plain UTC."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class Base(DeclarativeBase):
    type_annotation_map = {str: Text, bytes: LargeBinary, datetime: _UtcTime}


class Row(Base):
    __abstract__ = True

    number: Mapped[int] = mapped_column(primary_key=True)  # The order of arrival, which clocks can't give.
    id: Mapped[str] = mapped_column(String(32), unique=True, default=lambda: uuid4().hex)
    name: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)


class SurveyRow(Row):
    """A survey as it was read. The uploaded file, with its other columns, is not kept."""

    __tablename__ = "surveys"

    rows: Mapped[int]
    communities: Mapped[int]
    metered: Mapped[bool]
    currencies: Mapped[list[str]] = mapped_column(JSON)
    mapping: Mapped[str] = mapped_column(deferred=True)
    project: Mapped[str] = mapped_column(deferred=True)
    report: Mapped[str] = mapped_column(deferred=True)
    content: Mapped[bytes] = mapped_column(deferred=True)
    # The survey whose answers this one repeats, with meter readings or a community table added.
    source_id: Mapped[str | None] = mapped_column(
        ForeignKey("surveys.id", ondelete="CASCADE"), index=True, deferred=True
    )


class FileRow(Row):
    """An input that describes no person, kept as uploaded."""

    __tablename__ = "files"

    kind: Mapped[FileKind] = mapped_column(String(16))
    content: Mapped[bytes] = mapped_column(deferred=True)


class JobRow(Row):
    __tablename__ = "jobs"

    kind: Mapped[str] = mapped_column(String(32))
    status: Mapped[Status] = mapped_column(String(16), default="queued", index=True)
    survey_id: Mapped[str | None] = mapped_column(ForeignKey("surveys.id", ondelete="CASCADE"), index=True)
    request: Mapped[str] = mapped_column(deferred=True)
    attempts: Mapped[int] = mapped_column(default=0)
    stage: Mapped[str] = mapped_column(default="")
    done: Mapped[int] = mapped_column(default=0)
    total: Mapped[int] = mapped_column(default=0)
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    problems: Mapped[str | None]
    result: Mapped[str | None] = mapped_column(deferred=True)
    artifact: Mapped[bytes | None] = mapped_column(deferred=True)  # What exports and re-ranking start from.
