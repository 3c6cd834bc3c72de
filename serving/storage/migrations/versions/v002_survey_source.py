"""A survey that was made from another is deleted with it."""

from alembic import op

revision = "002"
down_revision = "001"


def upgrade() -> None:
    # Plain SQL: Alembic would copy SQLite's table and drop the old one, which would delete every job.
    op.execute(
        "ALTER TABLE surveys ADD COLUMN source_id VARCHAR(32) REFERENCES surveys (id) ON DELETE CASCADE"
    )
    op.create_index("ix_surveys_source_id", "surveys", ["source_id"])
    if op.get_bind().dialect.name == "sqlite":
        op.execute("PRAGMA user_version = 1")  # Release 0.1 left traces of deleted surveys: see erasure.py.
