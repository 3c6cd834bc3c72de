import gc
import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from serving.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

# A worker holds every library at once, which the collector would otherwise walk again and again.
gc.set_threshold(100_000)


# Workers take groups in this order. While the service compiles the kernels, the other worker needs none.
_FOLDERS_FIRST = ("http", "training", "data_contracts")


def _turn(item):
    folders = item.nodeid.split("/")
    return next((turn for turn, name in enumerate(_FOLDERS_FIRST) if name in folders), len(_FOLDERS_FIRST))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share costly fixtures share a worker: a file's tests, and all that use the one server."""
    for item in items:
        group = "service" if item.path.parent.name == "http" else item.path.stem
        item.add_marker(pytest.mark.xdist_group(group))
    items.sort(key=_turn)
    gc.freeze()  # What is imported stays, and pytest's own collections need not walk it.


@pytest.fixture(scope="session")
def real_data():
    """The folder of other people's data, which is not part of the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real data sets are not in ../shared/data")
    return folder


@pytest.fixture(autouse=True)
def _own_workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("SURVEYLOAD_HOME", str(tmp_path / "workspace"))
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capsys):
    """Run the command in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run
