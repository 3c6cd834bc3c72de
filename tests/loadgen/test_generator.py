from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pydantic import ValidationError

from data_contracts.appliances.catalogue import read_catalogue
from data_contracts.appliances.model import Appliance
from data_contracts.appliances.table import published_groups, read_appliances
from data_contracts.appliances.windows import Window
from data_contracts.errors import InputError
from data_contracts.load_settings import Growth, LoadRun, LoadSettings
from loadgen.generator import Generator
from loadgen.summary import generate_load
from loadgen.usage import expected_minutes
from tests.loadgen.villages import draw, minute_w, run_lengths, village, wh_per_customer

TV = {"power_w": 60, "windows": "17:00-23:00", "runs_per_day": (1, 3), "run_minutes": (30, 90)}
HOUR_A_DAY = {"power_w": 100, "windows": "08:00-18:00", "minutes_per_day": 60}
ALWAYS = {"power_w": 10}


@pytest.mark.parametrize(
    ("appliance", "expected_wh"),
    [
        (TV, 60 * 2 * 1),
        (TV | {"chance_of_use": 0.25}, 30),
        (TV | {"standby_w": 2}, 120 + 2 * 22),
        (TV | {"load_share": (0.2, 0.8)}, 60),
        # One run of an hour, or two capped at 90 minutes.
        (TV | {"runs_per_day": (1, 2), "run_minutes": 60, "max_minutes_per_day": 90}, 60 * 1.25),
        ({"power_w": 30, "minutes_per_day": (100, 140), "windows": ["05:00-06:00", "20:00-22:00"]}, 60),
        ({"power_w": 30, "minutes_per_day": 1400, "run_minutes": (30, 600)}, 700),
        ({"power_w": 5, "windows": "18:00-06:00", "shift_minutes": 60}, 60),
        (
            {"power_w": 100, "cycles": [{"on_minutes": 10, "off_minutes": 23, "off_share": 0.1}]},
            2400 * 12.3 / 33,
        ),
    ],
)
def test_simple_appliances_match_their_closed_form_within_1_percent(appliance, expected_wh):
    assert wh_per_customer(village(appliance, customers=400)) == pytest.approx(expected_wh, rel=0.01)


def test_quantity_and_ownership_multiply_energy():
    lamps = village(ALWAYS, customers=100, quantity=30, ownership=0.35)
    assert wh_per_customer(lamps, days=2) == pytest.approx(240 * 30 * 0.35)


def test_rli_table_5_groups_1_and_2_within_15_percent_and_group_3_as_printed():
    load = draw(read_appliances(published_groups(), read_catalogue()), by="group")
    first, second, third = load.load_kw_by_part.mean(axis=1) * 24_000 / 100
    assert first == pytest.approx(270, rel=0.15)
    assert second == pytest.approx(650, rel=0.15)
    # Table A.4 differs from A.3 by 23% more pumps, of 350 W for 75 minutes.
    assert third - second == pytest.approx(0.23 * 350 * 1.25, rel=0.05)


@pytest.mark.parametrize("name", read_catalogue().appliances)
def test_each_catalogue_entry_runs_for_its_expected_minutes(name):
    plain = {
        "power_w": 60,
        "standby_w": 0,
        "cycles": (),
        "load_share": 1,
        "chance_of_use": 1,
        "use_by_weekday": None,
    }
    appliance = read_catalogue().appliances[name].changed(**plain)
    minutes = wh_per_customer(village(appliance, customers=150), days=200)
    assert minutes == pytest.approx(expected_minutes(appliance), rel=0.02)


@pytest.mark.parametrize(
    "lamp",
    [
        {"windows": "20:00-04:00"},
        {"windows": ["00:00-04:00", "20:00-24:00"], "minutes_per_day": 480, "run_minutes": (30, 120)},
    ],
)
def test_an_all_night_lamp_is_on_from_the_first_morning_with_no_dip_at_midnight(lamp):
    load_w = minute_w(village({"power_w": 10} | lamp, day_to_day=0.2), days=20)
    assert (load_w == np.r_[np.full(240, 10), np.zeros(960), np.full(240, 10)]).all()


