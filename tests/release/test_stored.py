"""What release 0.1 stored must open whole in every later one. The archive is never made again.

It holds synthetic data, and expected.json holds what that release answered.
"""

import json
import zipfile
from pathlib import Path

import pytest

from data_contracts import InputError, Source
from data_contracts.settings import read_settings
from tests.serving.server import Server
from tools.surface import FILES

SETTINGS = {
    "project.toml": "Project file",
    "scenario.toml": "Scenario file",
    "mapping.toml": "Mapping file",
    "catalogue.toml": "Appliance catalogue",
    "meters.toml": "Meter settings",
    "groups.toml": "Saved wealth groups",
}


@pytest.fixture
def expected(tmp_path, monkeypatch):
    with zipfile.ZipFile(Path(__file__).with_name("stored-0.1.zip")) as archive:
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    return json.loads(Path("expected.json").read_text())


def assert_same(communities, figure, estimates):
    assert [item[figure] for item in communities] == [pytest.approx(item, rel=1e-5) for item in estimates]


@pytest.mark.parametrize("file", SETTINGS)
def test_settings_open_and_a_newer_format_is_refused(expected, file):
    schema, content = FILES[SETTINGS[file]], Path(file).read_bytes()
    assert len(read_settings(file, schema).model_fields_set) > 1
    newer = Source(file, content.replace(b"format_version = 1", b"format_version = 999"))
    with pytest.raises(InputError, match="Upgrade surveyload"):
        read_settings(newer, schema)


def test_models_and_groups_give_the_same_answers(cli, expected):
    assert cli("models", "import", "model.zip", "--name", "copy", "--workspace", "workspace").code == 0
    for name in ("demo", "copy"):
        forecast = cli("predict", "survey.csv", "--model", name, "--workspace", "workspace", "--json").json
        assert_same(forecast["communities"], "kwh_per_day", expected["forecasts"])
    groups = cli("groups", "survey.csv", "--groups", "groups.toml", "--json").json
    assert [item["shares"] for item in groups["communities"]] == [
        item["shares"] for item in expected["groups"]
    ]


def test_the_service_keeps_its_survey_and_ranks_its_study_again(expected, tmp_path):
    with Server(tmp_path / "workspace") as server:
        assert_same(server.result(expected["ranking"])["communities"], "gap_usd", expected["gaps_usd"])
        again = server.http.get(expected["ranking"] + "/result", params={"share": 0.08}).json()
        assert_same(again["communities"], "gap_usd", expected["gaps_usd_at_8_percent"])
        request = {"survey_id": expected["survey_id"], "model": "demo"}
        forecast = server.http.post("/v1/predictions", json=request).json()
        assert_same(forecast["communities"], "kwh_per_day", expected["forecasts"])
