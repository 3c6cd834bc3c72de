"""The form's assumptions, its table of communities, and naming and comparing runs. All data is made up."""

import re
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from data_contracts.communities import Community
from data_contracts.errors import Problem
from data_contracts.project import Project, read_project
from data_contracts.remedies import Remedy
from data_contracts.results import Estimate
from data_contracts.source import Source
from serving.http.pages import ranking_form
from serving.http.pages.advice import in_box_words, in_page_words
from serving.http.pages.assumptions import BOXES, apply_boxes
from serving.http.pages.need_map import need_map
from serving.http.pages.villages import Village
from serving.jobs.kinds.ranking import RankingRequest
from serving.output.charts.ranking import need_chart
from simulator.ranking.results import Ranking
from tests.serving.server import problem


def applied(typed, own):
    changes = {}
    apply_boxes(changes, {box.name: box.text(own, own) for box in BOXES.values()} | typed, own, own)
    return changes


@pytest.mark.parametrize(
    "own",
    [{}, {"format_version": 1}, {"tariff_usd_per_kwh": 7, "site": {"insolation_kwh_per_m2_day": [5] * 12}}],
)
def test_a_form_sent_as_it_came_sets_nothing(own):
    assert applied({}, Project.model_validate(own)) == {}


def test_a_typed_cost_keeps_its_spread_and_a_percentage_becomes_a_share():
    own = Project.model_validate({"fuel": {"usd_per_litre": {"distribution": "uniform", "min": 1, "max": 2}}})
    typed = {"pv_usd_per_kwp": "300", "site_usd": "0", "usd_per_litre": "3", "cost_of_equity": "7"}
    assert applied(typed, own) == {
        "costs": {
            "pv_usd_per_kwp": {"distribution": "lognormal", "median": 300, "log_sd": 0.32},
            "site_usd": 0,
        },
        "fuel": {"usd_per_litre": {"distribution": "uniform", "min": 2, "max": 4}},
        "finance": {"cost_of_equity": 0.07},
    }


@pytest.fixture(scope="module")
def runs(server):
    """A typed list, ranked twice through the form: the second time from the first, with three changes."""
    http = server.http
    survey = http.post("/lists", data={"list": "St. Mary's, 40\nZiwa, 90, -0.5, 34.4"}).headers["location"]
    first = {"samples": "8", "site_usd": "20000", "debt_share": "30", "village.0.line_km": "2"}
    before = http.post(survey, data=first).headers["location"].removeprefix("/runs/")
    second = first | {"from": before, "debt_share": "", "village.0.customers": "900", "site_usd": "30000"}
    after = http.post(survey, data=second).headers["location"].removeprefix("/runs/")
    return survey, before, after, [server.result(f"/v1/rankings/{id}") for id in (before, after)]


def test_a_list_is_ranked_with_no_survey_and_the_default_sunshine_is_still_flagged(runs):
    ziwa, marys = runs[3][0]["communities"]
    assert (ziwa["customers"], ziwa["latitude"], ziwa["size_from"]) == (90, -0.5, "counts")
    assert (marys["customers"], marys["line_km"]) == (40, 2)
    assert "default_sunshine" in [flag["kind"] for flag in marys["flags"]]


def test_the_pages_name_a_box_where_the_report_names_a_key(http, runs):
    run = f"/runs/{runs[1]}"
    report, page = (http.get(path).text for path in (f"{run}/download?format=html", run))
    for key, box in ("Set tariff_usd_per_kwh", "under “Tariff”"), ("in [site]", "under “Latitude”"):
        assert (key in report, key in page, box in report, box in page) == (True, False, False, True)
    assert "[site]" not in http.get(f"{run}/community?place=2").text
    assert ("<code>costs.site_usd" in page, "<code>costs.meter_usd" in page) == (False, True)


@pytest.mark.parametrize("remedy", Remedy)
def test_no_remedy_reaches_a_page_with_a_key_or_a_flag(remedy):
    (reworded,) = in_page_words([Problem("It is wrong", f"Look. {remedy}")], has_file=True)
    assert reworded.fix.startswith("Look. ")
    assert not re.search(r'_|--|\[|=|""', reworded.fix)


def test_a_setting_with_no_effect_goes_by_its_name_on_the_form():
    said = in_box_words("fuel.usd_per_litre, fuel.delivery_litres have no effect here: see site.latitude.")
    assert said == "“Diesel fuel”, fuel.delivery_litres have no effect here: see site.latitude."


