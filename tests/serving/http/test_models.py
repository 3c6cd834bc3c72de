import html
import json
import re

import pytest

from tests.serving.server import problem

CUSTOMER = {"customers": [{"lights": 6, "appliances_owned": "tv"}], "model": "two rivers"}


def metered(kwh_per_light):
    rows = [
        f"{'ABC'[row % 3]},{1 + row % 5},{kwh_per_light * (1 + row % 5) * (1 + row % 7 / 20)}"
        for row in range(45)
    ]
    return "\n".join(["community,lights,kwh_per_day", *rows])


@pytest.fixture(scope="module")
def two_versions(server):
    """Synthetic: the second's customers use ten times as much as the first's."""
    jobs = [
        server.start(
            "trainings", survey_id=server.upload(metered(kwh)), name="two rivers", splits=1, promote=False
        )
        for kwh in (0.05, 0.5)
    ]
    assert [server.result(job)["version"] for job in jobs] == [1, 2]


def predicted(http):
    answer = http.post("/v1/predictions", json=CUSTOMER).json()
    return answer["model"]["version"], answer["customers"][0]["kwh_per_day"]["p50"]


def test_a_promotion_takes_effect_at_once_from_anywhere(server, http, two_versions, cli):
    version, first_kwh = predicted(http)
    assert version == 1
    assert http.post("/v1/models/two rivers/versions/2/promote").json()["is_champion"]
    assert predicted(http) == (2, pytest.approx(10 * first_kwh, rel=0.1))
    assert cli("models", "promote", "two rivers", 1, "--workspace", server.workspace).code == 0
    assert predicted(http) == (1, first_kwh)
    assert http.post("/models/two rivers/2/promote").status_code == 303
    assert predicted(http)[0] == 2
    problem(http.post("/v1/models/two rivers/versions/3/promote"), 404)


def test_a_builtin_name_or_an_unknown_method_is_refused_before_the_training(server, http):
    body = {"survey_id": server.upload(metered(0.05)), "name": "ours"}
    assert (
        "built-in model has this name"
        in http.post("/v1/trainings", json=body | {"name": "williams-2017"}).text
    )
    assert "Unknown method" in http.post("/v1/trainings", json=body | {"method": "laso"}).text


def test_a_models_verdict_is_in_the_list_and_on_the_form(http, two_versions, survey_id):
    listed = http.get("/v1/model-verdicts").json()
    name, version = next((item["name"], item["version"]) for item in listed["models"] if item["is_champion"])
    page = html.unescape(http.get(f"/surveys/{survey_id}").text)
    assert f'<option value="{name}"' in page
    hints = json.loads(re.search(r'data-hints="(\[.*\])"', page)[1])
    assert listed["verdicts"][f"{name}:{version}"]["text"] in hints


def test_an_exported_model_is_imported_and_forecasts_the_same(http, two_versions):
    exported = http.get("/v1/models/two rivers/versions/1/export").content
    assert http.post("/v1/models", files={"file": exported}, data={"name": "copy"}).status_code == 201
    copy, original = (
        http.post("/v1/predictions", json=CUSTOMER | {"model": name}).json()
        for name in ("copy", "two rivers:1")
    )
    assert copy["customers"] == original["customers"]
    assert ("copy", 1) in [(item["name"], item["version"]) for item in http.get("/v1/models").json()["items"]]
    problem(http.post("/v1/models", files={"file": b"not a model"}), 422)


def test_the_pages_compare_the_versions_by_their_measured_errors(http, two_versions):
    compared = http.get("/models").text
    for version in (1, 2):
        details = http.get(f"/v1/models/two rivers/versions/{version}").json()
        error = f"{details['models'][details['champion']]['test_mse']:.2f}"
        assert error in compared.split(f"two rivers, version {version}</a>")[1].split("</tr>")[0]
        assert error in http.get(f"/models/two rivers/{version}").text


def test_the_page_trains_from_a_survey_and_a_meter_file(server, http):
    ids = [f"c{number}" for number in range(30)]
    survey = server.upload(
        "\n".join(["customer_id,lights", *(f"{id},{1 + n % 4}" for n, id in enumerate(ids))])
    )
    form = {"survey_id": survey, "name": "from the page", "unit": "Wh", "splits": "1"}
    assert "metered" in http.post("/models", data=form).text.split('role="alert"')[1]

    def readings(day):
        return ",".join(str((50 + 25 * (day % 5)) * (1 + n % 4) + n) for n in range(30))

    meters = "\n".join(
        ["timestamp," + ",".join(ids), *(f"2024-03-{day:02} 00:00,{readings(day)}" for day in range(1, 32))]
    )
    files = {"meters": ("meters.csv", meters + "\n" + meters.splitlines()[-1])}
    assert "under “Unit of the readings”" in http.post("/models", data=form | {"unit": ""}, files=files).text
    run = http.post("/models", data=form, files=files).headers["location"]
    repeated = "Repeated readings were counted once: 30."
    assert repeated in http.get(run, follow_redirects=True).text
    joined = http.get(run.replace("/runs", "/v1/jobs")).json()["survey_id"]
    assert repeated in http.get("/models", params={"survey_id": joined}).text
    assert server.result(run.replace("/runs", "/v1/trainings"))["customers"] == 30
    assert http.get(run).headers["location"] == "/models/from%20the%20page/1"
    assert repeated in http.get("/models/from%20the%20page/1").text
