import csv
import io

import numpy as np
import openpyxl
import pytest

from serving.jobs.inputs import merged
from tests.serving.server import problem

TWO = b"community,lights,monthly_expenditure\n" + b"".join(
    b"%s,%d,%d\n" % (name, 1 + row % 4, spend + row)
    for name, spend in ((b"Mto", 40), (b"Ziwa", 90))
    for row in range(12)
)


def gaps_usd(ranking):
    return {item["community"]: item["gap_usd"]["p50"] for item in ranking["communities"]}


def assert_same_figures(ours, theirs):
    """The service simulates more years than are assessed, which may move the last digits of a sum."""
    assert [item["community"] for item in ours["communities"]] == [
        item["community"] for item in theirs["communities"]
    ]
    for one, other in zip(ours["communities"], theirs["communities"], strict=True):
        assert (one["design"], one["funded"]) == (other["design"], other["funded"])
        for figure in ("kwh_per_day", "cost_usd", "potential_usd", "gap_usd", "grant_usd"):
            assert one[figure] == pytest.approx(other[figure], rel=1e-4, abs=0.5)


def test_the_result_is_that_of_the_command(server, ranked, village_files, cli):
    command = cli("rank", *village_files, "--samples", 32, "--seed", 5, "--json").json
    assert_same_figures(server.result(ranked), command)


def test_ranking_again_equals_a_new_run_and_starts_no_job(server, http, survey_id, ranked):
    jobs = http.get("/v1/jobs").json()["total"]
    again = http.get(
        f"{ranked}/result", params={"lifetime_years": 22, "discount_rate": 0.03, "budget_usd": 30_000}
    ).json()
    assert http.get("/v1/jobs").json()["total"] == jobs
    assert gaps_usd(again) != gaps_usd(server.result(ranked))

    project = {
        "ability_to_pay": {"lifetime_years": 22, "discount_rate": 0.03},
        "ranking": {"budget_usd": 30_000},
    }
    assert_same_figures(
        again,
        server.result(server.start("rankings", survey_id=survey_id, samples=32, seed=5, project=project)),
    )


def test_a_ranking_too_large_to_rank_again_still_gives_its_result(server, http):
    rows = b"".join(b"Village %d,2,%d\n" % (place, 40 + place) for place in range(16) for _ in range(5))
    survey_id = server.upload(b"community,lights,monthly_expenditure\n" + rows)
    address = server.start("rankings", survey_id=survey_id, samples=10_000, quick=True)
    assert len(server.result(address)["communities"]) == 16
    assert http.get(f"{address}/export", params={"format": "csv"}).text.count("Village") == 16
    refusal = problem(http.get(f"{address}/result", params={"share": 0.03}), 409)
    assert "Run it again with the new assumptions" in refusal["detail"]


def test_every_export_holds_the_ranking_with_its_changes(http, ranked):
    expected = gaps_usd(http.get(f"{ranked}/result?share=0.02").json())

    def export(format):
        answer = http.get(f"{ranked}/export", params={"format": format, "share": 0.02})
        assert (
            f'attachment; filename="Six-synthetic-villages-ranking.{format}"'
            in answer.headers["content-disposition"]
        )
        return answer

    header, *rows = openpyxl.load_workbook(io.BytesIO(export("xlsx").content))["Ranking"].values
    for records in (
        list(csv.DictReader(io.StringIO(export("csv").content.decode("utf-8-sig")))),
        [dict(zip(header, row, strict=True)) for row in rows],
        [feature["properties"] for feature in export("geojson").json()["features"]],
    ):
        assert {row["community"]: float(row["gap_usd_p50"]) for row in records} == pytest.approx(expected)
    assert "2% of" in export("html").text


def test_uploaded_weather_reaches_the_community_that_it_is_for(server, http):
    hours = np.arange(8760)
    stamps = np.datetime64("2019-01-01T00") + hours
    sun = np.maximum(0, 400 * np.sin((hours % 24 + 0.5 - 6) / 12 * np.pi))  # Synthetic, and dim: 3 kWh a day.
    lines = [
        f"{time.year},{time.month},{time.day},{time.hour},{ghi:.0f},25"
        for time, ghi in zip(stamps.tolist(), sun, strict=True)
    ]
    weather = "\n".join(["YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2M", *lines])
    file = http.post("/v1/files", files={"file": ("dim.csv", weather)}).json()
    job = server.start(
        "rankings",
        survey_id=server.upload(TWO),
        samples=8,
        weather_ids={"Mto": file["id"]},
        project={"site": {"latitude": 0, "longitude": 30}},
    )
    described = {item["community"]: item["weather"] for item in server.result(job)["communities"]}
    assert "3.0 kWh/m² a day" in described["Mto"]  # 400 W/m² × 24 h / π
    assert "Synthetic year" in described["Ziwa"]

    form = {
        "share_percent": 5,
        "lifetime_years": 12,
        "insolation_kwh_per_m2_day": 6,
        "samples": 8,
        "latitude": 0,
        "longitude": 30,
    }
    run = http.post(f"/surveys/{server.upload(TWO)}", data=form, files={"weather_file": weather}).headers[
        "location"
    ]
    from_the_page = server.result(run.replace("/runs", "/v1/rankings"))["communities"]
    assert [item["weather"] for item in from_the_page] == [described["Mto"]] * 2
    assert http.delete(f"/v1/files/{file['id']}").status_code == 204


def test_what_would_fail_is_refused_before_it_is_queued(server, http):
    id = server.upload(b"currency,monthly_income\nKES,9000\n")
    assert (
        "No exchange rate for KES"
        in problem(http.post("/v1/rankings", json={"survey_id": id}), 422)["detail"]
    )
    rate = {"survey_id": id, "project": {"units_per_usd": {"KES": 120}}}
    problem(http.post("/v1/rankings", json={**rate, "model": "nobody"}), 404)
    problem(http.post("/v1/rankings", json={**rate, "weather_id": "0" * 32}), 404)
    assert "metered" in problem(http.post("/v1/trainings", json={**rate, "name": "x"}), 422)["detail"].lower()


def test_a_request_changes_only_the_keys_that_it_names():
    normal, uniform = (
        {"distribution": "normal", "mean": 1, "sd": 2},
        {"distribution": "uniform", "low": 1, "high": 2},
    )
    base = {"name": "a", "costs": {"pv": normal, "battery": 3}}
    assert merged(base, {"costs": {"pv": uniform}}) == {"name": "a", "costs": {"pv": uniform, "battery": 3}}
