"""What release 0.1 stored, on today's pages."""

import json
import zipfile
from pathlib import Path

from fastapi.testclient import TestClient

from serving.http.app import create_app
from serving.http.config import Config


def test_its_survey_and_ranking_show_and_can_be_compared(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[2] / "release" / "stored-0.1.zip") as archive:
        archive.extractall(tmp_path)
    expected = json.loads((tmp_path / "expected.json").read_text())
    run, app = expected["ranking"].rpartition("/")[2], create_app(Config(tmp_path / "workspace"))
    http = TestClient(app, base_url="http://localhost")
    for path, said in {
        f"/surveys/{expected['survey_id']}": "The form starts from the run",
        f"/runs/{run}": "understates the need for subsidy",
        f"/runs/{run}/community?place=1": "understates the need for subsidy",
        f"/runs/{run}/download?format=project": "An earlier release made the run",
        f"/compare?before={run}&after={run}": "No community changed place",
    }.items():
        assert said in http.get(path).text, path
    assert "HOMER" not in http.get(f"/runs/{run}/community?place=1").text
    first = http.get(f"/v1/rankings/{run}/comparison?against={run}").json()["communities"][0]["before"]
    stored = http.get(f"/v1/rankings/{run}").json()["result"]["communities"][0]
    assert first["grant_per_customer_usd"]["p95"] == stored["grant_usd"]["p95"] / stored["customers"] > 0
    app.state.service.store.engine.dispose()
