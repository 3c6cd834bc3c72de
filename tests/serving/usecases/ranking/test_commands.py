import pytest

ESTIMATES = ("kwh_per_day", "cost_usd", "potential_usd", "gap_usd", "gap_per_customer_usd", "grant_usd")


def assert_complete(communities):
    assert [item["rank"] for item in communities] == list(range(1, len(communities) + 1))
    for item in communities:
        assert item["design"]["pv_kwp"] + sum(item["design"]["generators_kw"]) > 0
        assert all(item[name]["p05"] <= item[name]["p50"] <= item[name]["p95"] for name in ESTIMATES)
        assert item["gap_usd"]["p05"] < item["gap_usd"]["p95"]


def test_the_village_example_is_ranked_and_labelled_synthetic(cli, tmp_path):
    cli("example", "village", tmp_path)
    arguments = "rank", tmp_path / "survey.csv", "--project", tmp_path / "project.toml", "--samples", 32
    ranking = cli(*arguments, "--json", "--share", 0.04, "--out", tmp_path / "out").json
    assert_complete(ranking["communities"])
    assert ranking["basis"]["synthetic"]
    assert ranking["ability_to_pay"]["share"] == 0.04
    assert {path.suffix for path in (tmp_path / "out").iterdir()} == {
        ".html",
        ".csv",
        ".xlsx",
        ".json",
        ".geojson",
    }
    table = cli(*arguments).out
    assert "SYNTHETIC" in table
    assert all(item["community"] in table for item in ranking["communities"])


@pytest.mark.parametrize(
    ("file", "mapping", "count"),
    [("connected", "mapping.toml", 13), ("before_connection", "mapping-before-connection.toml", 11)],
)
def test_real_households(cli, real_data, tmp_path, file, mapping, count):
    cli("example", "renewvia", tmp_path)
    survey = real_data / "renewvia-kenya" / f"households_{file}.csv"
    files = "--mapping", tmp_path / mapping, "--project", tmp_path / "project.toml"
    communities = cli("rank", survey, *files, "--samples", 32, "--json").json["communities"]
    assert len(communities) == count
    assert_complete(communities)
    (turkana,) = (item for item in communities if item["community"] == "Turkana 1")
    assert any("set aside" in warning for warning in turkana["warnings"])


@pytest.mark.parametrize(
    ("survey", "project", "flags", "expected"),
    [
        (None, "", (), ["survey.csv", "cannot be read"]),
        ("A,lots", "", (), ["survey.csv", "row 3", "monthly_income", "lots", "digits"]),
        ("A,50", '[site]\nweather_file = "sun.csv"', (), ["sun.csv", "cannot be read"]),
        ("A,50", "[ranking]\nbudget = 5", (), ["ranking.budget", "budget_usd"]),
        ("A,50", "", ("--share", 5), ["share", "less than or equal to 1"]),
        ("A,50", '[ranking]\nestimator = "published"', ("--quick", "--rank-by", "grant"), ["no grant"]),
    ],
)
def test_bad_input_is_named_with_its_fix(cli, tmp_path, survey, project, flags, expected):
    if survey:
        (tmp_path / "survey.csv").write_text(f"community,monthly_income\nA,40\n{survey}\n")
    (tmp_path / "project.toml").write_text(project)
    run = cli("rank", tmp_path / "survey.csv", "--project", tmp_path / "project.toml", *flags)
    assert (run.code, run.out) == (2, "")
    assert [text for text in expected if text not in run.err] == []


def test_meters_narrow_a_ranking_unless_ignored(cli, tmp_path):
    (tmp_path / "s.csv").write_text("monthly_income,currency,kwh_per_day\n" + "5000,USD,2\n" * 10)
    metered, blind = (
        cli("rank", tmp_path / "s.csv", "--samples", 8, "--json", *flags).json["communities"][0][
            "kwh_per_day"
        ]
        for flags in ((), ("--ignore-meters",))
    )
    assert metered["mean"] == pytest.approx(20)
    assert blind["p95"] / blind["p05"] > 3 * metered["p95"] / metered["p05"]


def test_an_example_never_replaces_a_changed_file_unless_told(cli, tmp_path):
    (tmp_path / "groups.csv").write_text("mine")
    assert cli("example", "nepal", tmp_path).code == 2
    assert (tmp_path / "groups.csv").read_text() == "mine"
    assert cli("example", "nepal", tmp_path, "--force").code == 0
