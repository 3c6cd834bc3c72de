"""The pages with no script at all, as plain forms and links."""

import re

import pytest

from data_contracts.project import Project
from data_contracts.source import Source
from serving.http.pages.held import Held, HeldUploads
from serving.http.problems import RefusedError
from serving.http.results import download
from tests.serving.services import wait_for

BROWSER = {"Accept": "text/html"}
FORM = {
    "share_percent": "5",
    "lifetime_years": "12",
    "insolation_kwh_per_m2_day": "5.5",
    "samples": "8",
    "currency": "USD",
}


def alert(answer, status=422):
    assert answer.status_code == status
    return answer.text.split('role="alert"')[1].split("</div>")[0]


def follow(http, answer):
    assert answer.status_code == 303, answer.text
    return http.get(answer.headers["location"])


def test_the_example_opens_labelled_as_synthetic(http):
    assert "This survey is synthetic" in follow(http, http.post("/example")).text


def test_a_file_in_our_own_columns_skips_the_mapping(http):
    assert (
        "What was read"
        in follow(http, http.post("/uploads", files={"file": b"community,lights\nMto,2\n"})).text
    )


def test_bad_rows_are_shown_and_can_be_skipped_without_uploading_again(http):
    content = "community,lights\n" + "Mto,2\n" * 30 + "Mto,-4\n"
    waiting = http.post("/uploads", files={"file": ("s.csv", content)}).headers["location"]
    assert "row 32, column lights" in alert(http.post(waiting, data={"currency": ""}))
    assert "1 more were skipped" in follow(http, http.post(waiting, data={"skip_bad_rows": "on"})).text
    assert "upload it again" in alert(http.get(waiting, headers=BROWSER), 404)


def test_a_mapping_edited_as_text_survives_a_slip_and_can_be_saved(http):
    waiting = http.post("/uploads", files={"file": ("s.csv", "Q1,Q2\nMto,2\n")}).headers["location"]
    slip = http.post(waiting, data={"mapping": '[columns]\nlihgts = "Q2"'})
    assert "Did you mean lights?" in alert(slip)
    assert "lihgts = &#34;Q2&#34;</textarea>" in slip.text
    survey = http.post(waiting, data={"mapping": '[columns]\nlights = "Q2"'}).headers["location"]
    assert http.get(f"{survey}/mapping").text == '[columns]\nlights = "Q2"'


def test_the_period_of_impossible_use_is_asked_and_answered_on_the_page(http):
    content = "community,appliances_owned,kwh_per_day\n" + "Mto,radio,200\n" * 5
    for answer, kwh in ({"per": "day", "unit": "Wh"}, 0.2), ({"per": "week", "unit": "kWh"}, 200 / 7):
        waiting = http.post("/uploads", files={"file": ("s.csv", content)}).headers["location"]
        question = http.post(waiting, data={"per.kwh_per_day": "day"})
        assert "Choose the period and the unit" in alert(question)
        assert 'name="unit.kwh_per_day"' in question.text
        survey = http.post(waiting, data={f"{key}.kwh_per_day": text for key, text in answer.items()})
        understood = http.get(f"/v1{survey.headers['location']}").json()["quality"]["understood"]
        assert understood["communities"][0]["median_kwh_per_day"] == pytest.approx(kwh)


def test_money_that_cannot_be_dollars_stops_every_job_until_its_currency_is_stated(server, http):
    id = server.upload("monthly_income\n" + "9000\n" * 5)
    assert "Which currency is this?" in alert(http.get(f"/surveys/{id}"), 200)
    assert "type USD" in alert(http.post(f"/surveys/{id}", data={"samples": "8", "currency": ""}))
    for path in ("rankings", "load-profiles", "predictions", "wealth-groups"):
        assert "Which currency is this?" in http.post(f"/v1/{path}", json={"survey_id": id}).text, path
    assert http.post("/v1/predictions", json={"survey_id": id, "currency": "USD"}).status_code == 200


