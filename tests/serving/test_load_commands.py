import numpy as np
import pandas as pd
import pytest

SURVEY = "community,appliances_owned\n" + "North,lights:2;tv\nNorth,lights:3;fan\nSouth,lights:1;fridge\n" * 5
QUICK = ("--realisations", 1, "--json")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "survey.csv").write_text(SURVEY)
    return tmp_path


def test_the_example_runs_and_both_exports_read_back_as_the_same_load(cli, folder):
    assert cli("example", "load", ".").code == 0
    table = ("load", "--appliances", "appliances.csv", "--catalogue", "catalogue.toml", "--step-minutes", 30)
    report = cli(*table, "--by", "group", "--out", "load.csv", *QUICK).json
    assert [part["name"] for part in report["parts"]] == ["nepal_1", "nepal_2", "nepal_3"]
    assert report["peak_minute_kw"] > report["peak_kw"] > report["peak_hourly_kw"]
    assert cli(*table, "--out", "homer.txt", "--realisations", 1).code == 0
    assert np.loadtxt("homer.txt") == pytest.approx(pd.read_csv("load.csv")["total_kw"].to_numpy())
    for file in ("load.csv", "homer.txt"):
        metrics = cli("metrics", file, "--json").json
        for name in ("mean_kw", "peak_kw", "kwh_per_day", "load_factor", "timestep_variability"):
            assert metrics[name] == pytest.approx(report[name], rel=1e-5)
    assert cli("compare", "load.csv", "homer.txt", "--chart", "both.svg", "--json").json["shape_error"] < 1e-9
    assert "Estimated" in (folder / "both.svg").read_text()


def test_a_survey_follows_the_demand_basis_and_shows_both_energies(cli, folder):
    forecast = {
        one["community"]: one["kwh_per_day"]["mean"]
        for one in cli("predict", "survey.csv", "--json").json["communities"]
    }
    report = cli("load", "survey.csv", "--by", "appliance", *QUICK).json
    assert [report["kwh_per_day"], report["forecast_kwh_per_day"]] == pytest.approx(
        [sum(forecast.values())] * 2
    )
    (folder / "project.toml").write_text('demand_basis = "appliances"')
    south = cli("load", "survey.csv", "--project", "project.toml", "--community", "South", *QUICK).json
    assert south["kwh_per_day"] == pytest.approx(south["appliance_kwh_per_day"])
    assert south["kwh_per_day"] == pytest.approx(5 * (0.96 + 0.035), rel=0.01)  # Fridges and lamps.
    assert south["forecast_kwh_per_day"] == pytest.approx(forecast["South"])
    # Added up, each community is still scaled to its own forecast.
    fridge = next(part for part in report["parts"] if part["name"] == "fridge")
    assert fridge["kwh_per_day"] == pytest.approx(forecast["South"] * 0.96 / 0.995, rel=0.03)


def test_an_unknown_appliance_warns_and_stops_nothing(cli, folder):
    (folder / "survey.csv").write_text(SURVEY + "South,tv;chaff cutter\n")
    run = cli("load", "survey.csv", "--days", 2, "--by", "appliance", *QUICK)
    assert "other" in [part["name"] for part in run.json["parts"]]
    assert "1 of 16 customers name appliances that the catalogue does not know (chaff_cutter)" in run.err


def test_a_project_names_its_catalogue_relative_to_itself(cli, folder):
    (folder / "site").mkdir()
    (folder / "site/own.toml").write_text(
        "[appliances.lights]\npower_w = 100\n[customers.home.ownership]\nlights = 1"
    )
    (folder / "site/project.toml").write_text('[load]\ncatalogue_file = "own.toml"')
    assert cli("load", "--customers", 3, "--project", "site/project.toml", *QUICK).json["peak_kw"] == 0.3


def test_a_leap_year_has_8784_rows_and_loses_a_day_for_homer(cli):
    for file in ("leap.csv", "leap.txt"):
        assert cli("load", "--customers", 2, "--start", "2024-01-01", "--days", 366, "--out", file).code == 0
    load_kw = pd.read_csv("leap.csv", index_col=0, parse_dates=True)["load_kw"]
    assert len(load_kw) == 8784
    assert np.loadtxt("leap.txt").tolist() == pytest.approx(
        load_kw[load_kw.index.strftime("%m%d") != "0229"].tolist()
    )


def test_a_calibrated_catalogue_serves_the_next_village(cli, folder):
    day_kw = [0.4] * 6 + [0.1] * 12 + [0.8] * 4 + [0.5] * 2  # Synthetic: 7.8 kWh.
    (folder / "day.csv").write_text("\n".join(map(str, ["kW", *day_kw])))
    run = cli("calibrate", "day.csv", "--customers", "shop=20", "--out", "fit.toml", "--chart", "fit.png")
    assert "Shape error" in run.out
    assert "1.0 days" in run.err
    next_village = cli("load", "--customers", "shop=200", "--catalogue", "fit.toml", *QUICK).json
    assert next_village["kwh_per_day"] == pytest.approx(78, rel=0.05)
    assert next_village["mean_day_kw"] == pytest.approx(10 * np.array(day_kw), abs=1.5)


def test_users_text_stays_text(cli, folder):
    (folder / "odd.csv").write_text('group,customers,appliance\n"=[red]$x$<b>",3,tv\n')
    run = cli(
        "load", "--appliances", "odd.csv", "--by", "group", "--days", 2, "--out", "a.csv", "--chart", "a.svg"
    )
    assert "=[red]$x$<b>" in run.out
    assert "=[red]$x$&lt;b&gt;" in (folder / "a.svg").read_text()
    assert pd.read_csv("a.csv").columns[-1] == "group_=[red]$x$<b>_kw"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("load", "No customers"),
        ("load survey.csv --customers 4", "twice"),
        ("load survey.csv --community Nort", "Did you mean North"),
        ("load survey.csv --out survey.csv", "replace an input"),
        ("load --customers shops=4", "Did you mean shop"),
        ("load --customers many", "customers.home"),
        ("load --customers 4 --step-minutes 7", "15, 30 or 60"),
        ("load --customers 4 --days 30 --out homer.txt", "365 days"),
        ("load --appliances survey.csv", "no column named appliance"),
        ("metrics missing.csv", "missing.csv"),
        ("metrics day.csv", "unit"),
        ("metrics day.csv --unit amps", "kWh"),
        ("metrics day.csv --read dayfirst=true", "day_first"),
        ("calibrate day.csv --unit kW", "--customers"),
    ],
)
def test_bad_input_exits_2_with_a_fix(cli, folder, arguments, message):
    (folder / "day.csv").write_text("1\n" * 24)
    run = cli(*arguments.split())
    assert (run.code, run.out) == (2, "")
    assert message in run.err
    assert (folder / "survey.csv").read_text() == SURVEY


@pytest.mark.parametrize("files", [("kw.csv", "w.csv"), ("w.csv", "kw.csv"), ("w.csv", "homer.txt")])
def test_a_unit_given_to_compare_is_for_the_file_that_names_none(cli, folder, files):
    (folder / "kw.csv").write_text("kW\n" + "2\n" * 24)
    (folder / "w.csv").write_text("load\n" + "2000\n" * 24)
    (folder / "homer.txt").write_text("2\n" * 8760)
    result = cli("compare", *files, "--unit", "W", "--json").json
    assert (result["measured"]["mean_kw"], result["estimated"]["mean_kw"]) == pytest.approx((2, 2))