def test_two_runs_differ_by_just_what_was_changed(http, runs):
    _, before, after, _ = runs
    assert http.patch(f"/v1/jobs/{before}", json={"name": " Base "}).json()["name"] == "Base"
    problem(http.patch(f"/v1/jobs/{before}", json={"name": " "}), 422)
    assert http.post(f"/runs/{after}/name", data={"name": "Larger"}).status_code == 303
    found = http.get(f"/v1/rankings/{after}/comparison", params={"against": before}).json()
    site = {"distribution": "lognormal", "log_sd": 0.7}
    assert (found["before"], found["after"], found["warnings"]) == ("Base", "Larger", [])
    assert [(one["community"], one["key"], one["before"], one["after"]) for one in found["differences"]] == [
        (None, "costs.site_usd", site | {"median": 20000}, site | {"median": 30000}),
        (None, "finance.debt_share", 0.3, 0.5),
        ("St. Mary's", "customers", 40, 900),
    ]
    moves = [(one["community"], one["places_gained"]) for one in found["communities"]]
    assert moves == [("St. Mary's", 1), ("Ziwa", -1)]
    page = re.sub("<[^>]+>", "|", http.get("/compare", params={"before": before, "after": after}).text)
    assert "Site and development, USD a site||About 20,000|||About 30,000" in page
    assert "Debt, % of capital at most||30|||50" in page


def test_a_comparison_gives_choices_in_the_words_of_the_form(server, http, runs):
    survey_id = runs[0].partition("#")[0].rpartition("/")[2]
    project = {"ranking": {"rank_by": "grant"}}
    run = http.post("/v1/rankings", json={"survey_id": survey_id, "samples": 8, "project": project}).json()
    server.result(f"/v1/rankings/{run['id']}")
    page = re.sub("<[^>]+>", "|", http.get("/compare", params={"before": runs[1], "after": run["id"]}).text)
    assert "Order||Gap per customer|||Total grant|" in page


def test_runs_of_different_surveys_are_compared_with_a_warning(http, runs, ranked):
    page = http.get("/compare", params={"before": ranked.rpartition("/")[2], "after": runs[2]}).text
    assert "different communities" in page
    assert (page.count(">Gone<"), page.count(">New<")) == (6, 2)


def test_the_project_file_that_comes_back_gives_the_same_ranking(http, runs, cli, tmp_path):
    _, _, after, (_, result) = runs
    (tmp_path / "project.toml").write_text(http.get(f"/runs/{after}/download?format=project").text)
    again = cli("rank", "--project", tmp_path / "project.toml", "--samples", 8, "--json").json
    gaps = [[one["gap_usd"]["p50"] for one in ranking["communities"]] for ranking in (again, result)]
    assert gaps[0] == pytest.approx(gaps[1], rel=1e-6)
    changed = http.get(f"/v1/rankings/{after}/export?format=project&share=0.08").content
    assert read_project(Source("project.toml", changed)).ability_to_pay.share == 0.08


