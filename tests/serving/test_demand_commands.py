"""`train`, `predict`, `groups` and `models`, on synthetic surveys."""

import csv
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from benchmarks.simulated_survey import simulated_records
from data_contracts.project import Project
from data_contracts.survey import read_survey
from serving.output.files.model_card import model_attachments
from serving.usecases.demand import train_survey
from serving.usecases.models import load_model
from training.fitting import trees
from training.registry.connection import mlflow_client
from training.registry.location import Location

MODELS = ["intercept", "ols", "ridge", "lasso", "pcr", "random_forest"]


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """A survey, and a workspace with one model trained on it."""
    folder = tmp_path_factory.mktemp("first")
    table = pd.DataFrame(simulated_records(np.random.default_rng(0), [40] * 3, customer_sd=0.4))
    table.to_csv(folder / "survey.csv", index=False)
    table.drop(columns="kwh_per_day").to_csv(folder / "new.csv", index=False)
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("MLFLOW_TRACKING_URI", raising=False)
        patch.setattr(trees, "TREES", 8)
        train_survey(
            folder / "workspace",
            read_survey(folder / "survey.csv"),
            "lake",
            Project(),
            attach=model_attachments,
            splits=2,
        )
        yield folder


@pytest.fixture
def workspace(first, tmp_path, monkeypatch):
    """A copy at another, awkward path: so every test is also one of a moved workspace."""
    copy = shutil.copytree(first / "workspace", tmp_path / "my 100% #1 modèles")
    monkeypatch.setenv("SURVEYLOAD_HOME", str(copy))
    return copy


def test_training_again_adds_a_version_that_serving_follows(cli, first, workspace):
    before = sorted((first / "workspace").rglob("*"))
    assert load_model(workspace, "lake").version == 1
    result = cli(
        "train", first / "survey.csv", "--name", "lake", "--splits", 2, "--method", "lasso", "--json"
    ).json
    assert (result["version"], list(result["models"])) == (2, MODELS)
    assert result["champion"] == "lasso"
    assert load_model(workspace, "lake").version == 2
    assert sorted((first / "workspace").rglob("*")) == before

    # As MLflow's own pages would move it, unknown to our caches.
    with mlflow_client(Location.of(workspace)) as client:
        client.set_registered_model_alias("lake", "champion", "1")
    assert load_model(workspace, "lake").version == 1
    assert cli("models", "promote", "lake:2", "--json").json["is_champion"]
    listed = cli("models", "--json").json["models"]
    assert [(model["version"], model["is_champion"]) for model in listed] == [(1, False), (2, True)]
    assert cli("predict", first / "new.csv", "--model", "lake:1", "--json").json["model"]["version"] == 1


def test_mlflow_holds_a_run_with_a_child_for_each_model(cli, workspace):
    shown = cli("models", "show", "lake", "--json").json
    with mlflow_client(Location.of(workspace)) as client:
        parent = client.get_run(client.get_model_version_by_alias("lake", "champion").run_id)
        runs = client.search_runs(
            [parent.info.experiment_id], f"tags.mlflow.parentRunId = '{parent.info.run_id}'"
        )
        files = {
            file.path for path in (None, "charts") for file in client.list_artifacts(parent.info.run_id, path)
        }
    children = {run.info.run_name: run for run in runs}
    assert set(children) == {*MODELS, "wealth_groups"}
    assert {run.info.status for run in (parent, *runs)} == {"FINISHED"}
    assert children["ridge"].data.metrics["test_mse"] == shown["models"]["ridge"]["test_mse"]
    assert parent.data.params["data_digest"] == shown["data_digest"] != ""
    assert {"model_card.md", "charts/errors.png", "charts/communities.png", "model"} <= files
    assert "OLS coefficients" in cli("models", "show", "lake").out


def test_every_method_and_built_in_model_forecasts_by_name(cli, first, workspace):
    names = ["built-in", "williams-2017", *(f"lake:1/{method}" for method in MODELS)]
    results = [cli("predict", first / "new.csv", "--model", name, "--json").json for name in names]
    assert [result["model"]["description"].split()[0] for result in results[2:]] == MODELS
    assert len({result["communities"][0]["kwh_per_day"]["mean"] for result in results}) == len(names)
    assert "Plan money on the mean" in cli("predict", first / "new.csv").out


def test_a_listing_gives_verdicts_and_outlives_a_damaged_model(cli, workspace, tmp_path):
    shown, listed = cli("models", "show", "lake", "--json").json, cli("models", "--json").json
    assert listed["verdicts"] == {"lake:1": shown["verdict"]}
    assert listed["recommended"] == ("lake" if shown["verdict"]["better_than_builtin"] else None)
    assert "than the built-in model on 3 communities" in " ".join(cli("models").out.split())
    assert "Always guessing" in cli("models", "show", "lake").out

    damaged = shutil.copytree(workspace, tmp_path / "damaged")
    next(damaged.rglob("model.zip")).write_bytes(b"")
    listed = cli("models", "--workspace", damaged, "--json").json
    assert (len(listed["models"]), listed["verdicts"]) == (1, {})


