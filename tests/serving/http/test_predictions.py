import pytest

from tests.serving.server import problem

HOME = {"customer_type": "home", "lights": 3, "appliances_owned": "tv;phone_charger:2"}


def predict(http, **body):
    answer = http.post("/v1/predictions", json=body)
    assert answer.status_code == 200, answer.text
    return answer.json()


def test_a_survey_is_answered_as_the_command_answers_it(http, survey_id, village_files, cli):
    assert predict(http, survey_id=survey_id) == cli("predict", *village_files, "--json").json


def test_one_customer_gets_what_the_same_row_in_a_file_gets(server, http):
    id = server.upload(b"customer_type,lights,appliances_owned\nhome,3,tv;phone_charger:2\n")
    answer = predict(http, customers=[HOME])
    assert answer["customers"] == predict(http, survey_id=id)["customers"]
    use = answer["customers"][0]["kwh_per_day"]
    assert 0 < use["p05"] < use["p50"] < use["p95"]
    assert (answer["model"]["name"], answer["model"]["version"]) == ("built-in", None)


def test_one_community_is_forecast_as_in_the_whole_survey(http, survey_id):
    whole = predict(http, survey_id=survey_id)["communities"][2]
    (alone,) = predict(http, survey_id=survey_id, community=whole["community"])["communities"]
    assert alone["kwh_per_day"] == pytest.approx(whole["kwh_per_day"])


def test_money_can_be_declared_to_be_in_another_currency(server, http):
    dollars = server.upload(b"monthly_income\n50\n90\n")
    shillings = server.upload(b"monthly_income\n6000\n10800\n")
    expected = predict(http, survey_id=dollars)["customers"]
    assert predict(http, survey_id=shillings)["customers"] != expected
    told = predict(http, survey_id=shillings, currency="kes", project={"units_per_usd": {"KES": 120}})
    assert told["customers"] == expected


def test_wealth_groups_are_those_of_the_command(http, survey_id, village_files, cli):
    answer = http.post("/v1/wealth-groups", json={"survey_id": survey_id, "k": 2})
    assert answer.json() == cli("groups", *village_files, "--k", 2, "--json").json


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ({}, "Give customers or survey_id"),
        ({"customers": [HOME], "survey_id": "x"}, "Give customers or survey_id"),
        ({"customers": [HOME, {"lights": "many"}]}, "row 2, column lights"),
        ({"customers": [HOME], "modle": "x"}, "Did you mean model?"),
        ({"customers": [HOME], "project": {"ability_to_pay": {"shar": 1}}}, "Did you mean share?"),
    ],
)
def test_a_bad_request_says_what_to_change(http, body, said):
    assert said in problem(http.post("/v1/predictions", json=body), 422)["detail"]


@pytest.mark.parametrize(
    ("content", "content_type", "said"),
    [
        ('{"customers": [', "application/json", "not valid JSON"),
        ('{"customers": [{}]}', "application/x-www-form-urlencoded", "Content-Type: application/json"),
        ('{"customers": [{"lights": "two\\ud800"}]}', "application/json", "column lights"),
    ],
)
def test_a_body_that_cannot_be_read_says_why(http, content, content_type, said):
    answer = http.post("/v1/predictions", content=content, headers={"Content-Type": content_type})
    assert said in problem(answer, 422)["detail"]


def test_unknown_addresses_methods_and_models_have_the_same_shape(http):
    problem(http.get("/v1/nothing"), 404)
    problem(http.put("/v1/predictions"), 405)
    problem(http.post("/v1/predictions", json={"customers": [HOME], "model": "nobody"}), 404)
