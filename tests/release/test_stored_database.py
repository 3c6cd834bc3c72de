"""The service's database at each revision opens whole. The archives hold synthetic data, and never change."""

import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from serving.http.app import create_app
from serving.http.config import Config
from tests.serving.services import wait_for


def unpack(name, folder):
    with zipfile.ZipFile(Path(__file__).with_name(name)) as archive:
        archive.extractall(folder)
    return json.loads((folder / "expected.json").read_text())


def service(workspace):
    return TestClient(create_app(Config(workspace)), base_url="http://localhost")


def test_revision_2_keeps_its_surveys_their_link_and_its_job(tmp_path):
    expected, client = unpack("stored-0.2-database.zip", tmp_path), service(tmp_path)
    forecast = client.post("/v1/predictions", json={"survey_id": expected["joined_id"]}).json()
    # Its two meters read 10 and 25 Wh in every hour.
    assert forecast["communities"][0]["kwh_per_day"]["mean"] == pytest.approx(24 * 0.035)
    assert client.get(expected["job"]).json()["result"]["communities"][0]["gap_usd"] == 10 * (500 - 300)
    assert client.delete(f"/v1/surveys/{expected['survey_id']}").status_code == 204
    assert client.get("/v1/surveys").json()["total"] == 0


def test_revision_1_keeps_its_jobs_and_loses_the_traces_of_what_it_had_deleted(tmp_path):
    expected, file = unpack("stored-0.1.zip", tmp_path), tmp_path / "workspace" / "service.db"
    with closing(sqlite3.connect(file)) as database:
        database.executescript(
            "PRAGMA secure_delete = OFF; INSERT INTO files VALUES (9, 'x', 'Zanzamo', 0, 'weather', '');"
            "DELETE FROM files WHERE number = 9;"
        )
    assert b"Zanzamo" in file.read_bytes()
    with service(file.parent) as client:
        assert client.get(expected["ranking"]).json()["status"] == "done"
        wait_for(lambda: b"Zanzamo" not in file.read_bytes())
