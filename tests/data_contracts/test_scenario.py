import numpy as np
import pytest
from scipy import stats

from data_contracts.distributions import Distribution
from data_contracts.errors import InputError
from data_contracts.scenario import Scenario, read_scenario
from data_contracts.source import Source

LOAD = f"[[loads]]\nprofile_kw = {[1] * 24}\n"


def read(text):
    return read_scenario(Source("s.toml", text.encode()))


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ({"distribution": "normal", "mean": 3, "sd": 2}, stats.norm(3, 2)),
        ({"distribution": "lognormal", "median": 3, "log_sd": 0.5}, stats.lognorm(0.5, scale=3)),
        ({"distribution": "lognormal", "mean": np.exp(0.5), "sd": (np.e**2 - np.e) ** 0.5}, stats.lognorm(1)),
        ({"distribution": "triangular", "min": 1, "mode": 2, "max": 5}, stats.triang(0.25, 1, 4)),
        ({"distribution": "triangular", "min": 1, "mode": 1, "max": 5}, stats.triang(0, 1, 4)),
        ({"distribution": "beta", "alpha": 12.8, "beta": 96.7}, stats.beta(12.8, 96.7)),
        ({"distribution": "beta", "alpha": 2, "beta": 3, "min": 10, "max": 30}, stats.beta(2, 3, 10, 20)),
        ({"distribution": "uniform", "min": -1, "max": 3}, stats.uniform(-1, 4)),
    ],
)
def test_quantiles_match_scipy(written, expected):
    probability = np.linspace(0.001, 0.999, 51)
    assert Distribution(**written).quantile(probability) == pytest.approx(expected.ppf(probability))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("years = 3", ["loads", "missing"]),
        ("years = 41\n" + LOAD, ["years", "40"]),
        ("[[loads]]\ncustomers = 3", ["loads[1]", "profile_kw"]),
        ("[[loads]]\nprofile_kw = [1, 2]", ["loads[1].profile_kw", "24"]),
        (LOAD + "tarif_per_kwh = 1", ["Did you mean tariff_per_kwh"]),
        (LOAD + "technical_losses = 5", ["loads[1].technical_losses", "Write 5% as 0.05"]),
        (LOAD + 'tariff_per_kwh = "cheap"', ["loads[1].tariff_per_kwh", "not a number"]),
        (LOAD + "tariff_per_kwh = nan", ["tariff_per_kwh", "out of range"]),
        (LOAD + 'scale = { distribution = "normal", mean = 1 }', ["loads[1].scale", "mean, sd"]),
        (LOAD + 'scale = { distribution = "normal", mean = 1, sdd = 1 }', ["scale.sdd", "Did you mean sd"]),
        (LOAD + 'scale = { distribution = "uniform", min = 2, max = 1 }', ["out of order"]),
        (LOAD + 'scale = { distribution = "uniform", min = -1, max = 1 }', ["leaves this setting's range"]),
        (
            LOAD + 2 * "[[loads.time_of_use]]\nfrom_hour = 22\nto_hour = 6\nfactor = 1\n",
            ["overlap"],
        ),
        (LOAD + "[design]\npv_kwp = 3", ["design", "inverter_kw"]),
        (LOAD + "[finance]\nloan_years = 1\ngrace_months = 12", ["finance", "grace_months"]),
        (LOAD + '[economy]\ncurrency = "KES"', ["units_per_usd"]),
        (LOAD + "[economy]\nunits_per_usd = 120", ["names no currency"]),
        (LOAD + "[pv.module]\nopen_circuit_voltage_v = 30", ["pv.module", "data sheet"]),
        (LOAD + "[site]\ndaily_max_temperature_c = 10", ["site", "daily_min_temperature_c"]),
        (LOAD + "[site]\ndaily_max_temperature_c = [30, 31]", ["one for each month"]),
        ("format_version = 3\nnew = 1\n" + LOAD, ["Upgrade"]),
    ],
)
def test_a_bad_scenario_gets_one_problem_with_its_place_and_fix(text, words):
    with pytest.raises(InputError) as error:
        read(text)
    assert len(error.value.problems) == 1
    assert [word for word in ["s.toml", *words] if word not in str(error.value)] == []


def test_chemistry_sets_the_batterys_defaults():
    assert read(LOAD).battery.chemistry == "lfp"
    lead = read(LOAD + '[battery]\nchemistry = "lead_acid"\nmin_charge = 0.5').battery
    assert (lead.min_charge, lead.round_trip_efficiency) == (0.5, 0.822)


def test_a_scenario_survives_json_and_lists_its_files():
    scenario = read(LOAD + '[[loads]]\nfile = "mill.csv"\n[site]\nweather_file = "w.epw"')
    assert Scenario.model_validate_json(scenario.model_dump_json()) == scenario
    assert scenario.named_files == {"site.weather_file": "w.epw", "loads[2].file": "mill.csv"}
    assert read(LOAD).named_files == {}
