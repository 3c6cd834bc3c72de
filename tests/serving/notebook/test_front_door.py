"""The Python functions give what the commands give. All data here is synthetic."""

import numpy as np
import pandas as pd
import pytest

import surveyload
from data_contracts import Project, read_survey
from serving.usecases.ranking import pipeline
from surveyload import InputError

ANSWERS = pd.DataFrame(
    {
        "customer_id": [f"c{place}" for place in range(16)],
        "community": ["Hill"] * 8 + ["Lake"] * 8,
        "lights": [1, 2, 3, 4] * 4,
        "monthly_expenditure": [60, 80, 100, 120] * 4,
    }
)
SIZES = pd.DataFrame({"community": ["Hill", "Lake"], "customers": [40, 150]})


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ANSWERS.to_csv("survey.csv", index=False)
    SIZES.to_csv("sizes.csv", index=False)


def test_rank_agrees_with_the_command_and_its_frame_with_the_csv(cli, tmp_path):
    flags = "--communities sizes.csv --tariff 0.7 --rank-by grant --budget 90000 --samples 16 --seed 3"
    expected = cli("rank", "survey.csv", *flags.split(), "--json").json
    ranking = surveyload.rank(
        ANSWERS, communities=SIZES, tariff_usd_per_kwh=np.float64(0.7), rank_by="grant", budget_usd=90_000,
        samples=np.int64(16), seed=3, out="out", scenarios=True,
    )  # fmt: skip
    for part in ("communities", "budget", "warnings"):
        assert ranking.model_dump(mode="json")[part] == expected[part]
    assert len(list(tmp_path.glob("out/scenarios/*.toml"))) == 2

    frame, saved = ranking.to_frame(), pd.read_csv("out/ranking.csv")
    shared = frame.select_dtypes("number").columns.intersection(saved.columns)
    assert {"gap_usd_p50", "pv_kwp", "generator_kw"} < set(shared)
    np.testing.assert_allclose(frame[shared].astype(float), saved[shared], atol=1e-6)

    points = ranking.plot().axes[0].collections[1].get_offsets()[:, 0]
    assert points.tolist() == [item["grant_usd"]["p50"] for item in expected["communities"]]
    assert f"1. {frame['community'][0]}: {points[0]:,.0f} (" in repr(ranking) == str(ranking)
    assert len(repr(ranking).splitlines()) < 11

    unranked = [
        type(item)(community="Far", customers=0, surveyed=0, reason="Empty.") for item in ranking.communities
    ]
    nothing = ranking.model_copy(update={"communities": unranked})
    assert nothing.to_frame().dtypes.equals(frame.dtypes)
    assert "Far: Empty." in repr(nothing)
    assert nothing.plot()._repr_png_().startswith(b"\x89PNG")


def test_a_quick_ranking_has_grants_but_no_designs():
    found = surveyload.rank(ANSWERS, communities=SIZES, quick=True, samples=4).communities
    assert [(item.design, item.grant_usd.p50 > 0) for item in found] == [(None, True)] * 2


def test_a_run_that_was_given_a_workspace_resumes(tmp_path, monkeypatch):
    simulate, seen = pipeline.simulate_community, []

    def interrupted_once(task):
        seen.append(task.households.name)
        if seen == ["Hill", "Lake"]:
            raise MemoryError
        return simulate(task)

    monkeypatch.setattr(pipeline, "simulate_community", interrupted_once)
    for failed in (1, 0):
        ranking = surveyload.rank(ANSWERS, samples=4, threads=1, workspace="kept")
        assert sum(item.failed for item in ranking.communities) == failed
    assert seen == ["Hill", "Lake", "Lake"]
    assert not list(tmp_path.glob("kept/checkpoints/*"))


def test_a_project_is_a_path_a_dict_or_itself_and_names_the_model(cli, tmp_path):
    keys = {"builtin_model": "williams-2017", "tariff_usd_per_kwh": 0.9}
    (tmp_path / "p.toml").write_text('builtin_model = "williams-2017"\ntariff_usd_per_kwh = 0.9')
    expected = cli(
        "predict", "survey.csv", "--project", "p.toml", "--communities", "sizes.csv", "--json"
    ).json
    assert expected["model"]["name"] == "williams-2017"
    for project in ("p.toml", tmp_path / "p.toml", keys, Project(**keys)):
        found = surveyload.predict("survey.csv", project, communities="sizes.csv")
        assert found.model_dump(mode="json") == expected
    assert found.to_frame("customers")["customer_id"].tolist() == ANSWERS["customer_id"].tolist()
    load = cli("load", "survey.csv", "--project", "p.toml", "--days", 1, "--realisations", 1, "--json").json
    assert load["model"] == expected["model"]["description"]


