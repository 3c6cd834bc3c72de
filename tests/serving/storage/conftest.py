import os
from uuid import uuid4

import pytest

from serving.storage.database import connect, database_url, migrate
from serving.storage.store import Store
from tests.serving.services import skip_without


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        yield database_url(tmp_path / "work space?#%")
        return
    if not (chosen := os.environ.get("SURVEYLOAD_TEST_POSTGRES")):
        skip_without("no PostgreSQL: set SURVEYLOAD_TEST_POSTGRES to a server's URL, as .ci/services.sh does")
    server, name = connect(database_url(tmp_path, chosen)), f"test_{uuid4().hex}"
    with server.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        yield server.url.set(database=name)
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
    server.dispose()


@pytest.fixture
def engine(url):
    engine = connect(url)
    yield engine
    engine.dispose()


@pytest.fixture
def store(engine):
    migrate(engine)
    return Store(engine)