def test_an_exported_model_forecasts_the_same_after_import(cli, first, workspace, tmp_path):
    assert cli("models", "export", "lake", tmp_path / "lake.zip").code == 0
    assert cli("models", "import", tmp_path / "lake.zip", "--name", "Côte d-1", "--json").json["version"] == 1
    held = cli("models", "import", tmp_path / "lake.zip", "--no-promote", "--json").json
    assert (held["name"], held["version"], held["is_champion"]) == ("lake", 2, False)
    old, new = (
        cli("predict", first / "new.csv", "--model", name, "--json").json for name in ("lake", "Côte d-1")
    )
    assert (old["customers"], old["communities"]) == (new["customers"], new["communities"])


def test_forecasting_imports_neither_mlflow_nor_scikit_learn(first, workspace):
    script = (
        "import sys; from pathlib import Path; from data_contracts.survey import read_survey;"
        "from serving.usecases.models import load_model; from training import predict;"
        "print(len(predict(load_model(Path(sys.argv[1]), 'lake'), read_survey(sys.argv[2])).customers),"
        "sorted({'mlflow', 'sklearn', 'statsmodels', 'matplotlib'} & set(sys.modules)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, workspace, first / "new.csv"], capture_output=True, text=True
    )
    assert done.stdout == "120 []\n", done.stderr


def test_a_tracking_uri_takes_the_place_of_the_workspace(cli, first, monkeypatch, tmp_path):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{first / 'workspace' / 'mlflow' / 'mlflow.db'}")
    assert cli("predict", first / "new.csv", "--model", "lake", "--json").json["model"]["version"] == 1
    assert not (tmp_path / "workspace").exists()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("lak", "Did you mean lake?"),
        ("lake:9", "lake:1"),
        ("../lake", "Unusable model name"),
        ("lake:x", "version"),
        ("lake/forest", "random_forest"),
    ],
)
def test_unknown_models_are_refused(cli, first, workspace, name, words):
    run = cli("predict", first / "new.csv", "--model", name)
    assert run.code == 2
    assert words in run.err


def test_nothing_is_stored_for_a_refused_training_or_a_listing(cli, first, tmp_path):
    assert cli("train", first / "new.csv", "--name", "lake").code == 2
    assert cli("train", first / "survey.csv", "--name", "a/b").code == 2
    assert "built-in model has" in cli("train", first / "survey.csv", "--name", "williams-2017").err
    assert "random_forest" in cli("train", first / "survey.csv", "--name", "a", "--method", "forest").err
    assert cli("models", "list", "--json").json["models"] == []
    assert not (tmp_path / "workspace").exists()


def test_a_damaged_registry_is_an_error_not_a_crash(cli, first, workspace):
    (workspace / "mlflow" / "mlflow.db").write_bytes(b"not a database" * 100)
    run = cli("predict", first / "new.csv", "--model", "lake")
    assert run.code == 2
    assert "registry cannot be used" in run.err


def test_training_from_a_meter_file(cli, first, workspace, tmp_path):
    daily_kwh = pd.read_csv(first / "survey.csv", index_col="customer_id")["kwh_per_day"].iloc[:40]
    times = pd.date_range("2024-03-01", periods=48, freq="h", name="timestamp")
    pd.DataFrame(np.tile(daily_kwh * 1000 / 24, (48, 1)), times, daily_kwh.index).to_csv(
        tmp_path / "meters.csv"
    )
    meters = ("--meters", tmp_path / "meters.csv", "--meter-days", 2)
    assert "--unit" in cli("train", first / "new.csv", "--name", "m", *meters).err
    result = cli(
        "train", first / "new.csv", "--name", "m", "--splits", 1, *meters, "--unit", "Wh", "--json"
    ).json
    assert (result["customers"], result["periods"]) == (40, ["peak", "offpeak"])
    metered = cli("predict", first / "new.csv", *meters, "--unit", "Wh", "--json").json["communities"][0]
    assert metered["kwh_per_day"]["mean"] == pytest.approx(daily_kwh.sum())


def test_meters_can_be_ignored(cli, first):
    blind = cli("predict", first / "survey.csv", "--ignore-meters", "--seed", 1, "--json").json
    assert blind["communities"] == cli("predict", first / "new.csv", "--json").json["communities"]


def test_predict_writes_text_as_text_and_spares_its_input(cli, tmp_path):
    survey = tmp_path / "survey.csv"
    survey.write_text("customer_id,community,lights\n=1+1,[red]$x$,2\n")
    run = cli("predict", survey, "--out", tmp_path / "out.csv", "--chart", tmp_path / "chart.svg")
    assert "[red]$x$" in run.out
    assert "[red]$x$" in (tmp_path / "chart.svg").read_text()
    assert next(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))["customer_id"] == "'=1+1"
    assert cli("predict", survey, "--out", survey).code == 2
    assert survey.read_text().startswith("customer_id,community,lights")


def test_saved_groups_carry_over_to_another_survey(cli, first, workspace, tmp_path):
    pd.read_csv(first / "new.csv").iloc[:10].to_csv(tmp_path / "few.csv", index=False)
    whole = cli("groups", first / "survey.csv", "--save", tmp_path / "groups.toml", "--json").json
    for saved in (("--groups", tmp_path / "groups.toml"), ("--model", "lake")):
        assert (
            cli("groups", tmp_path / "few.csv", *saved, "--json").json["customers"] == whole["customers"][:10]
        )
    assert "Group 4" in cli("groups", first / "survey.csv", "--k", 4).out
    assert cli("groups", first / "survey.csv", "--k", 4, "--model", "lake").code == 2