def test_a_long_table_keeps_its_edits_from_page_to_page(http):
    table = "village,customers\n" + "".join(f"V{number:02},50\n" for number in range(60))
    survey = http.post("/uploads", files={"file": ("list.csv", table)}).headers["location"]
    second = http.post(survey, data={"samples": "8", "village.3.customers": "77", "show": "25"}).text
    assert ">V25" in second
    assert ">V03" not in second
    carried = dict(re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', second))
    found = http.post(survey, data=carried | {"samples": "8", "find": "v03", "show": "0"}).text
    assert re.findall(r'name="village.(\d+).customers" value="(\d+)"', found) == [("3", "77")]


def test_a_survey_with_one_row_in_each_community_is_not_taken_for_a_list(http):
    content = "community,community_customers,monthly_income\nMto,80,50\nZiwa,30,60\n"
    survey = http.post("/uploads", files={"file": ("s.csv", content)}).headers["location"]
    assert "1 surveyed · earn 50 USD a month" in http.get(survey).text


def test_a_list_with_a_further_column_or_a_slip_is_still_a_list(http):
    def dropped(size, header="Customers"):
        content = f"Village,District,{header}\nMto,North,80\nZiwa,South,{size}\n"
        return http.post("/uploads", files={"file": ("s.csv", content)}, follow_redirects=True)

    assert 'name="village.1.customers" value="30"' in dropped(30).text
    assert "row 3, column Customers" in dropped("many").text
    waiting = dropped(30, "Q2").url.path
    assert "If this is a list of communities" in http.post(waiting, follow_redirects=True).text


def test_a_new_size_keeps_a_counted_communitys_mix():
    village = Village(0, "Mto", 0, Community(counts={"home": 90, "shop": 10}), {}, (), False)
    assert village.changes({"village.0.customers": "255"}) == {
        "customers": 255,
        "counts": {"home": 230, "shop": 25},
    }


def test_a_table_joined_to_a_survey_keeps_the_form_and_is_deleted_with_the_survey(server, http):
    id = server.upload("community,lights\n" + "Mto,2\n" * 3)
    table = {"communities_file": ("t.csv", "community,customers\nMTO,80\n")}
    answer = http.post(f"/surveys/{id}", data={"samples": "8", "tariff_usd_per_kwh": "0.4"}, files=table)
    joined = answer.headers["location"].partition("#")[0]
    page = http.get(joined).text
    assert 'name="village.0.customers" value="80"' in page
    assert 'name="tariff_usd_per_kwh" value="0.4"' in page
    http.delete(f"/v1/surveys/{id}")
    assert http.get(joined).status_code == 404


def test_a_forecast_for_one_community_follows_the_projects_sizes_and_model(server, http):
    project = 'builtin_model = "williams-2017"\n[communities]\nMto.customers = 80\nZiwa.customers = 30'
    id = server.upload("community,lights\n" + "Mto,2\n" * 3, project=project.encode())
    answer = http.post("/v1/predictions", json={"survey_id": id, "community": "Mto"}).json()
    assert answer["model"]["name"] == "williams-2017"
    assert [(one["community"], one["customers"]) for one in answer["communities"]] == [("Mto", 80)]


def test_the_blank_questionnaire_is_served(http):
    assert http.get("/v1/questionnaire").content.startswith(b"PK")
    assert "community" in http.get("/v1/questionnaire?format=csv").text.split(",")


@pytest.mark.parametrize(
    ("run_days_later", "keep", "chosen"),
    [(None, False, "ours"), (-1, False, "ours"), (-1, True, "built-in"), (1, False, "built-in")],
)
def test_the_better_model_is_preselected_unless_a_run_passed_it_over(
    monkeypatch, run_days_later, keep, chosen
):
    trained = datetime(2025, 1, 1, tzinfo=UTC)
    listed = SimpleNamespace(
        models=[
            SimpleNamespace(name=name, version=1, is_champion=True, created=trained) for name in ("ours", "z")
        ],
        verdicts={"ours:1": SimpleNamespace(text="It is better.")},
        recommended="ours",
    )
    monkeypatch.setattr(ranking_form, "list_models", lambda _: listed)
    run = run_days_later and SimpleNamespace(created_at=trained + timedelta(run_days_later))
    form = ranking_form.RankingForm(None, run, RankingRequest(survey_id=""), Project(), Project(), [], "")
    choices, preselected = form.models(SimpleNamespace(workspace=None), keep_runs_model=keep)
    assert preselected == chosen
    assert ("ours", "ours (recommended)", "It is better.") in choices


def test_weather_is_asked_for_only_when_its_box_is_ticked(http, survey_id):
    assert re.search(r'name="download"( checked)?', http.get(f"/surveys/{survey_id}").text)[1] is None
    start, store = RankingRequest(survey_id="s"), SimpleNamespace(read=lambda *_: "{}")
    survey = SimpleNamespace(id="s", currencies=[])
    form = ranking_form.RankingForm(survey, None, start, Project(), Project(), [], "A run")
    typed = {"samples": "8", "provider": "pvgis"}
    assert form.request(store, typed).download_weather is None
    assert form.request(store, typed | {"download": "on"}).download_weather == "pvgis"


def test_the_map_classes_communities_by_need(server, ranked):
    ranking = Ranking.model_validate(server.result(ranked))
    communities = [
        item.model_copy(update={"gap_per_customer_usd": item.gap_usd.model_copy(update={"p50": usd})})
        for item, usd in zip(ranking.communities, (-5, 100, 200, 300, 400, 500), strict=True)
    ]
    drawn = need_map(ranking.model_copy(update={"communities": communities}))
    assert [dict(drawn.legend)[point["colour"]] for point in drawn.points] == [
        "None", "0 to 200", "0 to 200", "200 to 300", "300 to 400", "Over 400",
    ]  # fmt: skip
    in_one_place = [item.model_copy(update={"latitude": 1, "longitude": 1}) for item in communities]
    assert need_map(ranking.model_copy(update={"communities": in_one_place})) is None


def test_the_map_and_the_chart_show_totals_where_totals_set_the_order(server, ranked):
    ranking = Ranking.model_validate(server.result(ranked))
    total = Estimate(mean=52_000, p05=40_000, p50=50_000, p95=70_000)
    by_grant = ranking.model_copy(
        update={
            "ranking": ranking.ranking.model_copy(update={"rank_by": "grant"}),
            "communities": [item.model_copy(update={"grant_usd": total}) for item in ranking.communities],
        }
    )
    drawn = need_map(by_grant)
    assert drawn.title == "Total grant, USD"
    assert drawn.points[0]["text"] == "Rank 1. Its total grant is about 50,000 USD."
    assert re.search(r"Total grant, USD\. .* is first, at 40,000 to 70,000", need_chart(by_grant))