@pytest.mark.parametrize(
    "call", [surveyload.read_survey, surveyload.rank, surveyload.predict, surveyload.train]
)
def test_shillings_taken_for_dollars_stop_every_function(call):
    shillings = ANSWERS.assign(monthly_expenditure=250_000)
    for survey in [shillings] if call is surveyload.read_survey else [shillings, read_survey(shillings)]:
        with pytest.raises(InputError, match="Which currency"):
            call(survey)


def test_doubts_are_warned_of_at_the_users_line():
    with pytest.warns(UserWarning, match="customer_id comes more than once") as caught:
        surveyload.predict(ANSWERS.assign(customer_id="same"))
    assert [warning.filename for warning in caught] == [__file__]


def test_rates_come_from_the_survey_or_the_project_and_may_not_differ():
    shillings = ANSWERS.assign(currency="KES", monthly_airtime_spend=650)
    project = {"builtin_model": "williams-2017"}
    in_usd = surveyload.predict(ANSWERS.assign(monthly_airtime_spend=5), project)
    later = surveyload.predict(surveyload.read_survey(shillings), project | {"units_per_usd": {"KES": 130}})
    survey = surveyload.read_survey(shillings, units_per_usd={"kes": 130})
    assert later.customers == in_usd.customers == surveyload.predict(survey, project).customers
    with pytest.raises(InputError, match="read at 130 to the USD, and the project says 100"):
        surveyload.predict(survey, {"units_per_usd": {"KES": 100}})


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_meters_may_be_a_frame():
    days = pd.date_range("2025-01-01", periods=30)
    readings = pd.DataFrame([(one, day, 1.234) for one in ("c0", "c1") for day in days])
    readings.columns = ["customer_id", "timestamp", "energy_kwh"]
    survey = surveyload.read_survey(ANSWERS, meters=readings)
    assert survey.customers["kwh_per_day"].dropna().tolist() == pytest.approx([1.234] * 2)
    for ignore, metered in ((False, [2, 0]), (True, [0, 0])):
        assert (
            surveyload.predict(survey, ignore_meters=ignore).to_frame()["metered_customers"].tolist()
            == metered
        )


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"survey": None}, InputError, "Give `survey`, `communities` or both"),
        ({"survey": [1, 2]}, TypeError, "`survey` must be"),
        ({"project": SIZES}, TypeError, "`project` must be"),
        ({"project": {"tarif_usd_per_kwh": 1}}, InputError, "Did you mean tariff_usd_per_kwh"),
        ({"model": 3}, TypeError, "`model` must be"),
        ({"model": "kenya"}, InputError, "kenya"),
        ({"tariff_usd_per_kwh": -1}, InputError, "tariff_usd_per_kwh"),
        ({"rank_by": "size"}, InputError, "rank_by"),
        ({"samples": 0}, InputError, "samples"),
        ({"download_weather": "sky"}, InputError, "download_weather"),
        ({"scenarios": True}, InputError, "Give `out`"),
    ],
)
def test_bad_arguments_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        surveyload.rank(**{"survey": ANSWERS} | arguments)


@pytest.mark.parametrize(
    ("command", "blocked"),
    [
        ("predict survey.csv", "chart.svg"),
        ("load --customers shop=2 --days 1", "out.csv"),
        ("calibrate day.csv --customers shop=2", "chart.svg"),
    ],
)
def test_commands_write_all_their_files_or_none(cli, tmp_path, command, blocked):
    (tmp_path / "day.csv").write_text("kW\n" + "0.1\n" * 24)
    (tmp_path / blocked).mkdir()
    other = tmp_path / ({"chart.svg", "out.csv"} - {blocked}).pop()
    other.write_text("as it was")
    run = cli(*command.split(), "--out", "out.csv", "--chart", "chart.svg")
    assert (run.code, blocked in run.err, other.read_text()) == (2, True, "as it was")
