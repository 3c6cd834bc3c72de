"""From a list of villages to a ranking, and from a ranking to `simulate`."""

import numpy as np
import pytest

from tests.simulator.weather import files

SURVEY = "community,appliances_owned,monthly_expenditure\n" + "Upper,lights:3;tv,70\n" * 6
LIST = (
    "Village,Customers,Shops,Mills,Latitude,Longitude,line_km,tariff_usd_per_kwh\n"
    "upper,220,12,1,-2.1,30.2,3.5,0.7\n../Con,90,,,,,,\n"
)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "survey.csv").write_text(SURVEY)
    (tmp_path / "list.csv").write_text(LIST)
    return tmp_path


def kinds(community):
    return {flag["kind"] for flag in community["flags"]}


def test_a_table_gives_a_sample_its_size_and_adds_a_village_that_nobody_surveyed(cli, folder):
    (alone,) = cli("rank", "survey.csv", "--samples", 8, "--json").json["communities"]
    assert (alone["size_from"], "sample_as_census" in kinds(alone)) == ("assumed_census", True)
    assert "few rows" in cli("check", "survey.csv").err
    upper, other = cli("rank", "survey.csv", "--communities", "list.csv", "--samples", 8, "--json").json[
        "communities"
    ]
    facts = ("community", "customers", "surveyed", "size_from", "line_km", "tariff_usd_per_kwh", "latitude")
    assert [upper[name] for name in facts] == ["Upper", 220, 6, "sample", 3.5, 0.7, -2.1]
    assert [other[name] for name in facts] == ["../Con", 90, 0, "counts", pytest.approx(1.8), 0.5, None]
    assert kinds(other) == {"counts_only", "default_sunshine"}
    assert "sample_as_census" not in kinds(upper)


def test_sunshine_that_the_user_gave_is_not_flagged_though_it_equals_the_default(cli, folder):
    (folder / "p.toml").write_text('[sites."../Con"]\ninsolation_kwh_per_m2_day = 5.5')
    ranking = cli("rank", "--communities", "list.csv", "--project", "p.toml", "--samples", 8, "--json").json
    flagged = [item["community"] for item in ranking["communities"] if "default_sunshine" in kinds(item)]
    assert flagged == ["upper"]


def test_a_list_alone_is_screened_and_forecast(cli, folder):
    screened = cli("rank", "--communities", "list.csv", "--quick", "--samples", 16, "--json").json[
        "communities"
    ]
    forecasts = cli("predict", "--communities", "list.csv", "--json").json["communities"]
    forecast_kwh = {item["community"]: item["kwh_per_day"]["mean"] for item in forecasts}
    assert {item["community"]: item["kwh_per_day"]["mean"] for item in screened} == pytest.approx(
        forecast_kwh, rel=0.06
    )
    assert all(item["grant_per_customer_usd"]["p05"] > 0 for item in screened)
    assert "nothing to work on" in cli("rank").err


def test_villages_under_a_header_that_was_not_read_are_not_merged_in_silence(cli, folder):
    (folder / "survey.csv").write_text(SURVEY.replace("community", "Village"))
    (merged,) = cli("rank", "survey.csv", "--samples", 8, "--json").json["communities"]
    assert "villages_merged" in kinds(merged)


def test_a_written_scenario_gives_the_rankings_capital_and_grant(cli, folder):
    (folder / "sun.csv").write_text(files.nasa())
    (folder / "p.toml").write_text(
        '[economy]\ncurrency = "KES"\nunits_per_usd = 120\n[billing]\nmonthly_charge_usd = 0.5\n'
        '[sites."../Con"]\nweather_file = "sun.csv"'
    )
    arguments = (
        "survey.csv",
        "--communities",
        "list.csv",
        "--project",
        "p.toml",
        "--scenarios",
        "--out",
        "out",
    )
    ranked = cli("rank", *arguments, "--json").json["communities"]
    paths = sorted((folder / "out" / "scenarios").glob("*.toml"), reverse=True)
    assert [path.name for path in paths] == ["Upper.toml", "Con-site.toml"]
    for community, path in zip(ranked, paths, strict=True):
        simulated = cli("simulate", path, "--json").json
        assert simulated["capex_usd_by_part"] == pytest.approx(community["capex_usd_by_part"])
        grant_usd = community["grant_usd"]
        # Three standard errors of the median of 1,000 samples.
        allowed_usd = 3 * 1.25 * (grant_usd["p95"] - grant_usd["p05"]) / 3.29 / np.sqrt(1000)
        assert simulated["grant_usd"]["p50"] == pytest.approx(grant_usd["p50"], abs=allowed_usd)
        revenue_usd = sum(year["revenue_usd"] for year in simulated["cash_flow"])
        assert revenue_usd == pytest.approx(community["revenue_usd"]["mean"], rel=0.12)
        assert not [
            text for text in simulated["warnings"] if "no effect" in text and "elasticity" not in text
        ]
    assert cli("rank", "survey.csv", "--scenarios").code == 2
