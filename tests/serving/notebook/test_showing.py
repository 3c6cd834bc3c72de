"""Results of the released functions as frames, charts and summaries. All data here is synthetic."""

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import serving
from data_contracts import (
    LoadRun,
    Project,
    Scenario,
    Source,
    read_appliances,
    read_catalogue,
    survey_from_records,
)
from loadgen import compare_profiles, generate_load
from serving.output.charts.figures import figure_bytes, svg_markup
from serving.usecases import simulation
from training import builtin_model, predict


@pytest.mark.parametrize(
    ("name", "column", "figures"),
    [
        ("simulate", "equity_npv_usd_p50", lambda found: [found.equity_npv_usd.p50]),
        ("break_even_tariff", "tariff", lambda found: [point.tariff for point in found.curve]),
        ("size", "pv_kwp", lambda found: [row.design.pv_kwp for row in found.designs]),
        ("analyse_sensitivity", "input", lambda found: [row.input for row in found.tornado]),
    ],
)
def test_a_scenarios_results_show_themselves_and_keep_their_json(name, column, figures):
    load = {"profile_kw": [2] * 24, "tariff_per_kwh": 0.8}
    scenario = Scenario(name="Mto", years=1, loads=[load], design={"generators_kw": [5]})
    run = serving.ScenarioRun(scenario, deterministic=True)
    shown, plain = getattr(serving, name)(run), getattr(simulation, name)(run)
    assert shown.model_dump_json() == plain.model_dump_json()
    assert shown.to_frame()[column].tolist() == figures(plain) != []
    assert shown.plot().get_suptitle() == "Mto"
    assert repr(shown).startswith(f"{type(plain).__name__}: Mto\n")


def test_a_load_is_a_frame_over_time_whose_parts_add_up():
    table = Source("shops.csv", b"group,customers,appliance\nshops,10,fridge\nhomes,5,tv")
    run = LoadRun(days=2, start="2026-06-01", step_minutes=15, by="appliance", realisations=2)
    load, summary = generate_load(read_appliances(table, read_catalogue()), Project().load, run)
    frame = load.to_frame()
    assert frame.index[-1] == pd.Timestamp("2026-06-02 23:45")
    assert frame["load_kw"].tolist() == pytest.approx(frame["fridge_kw"] + frame["tv_kw"])
    assert frame["load_kw"].sum() / 4 / 2 == pytest.approx(summary.to_frame()["kwh_per_day"].item())
    hourly_kw = frame["load_kw"].groupby(frame.index.hour).mean().tolist()
    for result in (load, summary):
        assert result.plot().axes[0].patches[-1].get_data().values == pytest.approx(hourly_kw)
        assert f"{summary.kwh_per_day:.2f} kWh a day" in repr(result)
    compared = compare_profiles(load, load.scaled(2)).to_frame().set_index("figure").loc["peak_kw"]
    assert compared.tolist() == pytest.approx([summary.peak_kw, 2 * summary.peak_kw, summary.peak_kw, 1])


@pytest.mark.filterwarnings("error")
def test_users_names_stay_text_in_charts_and_threads_draw_alike():
    names = [r"$\bad$ & <b>", "ሰላም"]
    forecast = predict(builtin_model(), survey_from_records([{"community": name} for name in names]))
    with ThreadPoolExecutor(2) as pool:
        (markup,) = set(pool.map(lambda _: svg_markup(forecast.plot()), range(2)))
    assert {r"$\bad$ &amp; &lt;b&gt;", "ሰላም"} < set(re.findall(r">([^<]+)</text>", markup))
    assert figure_bytes(forecast.plot(), Path("chart.png")).startswith(b"\x89PNG")