def test_runs_in_a_window_across_midnight_have_no_dip():
    lamp = {"power_w": 10, "windows": "20:00-04:00", "minutes_per_day": 180, "run_minutes": (30, 90)}
    day_w = minute_w(village(lamp, customers=200), days=100).mean(axis=0)
    assert np.r_[day_w[-3:], day_w[:3]] == pytest.approx(day_w[[-60, 60]].mean(), rel=0.05)


@pytest.mark.parametrize("runs", [1, 4])
def test_use_at_any_time_of_day_is_even_through_midnight(runs):
    pump = {"power_w": 10, "runs_per_day": runs, "run_minutes": (60, 120)}
    day_kw = draw(village(pump, customers=500)).load_kw.reshape(-1, 24).mean(axis=0)
    assert day_kw == pytest.approx(day_kw.mean(), rel=0.08)


@given(
    edges=st.lists(st.integers(0, 95), min_size=2, max_size=6, unique=True),
    shortest=st.integers(1, 120),
    more=st.integers(0, 200),
    minutes=st.integers(1, 700),
    runs=st.none() | st.integers(1, 8),
    day_to_day=st.sampled_from([0, 0.4]),
)
def test_runs_keep_to_their_windows_shortest_length_and_cap(edges, shortest, more, minutes, runs, day_to_day):
    edges = [15 * edge for edge in sorted(edges)]
    windows = [
        Window((start + 600) % 1440, end - start) for start, end in zip(edges[::2], edges[1::2], strict=False)
    ]
    use = (
        {"runs_per_day": (1, runs), "max_minutes_per_day": minutes} if runs else {"minutes_per_day": minutes}
    )
    values = {
        "power_w": 7,
        "windows": list(map(str, windows)),
        "run_minutes": (shortest, shortest + more),
    } | use
    try:
        Appliance(**values)
    except ValidationError:
        assume(False)
    load_w = minute_w(village(values, day_to_day=day_to_day), days=60)
    is_open = np.zeros(1440, bool)
    for window in windows:
        is_open[np.arange(window.start, window.end) % 1440] = True
    assert set(np.unique(load_w)) == {0, 7}
    assert not load_w[:, ~is_open].any()
    assert run_lengths(load_w).min() >= shortest
    if not day_to_day:  # A day of use begins when its first window opens.
        first = min(window.start for window in Appliance(**values).open_windows())
        assert (load_w.ravel()[first : first - 1440].reshape(-1, 1440) > 0).sum(axis=1).max() <= minutes


def test_a_30_minute_shortest_run_is_kept_across_two_windows():
    radio = {"power_w": 5, "windows": ["06:00-07:10", "22:00-01:00"], "minutes_per_day": (40, 230)}
    lengths = run_lengths(minute_w(village(radio | {"run_minutes": (30, 100)}, day_to_day=0.2)))
    assert lengths.min() == 30


def test_window_shares_divide_the_runs():
    lamp = HOUR_A_DAY | {"windows": ["05:00-09:00", "18:00-22:00"], "window_shares": [1, 3]}
    day_w = minute_w(village(lamp, customers=100), days=100).mean(axis=0)
    assert day_w[:720].sum() / day_w.sum() == pytest.approx(0.25, abs=0.015)


def test_a_1_kw_iron_on_a_500_w_connection_stays_under_the_limit_and_is_named():
    home = village(TV, {"name": "iron", **HOUR_A_DAY, "power_w": 1000})
    load = draw(home, LoadSettings(connection_limit_w=500))
    assert load.peak_minute_kw == 0.06
    assert "iron" in load.warnings[0]
    assert (
        draw(
            home, LoadSettings(connection_limit_w=500, connection_limit_w_by_type={"home": 2000})
        ).peak_minute_kw
        > 1
    )


