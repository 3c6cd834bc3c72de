import socket

import pytest
from alembic import op
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect

from data_contracts.errors import InputError
from serving.storage.database import connect, database_url, migrate
from serving.storage.tables import Base, FileRow


def test_the_migrations_build_the_tables_that_the_code_expects(store):
    with store.engine.connect() as connection:
        differences = compare_metadata(MigrationContext.configure(connection), Base.metadata)
        if connection.dialect.name == "sqlite":
            # SQLAlchemy overlooks ON DELETE in a column that was added later, so SQLite itself is asked.
            (key,) = connection.exec_driver_sql("PRAGMA foreign_key_list(surveys)").mappings()
            assert (key["from"], key["table"], key["on_delete"]) == ("source_id", "surveys", "CASCADE")
            differences = [
                (kind, item)
                for kind, item in differences
                if not (kind.endswith("_fk") and item.table.name == "surveys")
            ]
    assert differences == []


def test_a_second_start_keeps_the_data(store):
    row = store.add(FileRow(kind="weather", name="lodwar.csv", content=b"sun"))
    migrate(store.engine)
    assert store.read(FileRow.content, row.id) == b"sun"


def test_an_interrupted_migration_leaves_nothing_half_made(engine, monkeypatch):
    create_table = op.create_table

    def stop_at_jobs(name, *columns):
        if name == "jobs":
            raise KeyboardInterrupt
        create_table(name, *columns)

    with monkeypatch.context() as patch:
        patch.setattr(op, "create_table", stop_at_jobs)
        with pytest.raises(KeyboardInterrupt):
            migrate(engine)
    assert inspect(engine).get_table_names() == []


def test_a_database_from_a_later_release_is_refused(store):
    with store.engine.begin() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '999'")
    with pytest.raises(InputError, match=r"later release.*Upgrade surveyload"):
        migrate(store.engine)


@pytest.mark.parametrize("scheme", ["postgres", "postgresql", "postgresql+pg8000"])
def test_plain_postgresql_urls_use_our_driver(scheme, tmp_path):
    assert database_url(tmp_path, f"{scheme}://me@127.0.0.1/db").drivername == "postgresql+pg8000"


@pytest.mark.parametrize("chosen", ["service.db", "mysql://127.0.0.1/db", "sqlite://", "sqlite:///:memory:"])
def test_other_urls_are_refused_with_the_forms_that_work(chosen, tmp_path):
    with pytest.raises(InputError, match=r"--database.*postgresql://USER"):
        database_url(tmp_path, chosen)


def test_a_database_that_is_down_is_named_without_its_password(tmp_path):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # Held but not listening, so that it refuses.
        chosen = f"postgresql://me:hunter2@127.0.0.1:{ours.getsockname()[1]}/db?sslmode=require"
        with pytest.raises(InputError, match="cannot be opened") as caught:
            migrate(connect(database_url(tmp_path, chosen)))
    assert "127.0.0.1" in str(caught.value)
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("option", ["sslmode=requir", "colour=blue"])
def test_a_mistyped_option_is_not_ignored(option, tmp_path):
    with pytest.raises(InputError, match="--database: Unknown"):
        connect(database_url(tmp_path, f"postgresql://me@127.0.0.1/db?{option}"))
