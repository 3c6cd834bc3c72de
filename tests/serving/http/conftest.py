"""One server and one finished ranking serve most of these tests, since each takes seconds to make."""

import pytest

from tests.serving.server import VILLAGE, Server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("service") / "workspace") as server:
        yield server
    assert '"event": "fault"' not in server.log


@pytest.fixture(scope="session")
def http(server):
    return server.http


@pytest.fixture(scope="session")
def survey_id(server):
    return server.upload(project=VILLAGE["project.toml"])


@pytest.fixture(scope="session")
def ranked(server, survey_id):
    """A finished ranking's address."""
    address = server.start("rankings", survey_id=survey_id, samples=32, seed=5)
    server.result(address)
    return address


@pytest.fixture(scope="session")
def village_files(tmp_path_factory):
    """The same survey, as arguments for a command."""
    folder = tmp_path_factory.mktemp("village")
    for name, content in VILLAGE.items():
        (folder / name).write_bytes(content)
    return folder / "survey.csv", "--project", folder / "project.toml"
