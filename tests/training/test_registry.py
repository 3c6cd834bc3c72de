"""The registry beside other teams' models, without its server, and as MLflow itself loads it."""

import errno
import json
import os
import shutil
import socket
import stat
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.simulated_survey import simulated_records
from data_contracts.errors import DiskFullError, InputError, UnavailableError
from data_contracts.survey import read_survey, survey_from_records
from training import predict, train_model
from training.registry import connection, store, ui
from training.registry.connection import mlflow_client, store_uri
from training.registry.location import Location, check_name
from training.registry.store import Registry, UnknownModel


def customers(seed, sizes):
    table = pd.DataFrame(simulated_records(np.random.default_rng(seed), sizes))
    return table.assign(extra_rooms=(1 + table["kwh_per_day"].rank() // 20).astype(int))


@pytest.fixture(scope="module")
def lake():
    return train_model(survey_from_records(customers(0, [40] * 3).to_dict("records")), "lake", splits=1)


@pytest.fixture(scope="module")
def first(tmp_path_factory, lake):
    workspace = tmp_path_factory.mktemp("registry") / "home" / "workspace"
    Registry(Location(workspace / "mlflow")).add(lake, {})
    return workspace


@pytest.fixture
def registry(first, tmp_path):
    return Registry(Location(shutil.copytree(first, tmp_path / "copy") / "mlflow"))


def named(trained, name):
    return replace(trained, model=trained.model.model_copy(update={"name": name}))


def test_a_new_workspace_is_private(first):
    assert {stat.S_IMODE(path.stat().st_mode) for path in (first, first / "mlflow")} == {0o700}


def test_another_teams_model_is_neither_touched_nor_listed(registry, lake):
    ours = registry.find("lake")
    with mlflow_client(registry.location) as client:
        for name in ("churn", "empty"):
            client.create_registered_model(name)
        client.create_model_version("churn", "file:///theirs")
        client.set_registered_model_alias("churn", "champion", "1")
        # As release 0.1 would have added to it.
        client.create_model_version("churn", "file:///ours", ours.run_id, tags={"surveyload": "0.1.0"})
        runs = len(client.search_runs([client.get_experiment_by_name("surveyload").experiment_id]))

        for attempt in (
            lambda: registry.add(named(lake, "churn"), {}),
            lambda: registry.add(named(lake, "empty"), {}),
            lambda: registry.check_reachable("churn"),
            lambda: registry.promote(registry.find("churn", 2)),
        ):
            with pytest.raises(InputError, match=r"surveyload did not make.*Choose another name"):
                attempt()
        assert int(client.get_model_version_by_alias("churn", "champion").version) == 1
        assert len(client.search_model_versions()) == 3
        assert len(client.search_runs([client.get_experiment_by_name("surveyload").experiment_id])) == runs
    assert [version.name for version in registry.versions()] == ["lake"]
    with pytest.raises(UnknownModel):
        registry.find("churn")


def test_a_model_of_the_first_release_is_ours_whatever_its_description(registry, lake):
    with mlflow_client(registry.location) as client:
        client.delete_registered_model_tag("lake", "surveyload")
        client.update_registered_model("lake", "For the northern lots")
    assert registry.add(lake, {}).version == 2


def test_a_name_may_be_in_any_script():
    assert check_name("नेपाल गाउँ") == "नेपाल गाउँ"


@pytest.mark.parametrize("listens", [False, True])
def test_a_server_that_refuses_or_never_answers_is_unavailable(tmp_path, monkeypatch, listens):
    monkeypatch.setattr(connection, "ANSWER_WITHIN_S", 0.1)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        registry = Registry(Location(tmp_path, f"http://me:secret@127.0.0.1:{port.getsockname()[1]}"))
        with pytest.raises(UnavailableError, match="MLflow's server cannot be used") as raised:
            registry.versions()
    assert "secret" not in str(raised.value)


def test_a_loaded_model_is_served_while_the_server_is_away_and_follows_it_again(registry, lake, monkeypatch):
    registry.add(lake, {}, promote=False)
    remote = Registry(Location(Path("unused"), store_uri(registry.location)))
    monkeypatch.setattr(store, "_SERVER_RECHECK_S", 1e-9)
    loaded, asked = remote.load(remote.find("lake")), []

    def away(*_):
        asked.append(1)
        raise ConnectionRefusedError

    with monkeypatch.context() as patch:
        patch.setattr("mlflow.MlflowClient", away)
        assert [remote.load(remote.find("lake")) for _ in range(3)] == [loaded] * 3
        assert len(asked) == 1
        assert remote.load(remote.find("lake", 1)) is loaded
        with pytest.raises(UnavailableError):
            remote.find("lake", 2)

    with mlflow_client(registry.location) as client:
        client.set_registered_model_alias("lake", "champion", "2")
    monotonic = store.time.monotonic
    monkeypatch.setattr(store.time, "monotonic", lambda: monotonic() + 11)
    assert remote.find("lake").version == 2


def test_a_full_disk_registers_nothing(registry, lake, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(DiskFullError):
        registry.add(lake, {})
    assert len(registry.versions()) == 1


def test_our_loading_ignores_the_loader_that_mlmodel_names(registry, lake):
    entry = registry.find("lake")
    folder = registry.location.local_file(entry).parent
    assert {path.suffix for path in folder.iterdir()} == {"", ".json", ".txt", ".yaml", ".zip"}
    (folder / "MLmodel").write_text("flavors: {python_function: {loader_module: no_such_module}}")
    assert registry.load(entry).report == lake.report


IN_A_NOTEBOOK = """
import json, logging, os, sys
from pathlib import Path
from training.registry.location import Location
from training.registry.store import Registry

def state():
    loggers = map(logging.getLogger, ("", "mlflow", "alembic", "sqlalchemy.engine"))
    ours = {name for name in os.environ if name.startswith("MLFLOW_")}
    kinds = lambda item: {type(handler) for handler in item.handlers} - {logging.NullHandler}
    return [(item.level, kinds(item), item.propagate) for item in loggers], ours

loggers, variables = state()
Registry(Location(Path(sys.argv[1]))).versions()
assert state() == (loggers, variables | {"MLFLOW_DISABLE_TELEMETRY", "MLFLOW_MODEL_CATALOG_URI"}), state()

import mlflow, pandas
from mlflow.pyfunc.scoring_server import invocations

mlflow.set_tracking_uri(sys.argv[2])
model = mlflow.pyfunc.load_model("models:/lake@champion")
table = pandas.read_csv(sys.argv[3])
params = {"months_connected": 24, "units_per_usd": ["KES=130"]}
direct = model.predict(table.set_axis(table.index + 100), params)
request = {"dataframe_split": json.loads(table.to_json(orient="split", index=False)), "params": params}
served = invocations(json.dumps(request), "application/json", model, model.metadata.get_input_schema())
print(json.dumps({
    "direct": direct.to_dict("index"),
    "served": json.loads(served.response)["predictions"],
    "example": len(model.predict(model.input_example)),
    "outputs": model.metadata.get_output_schema().input_names(),
}))
"""


def test_mlflow_gives_our_forecasts_and_we_leave_its_settings_alone(registry, lake, tmp_path):
    table = customers(1, [4, 3]).drop(columns="kwh_per_day").assign(currency="KES", monthly_airtime_spend=260)
    table.loc[2, ["lights", "customer_type", "bank_account"]] = None
    table.to_csv(file := tmp_path / "new.csv", index=False)
    location = registry.location
    command = [sys.executable, "-c", IN_A_NOTEBOOK, location.folder, store_uri(location), file]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("MLFLOW_")}
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr

    assert "extra_rooms" in [question.column for question in lake.model.questions]
    ours = predict(lake.model, read_survey(file, units_per_usd={"KES": 130}), months_connected=24).customers
    expected = [
        {"customer_id": item.customer_id, "community": item.community}
        | {f"kwh_per_day_{name}": value for name, value in item.kwh_per_day}
        | {"tier": item.tier}
        for item in ours
    ]
    assert json.loads(done.stdout) == {
        "direct": {str(100 + row): item for row, item in enumerate(expected)},
        "served": expected,
        "example": 2,
        "outputs": list(expected[0]),
    }


def test_on_windows_the_pages_run_as_a_child_whose_exit_is_ours(tmp_path, monkeypatch):
    popen = subprocess.Popen
    monkeypatch.setattr("platform.system", lambda: "Windows")
    monkeypatch.setattr(os, "execve", lambda *_: pytest.fail("Windows cannot replace a process"))
    monkeypatch.setattr(subprocess, "Popen", lambda _, env: popen([sys.executable, "-c", "exit(7)"], env=env))
    with pytest.raises(SystemExit, match="7"):
        ui.become_ui(Location(tmp_path), 5000)
