"""The routes for measured load give what the commands give. The loads are synthetic."""

import pytest
from fastapi.testclient import TestClient

from serving.http.app import create_app
from serving.http.config import Config

DAY = "kW\n" + "1\n" * 18 + "4\n" * 6  # 42 kWh.
FLAT_W = "load\n" + "1750\n" * 24


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    app = create_app(Config(workspace=tmp_path_factory.mktemp("profiles")))
    return TestClient(app, base_url="http://127.0.0.1")


def post(http, route, files, **fields):
    return http.post(
        f"/v1/{route}", files={part: (f"{part}.csv", text) for part, text in files.items()}, data=fields
    )


def test_metrics(http):
    found = post(http, "load-metrics", {"file": DAY}, capacity_kw=7).json()
    assert (found["kwh_per_day"], found["peak_kw"], found["capacity_factor"]) == pytest.approx((42, 4, 0.25))
    halves = post(http, "load-metrics", {"file": FLAT_W}, settings="step_minutes = 120", unit="Wh").json()
    assert halves["kwh_per_day"] == pytest.approx(21)


def test_a_comparison_gives_the_unit_only_to_the_file_that_names_none(http):
    found = post(http, "load-comparisons", {"measured": DAY, "estimated": FLAT_W}, unit="W").json()
    assert (found["measured"]["mean_kw"], found["estimated"]["mean_kw"]) == pytest.approx((1.75, 1.75))
    assert found["shape_error"] == pytest.approx((0.75 * 0.75**2 + 0.25 * 2.25**2) ** 0.5 / 1.75)


def test_a_calibration_on_a_survey_gives_a_catalogue_that_can_be_uploaded(http):
    text = "community,appliances_owned\n" + "North,lights:2\n" * 4 + "South,lights:1\n"
    survey = post(http, "surveys", {"file": text}).json()["id"]
    found = post(http, "calibrations", {"measured": DAY}, survey_id=survey, community="North").json()
    assert found["customers"] == 4
    assert found["after"]["shape_error"] < found["before"]["shape_error"]
    catalogue = post(http, "files", {"file": found["catalogue_toml"]}, kind="catalogue").json()["id"]
    assert (
        "uploaded as catalogue" in post(http, "calibrations", {"measured": DAY}, appliances_id=catalogue).text
    )


@pytest.mark.parametrize(
    ("route", "files", "fields", "message"),
    [
        ("load-metrics", {"file": FLAT_W}, {}, "in the settings part"),
        ("load-metrics", {"file": DAY}, {"capacity_kw": "nan"}, "capacity_kw"),
        ("load-metrics", {"file": DAY}, {"settings": "dayfirst = true"}, "day_first"),
        ("load-comparisons", {"measured": DAY, "estimated": FLAT_W}, {}, "in the estimated_settings part"),
        ("calibrations", {"measured": DAY}, {"customers": "shops=3"}, "Did you mean shop"),
        ("calibrations", {"measured": DAY}, {"customers": "3", "survey_id": "x"}, "given twice"),
        ("calibrations", {"measured": DAY}, {"project": "[load]\ncatalogue_file = 'x'"}, "opens no file"),
    ],
)
def test_bad_input_gets_422_with_a_fix(http, route, files, fields, message):
    answer = post(http, route, files, **fields)
    assert (answer.status_code, message in answer.text) == (422, True)