def test_the_meaning_of_an_answer_is_corrected_on_the_page(http):
    content = (
        "Village,Monthly income\n" + "Mto,Under 50\nMto,50 to 100\nZiwa,A good deal\n" * 4 + "Mto,Under 50\n"
    )
    waiting = http.post("/uploads", files={"file": ("s.csv", content)}).headers["location"]
    (field,) = re.findall(r'A good deal</span>\s*<input name="([^"]+)" value=""', http.get(waiting).text)
    assert "This is not an amount" in alert(http.post(waiting, data={field: "lots"}))
    survey = http.post(waiting, data={field: "100 to 300"}).headers["location"]
    _, ziwa = http.get(f"/v1{survey}").json()["quality"]["understood"]["communities"]
    assert ziwa["median_income_usd_per_month"] == 200


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        (
            {"share_percent": "500"},
            "Ability to pay, % of spending: Input should be less than or equal to 100",
        ),
        ({"latitude": "3"}, "both latitude and longitude"),
        ({"currency": "KES"}, "Give the KES that one USD buys"),
        ({"rate": "120"}, "the currency is USD"),
        ({"cost_of_equity": "0.15"}, "Write 15 for 15%"),
        ({"tariff_usd_per_kwh": "60"}, "Tariff, USD a kWh: Input should be less than or equal to 5"),
        ({"village.0.customers": "2.5"}, "Crossroads (synthetic), Customers: "),
        ({"village.0.latitude": "3"}, "Crossroads (synthetic): A place needs both"),
        ({"village.0.customers": "300", "village.0.census": "on"}, "were surveyed, which is 90"),
    ],
)
def test_a_slip_in_the_assumptions_is_named_and_the_rest_stay_typed(http, survey_id, typed, said):
    answer = http.post(f"/surveys/{survey_id}", data=FORM | {"budget_usd": "43210"} | typed)
    assert said in alert(answer)
    assert 'value="43210"' in answer.text


def test_the_form_reaches_the_ranking_and_is_remembered(server, http):
    id = server.upload("currency,monthly_income\n" + "KES,9000\nTZS,200000\n" * 5)
    typed = {
        "rate.KES": "120",
        "rate.TZS": "2600",
        "tariff_usd_per_kwh": "0.6",
        "share_percent": "7",
        "budget_usd": "9000",
    }
    form = {name: value for name, value in (FORM | typed).items() if name != "currency"}
    run = http.post(f"/surveys/{id}", data=form).headers["location"]
    result = server.result(run.replace("/runs", "/v1/rankings"))
    settings = result["basis"]["settings"]
    assert (
        settings["tariff_usd_per_kwh"],
        settings["units_per_usd.TZS"],
        result["ability_to_pay"]["share"],
    ) == (0.6, 2600, 0.07)
    assert "A budget of 9,000 USD" in http.get(run).text
    assert "A budget of" not in http.get(f"{run}?budget_usd=").text
    assert (
        "no community has coordinates"
        in alert(http.get(f"{run}/download?format=geojson", headers=BROWSER), 409).lower()
    )
    assert 'name="rate.TZS" value="2600"' in http.get(f"/surveys/{id}").text

    assert run in http.get("/runs").text
    assert run not in follow(http, http.post(f"{run}/delete")).text


def test_a_run_shows_progress_until_it_is_cancelled(server, http):
    id = server.upload("community,monthly_income\n" + "".join(f"site {number},50\n" for number in range(500)))
    run = http.post(f"/surveys/{id}", data=FORM).headers["location"]
    assert '<noscript><meta http-equiv="refresh"' in wait_for(
        lambda: (text := http.get(run).text) and " of 500" in text and text
    )
    assert "This run was cancelled" in follow(http, http.post(f"{run}/cancel")).text


def test_pages_are_light_and_fetch_nothing_from_elsewhere(http, survey_id, ranked):
    run = ranked.replace("/v1/rankings", "/runs")
    for path in (
        "/",
        f"/surveys/{survey_id}",
        run,
        f"{run}/community?place=2",
        "/docs",
        "/assets/pages.css",
        "/assets/pages.js",
        "/assets/map.css",
    ):
        answer = http.get(path)
        assert (answer.status_code, answer.num_bytes_downloaded < 40_000) == (200, True), path
        assert not re.search(r"""(src=|href=|url\()["']?(https?:)?//""", answer.text), path


def test_the_reference_lists_every_route_and_its_links_lead_somewhere(http):
    page = http.get("/docs").text
    assert [
        path for path in http.get("/openapi.json").json()["paths"] if f"<code>{path}</code>" not in page
    ] == []
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r'id="([^"]+)"', page))


@pytest.mark.parametrize(
    ("name", "plain", "encoded"),
    [
        ('../a"\r\nb: c.csv', "a-b-c-map.csv", "a-b-c-map.csv"),
        ("Bénin.xlsx", "map.csv", "B%C3%A9nin-map.csv"),
    ],
)
def test_a_users_name_for_a_file_stays_text_in_the_header(name, plain, encoded):
    disposition = download(b"", name, "map.csv").headers["content-disposition"]
    assert disposition == f"attachment; filename=\"{plain}\"; filename*=UTF-8''{encoded}"


def test_a_waiting_file_is_forgotten_for_room_or_in_time():
    upload = Held(Source("s.csv", b"12345"), Project(), None)
    held = HeldUploads(max_bytes=10)
    oldest, *kept = (held.add(upload) for _ in range(3))
    assert [held.get(id) for id in kept] == [upload] * 2
    with pytest.raises(RefusedError):
        held.get(oldest)

    held = HeldUploads(max_bytes=10, hold_s=0)
    id = held.add(upload)

    def is_forgotten():
        try:
            return not held.get(id)
        except RefusedError:
            return True

    assert wait_for(is_forgotten)