def test_appliances_that_each_fit_a_limit_take_turns_through_midnight():
    night = {
        "power_w": 300,
        "standby_w": 5,
        "windows": "22:00-03:00",
        "minutes_per_day": 60,
        "run_minutes": 60,
    }
    home = village(night, night | {"windows": "01:00-05:00"}, ALWAYS)
    free_w, limited_w = minute_w(home), minute_w(home, LoadSettings(connection_limit_w=500))
    assert (free_w.max(), limited_w.max(), limited_w.min()) == (610, 315, 20)
    # Only a run that clashes is lost.
    assert (free_w.sum() - limited_w.sum()) / (295 * 60) == pytest.approx((free_w == 610).any(axis=1).sum())


def test_standby_over_the_limit_is_refused():
    with pytest.raises(InputError, match="Standby"):
        draw(village(TV | {"standby_w": 20}), LoadSettings(connection_limit_w=10))


def test_seed_0_repeats_and_one_thread_equals_two():
    homes = village(TV, HOUR_A_DAY, customers=20, day_to_day=0.1, ownership=0.5)
    run = LoadRun(days=30, realisations=6, seed=0)
    (first, summary), (second, again) = (generate_load(homes, LoadSettings(), run, threads=n) for n in (1, 2))
    assert summary == again
    assert (first.load_kw == second.load_kw).all()
    assert (first.load_kw != draw(homes, days=30, seed=1).load_kw).any()
    assert summary.bands.peak_minute_kw.p05 < summary.bands.peak_minute_kw.p95


def test_steps_breakdowns_and_lengths_are_views_of_one_minute_load():
    homes = village(
        TV, HOUR_A_DAY | {"shift_minutes": 240, "windows": "00:00-06:00"}, customers=9, day_to_day=0.1
    )
    fine_kw = draw(homes, days=40, step_minutes=1).load_kw[: 10 * 1440]
    for step in (15, 30, 60):
        load = draw(homes, days=10, step_minutes=step, by="appliance")
        assert load.load_kw == pytest.approx(fine_kw.reshape(-1, step).mean(axis=1))
        assert load.peak_minute_kw == fine_kw.max()
    assert len(load.parts) == 2


def test_weekdays_stay_aligned_over_800_days_and_a_leap_day():
    school = village(HOUR_A_DAY | {"use_by_weekday": [1, 1, 1, 1, 1, 0, 0]})
    start = date(2023, 3, 4)
    used = minute_w(school, days=800, start=start).any(axis=1)
    assert used.tolist() == [date.fromordinal(start.toordinal() + day).weekday() < 5 for day in range(800)]


def test_market_days_and_months_scale_use():
    mill = village(
        HOUR_A_DAY | {"use_on_market_day": 1.5, "use_by_month": [1, 0.5] + [1] * 10}, ALWAYS, customers=500
    )
    settings = LoadSettings(market_days=["Thursday"], use_by_month=[1, 1, 2] + [1] * 9)
    daily_wh = minute_w(mill, settings, days=62).sum(axis=1) / 60 / 500 - 240
    # Wednesday 1 and Thursday 2 January, Saturday 1 February, Saturday 1 March.
    assert daily_wh[[0, 1, 31, 59]] == pytest.approx([100, 150, 50, 200], rel=0.1)


def test_shared_variation_does_not_average_out_and_keeps_the_mean():
    own, shared = (
        draw(village(HOUR_A_DAY, customers=100, day_to_day=spread), days=2000)
        .load_kw.reshape(-1, 24)
        .sum(axis=1)
        for spread in (0, 0.25)
    )
    assert own == pytest.approx(10)
    assert shared.mean() == pytest.approx(10, rel=0.02)
    assert shared.std() / shared.mean() == pytest.approx(0.25, rel=0.08)


def test_fridges_cycle_out_of_step_and_follow_the_clock():
    cycles = [
        {"on_minutes": 10, "off_minutes": 30},
        {"on_minutes": 30, "off_minutes": 10, "windows": "10:00-18:00"},
    ]
    fridge = {"power_w": 100, "cycles": cycles}
    assert set(np.unique(minute_w(village(fridge), days=3))) == {0, 100}
    day_w = minute_w(village(fridge, customers=500), days=10).mean(axis=0) / 500
    assert day_w[:590] == pytest.approx(25, abs=3)
    assert day_w[650:1070] == pytest.approx(75, abs=3)


