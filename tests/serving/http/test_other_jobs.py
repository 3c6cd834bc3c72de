import io
import json
import tomllib

import openpyxl
import pytest

from serving.examples import nepal, rwanda
from tests.serving.server import VILLAGE, problem


def test_every_example_in_the_openapi_document_works(server, http):
    survey_id = server.upload(b"\n".join(VILLAGE["metered.csv"].splitlines()[:41]))
    document = http.get("/openapi.json").json()
    tried = 0
    for path, methods in document["paths"].items():
        content = methods.get("post", {}).get("requestBody", {}).get("content", {}).get("application/json")
        if not content:
            continue
        for example in document["components"]["schemas"][content["schema"]["$ref"].split("/")[-1]][
            "examples"
        ]:
            answer = http.post(path, json=json.loads(json.dumps(example).replace("SURVEY_ID", survey_id)))
            assert answer.status_code in (200, 202), answer.text
            # One at a time, so that a second worker need not import all that training takes.
            assert server.result(answer.headers["location"]) if answer.status_code == 202 else answer.json()
            tried += 1
    assert tried >= 11


def test_a_viability_table_gives_the_gap_by_hand(server, http):
    answer = http.post("/v1/viability-tables/from-file", files={"file": nepal.files()["groups.csv"]})
    gaps_usd = {
        item["community"]: item["gap_usd"]
        for item in server.result(answer.headers["location"])["communities"]
    }
    assert gaps_usd["Jahada"] == 24 * (440 - 648) + 35 * (715 - 732) + 41 * (1280 - 864)


def test_a_load_from_an_appliance_table_is_exported(server, http):
    table = "appliance,customers,quantity,power_w,windows\nbeacon,10,2,50,00:00-24:00\n"
    file = http.post("/v1/files", files={"file": ("beacons.csv", table)}, data={"kind": "appliances"})
    assert file.status_code == 201, file.text
    job = server.start("load-profiles", appliances_id=file.json()["id"], days=2)
    assert server.result(job)["kwh_per_day"] == pytest.approx(10 * 2 * 0.05 * 24)
    header, *rows = http.get(f"{job}/export").text.splitlines()
    assert (header, [float(row.split(",")[1]) for row in rows]) == ("timestamp,load_kw", [1.0] * 48)
    assert "one year" in problem(http.get(f"{job}/export?format=homer"), 409)["detail"]


def test_a_simulation_is_that_of_the_command_and_its_cash_flow_adds_up(server, http, cli, tmp_path):
    scenario = rwanda.files()["hybrid-small.toml"]
    (tmp_path / "scenario.toml").write_bytes(scenario)
    job = server.start(
        "simulations", scenario=tomllib.loads(scenario.decode()), samples=16, seed=3, cash_flow=True
    )
    result = server.result(job)
    assert result == cli("simulate", tmp_path / "scenario.toml", "--samples", 16, "--seed", 3, "--json").json

    header, *rows = openpyxl.load_workbook(io.BytesIO(http.get(f"{job}/export").content))["Cash flow"].values
    present_usd = sum(row[header.index("present_value_usd")] for row in rows)
    assert present_usd == pytest.approx(result["equity_npv_usd"]["mean"], rel=1e-6)
    problem(http.get(f"{job}/export?format=dispatch"), 409)


def test_a_sizing_on_samples_spreads_each_designs_npv(server):
    sizing = {"pv_kwp": [6, 10], "battery_kwh": [30], "inverter_kw": [5], "generators_kw": [[]]}
    scenario = {"years": 2, "loads": [{"profile_kw": [1] * 24, "tariff_per_kwh": 0.8}], "sizing": sizing}
    designs = server.result(server.start("sizings", scenario=scenario, samples=8))["designs"]
    assert sorted(item["design"]["pv_kwp"] for item in designs) == [6, 10]
    assert all(item["downside_npv_usd"] < item["upside_npv_usd"] for item in designs)


def test_a_failed_job_carries_its_problems(server, survey_id):
    job = server.job_when(
        server.start("load-profiles", survey_id=survey_id, community="Atlantis"), lambda _: False
    )
    assert (job["status"], job["result"], job["problems"][0]["value"]) == ("failed", None, "Atlantis")


def test_a_job_is_found_only_under_its_own_kind(http, ranked):
    problem(http.delete(ranked.replace("rankings", "trainings")), 404)
    assert {job["kind"] for job in http.get("/v1/rankings").json()["items"]} == {"ranking"}
