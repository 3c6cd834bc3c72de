"""The scenario commands, as a user runs them."""

import numpy as np
import pandas as pd
import pytest

from data_contracts.errors import InputError
from data_contracts.scenario import Scenario, read_scenario
from serving.usecases.simulation import ScenarioRun, simulate
from tests.simulator.builders import EVENING_KW
from tests.simulator.weather import files

VILLAGE = f"""
name = "=Village $1"
years = 2
[design]
pv_kwp = 30
battery_kwh = 80
inverter_kw = 20
generators_kw = [10]
[[loads]]
customers = 100
tariff_per_kwh = 0.9
profile_kw = {EVENING_KW}
"""
ESTIMATES = ("equity_npv_usd", "min_dscr", "lcoe_usd_per_kwh", "diesel_share", "unmet_share")


@pytest.fixture
def write(tmp_path):
    def scenario(text=VILLAGE):
        (tmp_path / "s.toml").write_text(text)
        return tmp_path / "s.toml"

    return scenario


def test_seed_fixes_the_result_on_any_number_of_threads(cli, write):
    one, two, other = (
        cli("simulate", write(), "--samples", 1500, "--json", *more).json
        for more in (("--threads", 1), ("--threads", 2, "--seed", 0), ("--seed", 1))
    )
    assert one == two
    assert all(
        one[name] != other[name] and set(one[name]) == {"mean", "p05", "p50", "p95"} for name in ESTIMATES
    )
    assert (one["years"], one["capex_usd"]) == (
        2,
        pytest.approx(30 * 1295 + 80 * 314 + 20 * 415 + 4750 + 100 * (236 + 170) + 50_000),
    )
    assert "Synthetic" in one["weather"]
    assert {"finance", "loads[1].technical_losses"} <= set(one["defaults_used"])


@pytest.mark.parametrize("basis", ["real", "nominal"])
def test_the_exported_cash_flow_gives_the_reported_npv(cli, write, tmp_path, basis):
    path = write(
        VILLAGE + f'[finance]\nequity_basis = "{basis}"\n[subsidies]\ncapital_share = 0.2\nper_kwh = 0.1'
    )
    result = cli("simulate", path, "--samples", 40, "--cash-flow", tmp_path / "c.xlsx", "--json").json
    sheets = pd.read_excel(tmp_path / "c.xlsx", sheet_name=None, engine="openpyxl")
    months = sheets["Cash flow"]
    flows_usd = months.loc[:, "bills_usd":"principal_usd"].sum(axis=1)
    assert flows_usd.to_numpy() == pytest.approx(months.equity_cash_flow_usd)
    assert (flows_usd / 1.15 ** (months.month / 12)).sum() == pytest.approx(
        result["equity_npv_usd"]["mean"], rel=1e-9
    )
    assert "=Village $1" in sheets["About"]["value"].tolist()
    years = sheets["Yearly cash flow"]["Net to investor"].tolist()
    assert years[:3] == pytest.approx([year["equity_usd"] for year in result["cash_flow"]])
    assert sheets["Costs"]["Total"][0] == pytest.approx(result["capex_usd"])


def test_the_exported_hours_are_those_of_the_sample(cli, write, tmp_path):
    def diesel_kwh(*options):
        result = cli("simulate", write(), "--dispatch", tmp_path / "d.csv", "--json", *options).json
        hours = pd.read_csv(tmp_path / "d.csv")
        assert hours.iloc[-1, :3].tolist() == [2, 365, 23]
        return result, (0.264 * hours.diesel_kw + 0.0911 * hours.diesel_online_kw).sum() / 2

    (result, first), (_, second) = (diesel_kwh("--samples", 2, "--dispatch-sample", n) for n in (1, 2))
    assert first != second
    assert (first + second) / 2 == pytest.approx(result["fuel_litres_per_year"]["mean"], rel=1e-4)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (("simulate", "--samples", 30), "Chance that DSCR stays above 1.2"),
        (("tariff", "--samples", 5), "Break-even tariff"),
        (("sensitivity", "--samples", 30), "demand.level"),
        (("size", "--deterministic", "--min-renewable-share", 0.5), "yours"),
    ],
)
def test_each_command_prints_and_draws(cli, write, tmp_path, command, words):
    run = cli(command[0], write(), *command[1:], "--chart", tmp_path / "c.svg")
    assert (run.code, words in run.out) == (0, True), run.err
    assert "=Village $1" in (tmp_path / "c.svg").read_text()


def test_the_printed_design_and_tariff_can_be_pasted_back(cli, write):
    loads = VILLAGE[VILLAGE.index("[[loads]]") :]
    design = cli("size", write("years = 1\n" + loads), "--deterministic").out.partition("[design]")[2]
    path = write(f"years = 1\n[design]{design}{loads}")
    tariff = cli("tariff", path, "--json").json["tariff"]
    result = cli(
        "simulate",
        write(path.read_text().replace("kwh = 0.9", f"kwh = {tariff}")),
        "--deterministic",
        "--json",
    ).json
    assert result["unmet_share"]["mean"] <= 0.02
    assert result["equity_npv_usd"]["mean"] == pytest.approx(0, abs=1)


def test_files_are_found_beside_the_scenario(cli, write, tmp_path):
    (tmp_path / "w.csv").write_text(files.nasa())
    np.savetxt(tmp_path / "load.txt", np.repeat(np.arange(366.0) != 59, 24) * 2.0, "%.1f")  # A leap year.
    text = '[site]\nweather_file = "w.csv"\n[design]\ngenerators_kw = [9]\n'
    text += (
        '[demand]\nhourly_sd = 0\nconnected_at_start = 1\ngrowth_per_year = 0\n[[loads]]\nfile = "load.txt"'
    )
    result = cli("simulate", write(text), "--deterministic", "--json").json
    assert result["weather"].startswith("NASA POWER")
    assert result["loads"][0]["served_kwh_per_day"]["mean"] == pytest.approx(48)
    with pytest.raises(InputError, match=r"site\.weather_file.*not given"):
        simulate(ScenarioRun(read_scenario(tmp_path / "s.toml")))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (VILLAGE + '[site]\nweather_file = "gone.csv"', ["simulate"], "gone.csv: The file cannot be read"),
        (VILLAGE, ["simulate", "--cash-flow", "c.csv"], "End it in .xlsx"),
        (VILLAGE, ["simulate", "--chart", "c.doc"], ".png"),
        (VILLAGE, ["simulate", "--samples", 2, "--dispatch", "d.csv", "--dispatch-sample", 3], "from 1 to 2"),
        (VILLAGE, ["size", "--max-unmet-share", 5], "max_unmet_share"),
        (VILLAGE, ["size", "--samples", 100_000], "use from 1 to 10,000"),
    ],
)
def test_bad_input_exits_with_2_and_a_fix(cli, write, tmp_path, monkeypatch, text, options, words):
    monkeypatch.chdir(tmp_path)
    run = cli(options[0], write(text), *options[1:], "--json")
    assert (run.code, run.out) == (2, "")
    assert words in run.err


def test_an_empty_design_is_simulated_with_a_warning():
    result = simulate(ScenarioRun(Scenario(years=1, loads=[{"profile_kw": EVENING_KW}]), samples=2))
    assert result.unmet_share.mean == 1
    assert any("Nothing generates" in warning for warning in result.warnings)