@pytest.mark.parametrize("method", ["stochastic", "interview"])
@pytest.mark.parametrize(
    "cycle",
    [
        {"on_minutes": 9, "off_minutes": 21},
        {"on_minutes": 21, "off_minutes": 9, "on_share": 0, "off_share": 1},
    ],
)
def test_a_months_factor_scales_a_fridges_duty_on_every_day(cycle, method):
    fridge = village({"power_w": 200, "cycles": [cycle], "use_by_month": [0.5, 1.3, 0] + [5] * 9})
    load, summary = generate_load(fridge, LoadSettings(), LoadRun(days=100, method=method, realisations=1))
    expected_kwh = np.repeat([1.44 * 0.5, 1.44 * 1.3, 0, 4.8], [31, 28, 31, 10])
    assert load.load_kw.reshape(-1, 24).sum(axis=1) == pytest.approx(expected_kwh, rel=0.01)
    assert summary.peak_minute_kw <= 0.2 + 1e-9


def test_a_fridges_chance_of_use_still_switches_it_off_for_whole_days():
    fridge = {"power_w": 60, "cycles": [{"on_minutes": 10, "off_minutes": 30}], "chance_of_use": 0.5}
    daily_wh = minute_w(village(fridge | {"use_by_month": [2] * 12})).sum(axis=1) / 60
    assert set(daily_wh.round()) == {0, 720}
    assert daily_wh.mean() == pytest.approx(360, rel=0.15)


def test_a_factor_beyond_being_always_on_is_named():
    lamp = {"name": "lamp", "power_w": 5, "use_by_month": [1, 1.2] + [1] * 10}
    assert not draw(village(lamp), days=31).warnings
    assert "lamp" in draw(village(lamp), days=32).warnings[0]


def test_a_mill_runs_in_bursts_near_hartvigsson_table_6():
    load_w = minute_w(village(read_catalogue().appliances["mill"]))
    working = load_w[load_w.any(axis=1)]
    assert len(working) == 365 - 52
    assert np.median(run_lengths(load_w)) < 15
    assert working.mean() * 24 / 12_700 == pytest.approx(60 / 65, rel=0.05)


def test_customers_connect_and_buy_at_an_even_pace():
    def daily_share(growth, **holding):
        load = draw(village(ALWAYS, customers=200, **holding), LoadSettings(growth=growth), days=1461)
        return load.load_kw[12::24][[0, 365, 730, 1460]] / 2

    assert daily_share(Growth(initial_share=0.5)) == pytest.approx([0.5, 0.75, 1, 1], abs=0.01)
    assert daily_share(Growth(new_customers_per_year=0.1)) == pytest.approx([1, 1.1, 1.2, 1.4], abs=0.01)
    assert daily_share(Growth(uptake_years=4), planned=True) == pytest.approx([0, 0.25, 0.5, 1], abs=0.01)
    assert daily_share(Growth(uptake_years=4)) == pytest.approx(1)


def test_a_large_village_keeps_its_energy_and_its_few_mills_their_diversity():
    homes, mills = village(TV, customers=100_000), village(HOUR_A_DAY | {"power_w": 1e6}, customers=4)
    both = replace(homes, classes=(*homes.classes, replace(mills.classes[0], group="mills")))
    home_kw, mill_kw = draw(both, days=60, step_minutes=1, by="group").load_kw_by_part
    assert home_kw.mean() * 24 == pytest.approx(12_000, rel=0.02)
    assert {1000, 2000} <= set(mill_kw)


@pytest.mark.parametrize(
    "run", [{"days": 9000, "realisations": 1000}, {"days": 9000, "step_minutes": 1, "by": "appliance"}]
)
def test_unbounded_work_is_refused(run):
    with pytest.raises(InputError, match="fewer days"):
        Generator(village(TV, TV, TV, customers=500), LoadSettings(), LoadRun(**run))
