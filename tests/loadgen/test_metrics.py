from datetime import date, datetime

import numpy as np
import pytest

from data_contracts.appliances.catalogue import read_catalogue
from data_contracts.load_settings import LoadRun, LoadSettings
from data_contracts.profiles import Profile
from loadgen.interview import interview_load
from loadgen.metrics import Ratings, compare_profiles, profile_metrics
from loadgen.summary import generate_load
from tests.loadgen.villages import village

DAY_KW = np.r_[np.full(6, 1.0), np.full(12, 2.0), np.full(6, 5.0)]  # 60 kWh.


def profile(load_kw, step_minutes=60, hour=0):
    return Profile("test", datetime(2024, 1, 1, hour), step_minutes, np.array(load_kw, float).ravel())


def day_with(kwh, peak_a):
    """A day with this energy, and this peak current on three phases at 230 V."""
    peak_kw = 3 * 230 * peak_a / 1000
    return np.r_[np.full(23, (kwh - peak_kw) / 23), peak_kw]


@pytest.mark.parametrize(
    ("weekday", "sunday", "load_factors", "capacity_factor"),
    [((1566, 131), (1523, 121), (0.72, 0.76), 0.54), ((1030, 117), (658, 113), (0.53, 0.35), 0.34)],
    ids=["measured, with the swapped energies put back", "interviews"],
)
def test_hartvigsson_table_4_to_two_decimals(weekday, sunday, load_factors, capacity_factor):
    days = [day_with(*weekday), day_with(*sunday)]
    assert [profile_metrics(profile(day)).load_factor for day in days] == pytest.approx(
        load_factors, abs=0.005
    )
    week = profile_metrics(profile([days[0]] * 6 + [days[1]]), Ratings(capacity_kw=120))
    assert week.capacity_factor == pytest.approx(capacity_factor, abs=0.005)


def test_hartvigsson_table_6_mills():
    mills = profile_metrics(profile(day_with(60, 63)), Ratings(installed_kw=65))
    assert (mills.load_factor, mills.coincidence_factor) == pytest.approx((0.06, 0.67), abs=0.005)


def test_variabilities_by_hand():
    level = profile_metrics(profile([DAY_KW * 0.8, DAY_KW, DAY_KW * 1.2]))
    assert (level.day_to_day_variability, level.timestep_variability) == pytest.approx((0.2, 0), abs=1e-9)
    # 1 kW moves between an hour of mean 2 and an hour of mean 5, on days of equal energy.
    moved = np.zeros(24)
    moved[[10, 20]] = 1, -1
    shape = profile_metrics(profile([DAY_KW - moved, DAY_KW, DAY_KW + moved]))
    assert shape.day_to_day_variability == pytest.approx(0, abs=1e-9)
    assert shape.timestep_variability == pytest.approx((1 / 2 + 1 / 5) / 24)
    assert shape.timestep_variability_weighted == pytest.approx(2 / 60)


def test_evening_gaps_and_a_late_start_do_not_lower_the_energy():
    days = np.tile(np.repeat(DAY_KW, 4), (4, 1))
    days[1:3, 72:] = np.nan
    metrics = profile_metrics(profile(days.ravel()[28:], 15, hour=7))
    assert (metrics.kwh_per_day, metrics.night_kw, metrics.load_factor) == pytest.approx((60, 1, 0.5))
    assert metrics.mean_day_kw == pytest.approx(DAY_KW)


@pytest.mark.parametrize(
    "one",
    [
        profile(np.zeros(48)),
        profile([1, 3], 1440),
        profile([2, 2, 2]),
        profile(np.ones(999), 7),
        profile([1], 1),
    ],
)
def test_every_missing_figure_has_a_reason(one):
    figures = profile_metrics(one).model_dump()
    assert {name for name, value in figures.items() if value is None} == set(figures["reasons"])


def test_comparison_is_at_the_longer_step_and_shape_ignores_level():
    spiky = np.repeat(DAY_KW, 4) * np.tile([2, 0, 1, 1], 24)
    comparison = compare_profiles(profile(spiky, 15), profile(1.5 * DAY_KW))
    assert comparison.shape_error == pytest.approx(0, abs=1e-9)
    assert comparison.differences["peak_kw"].relative == pytest.approx(0.5)
    assert comparison.differences["kwh_per_day"].absolute == pytest.approx(30)
    flat = compare_profiles(profile(DAY_KW), profile(np.ones(24)))
    assert flat.shape_error == pytest.approx(np.sqrt((6 * 0.6**2 + 12 * 0.2**2 + 6 * 1**2) / 24))


def test_interview_profile_follows_equations_1_to_3():
    def day_kw(*appliances, **options):
        return interview_load(village(*appliances, **options), LoadSettings(), LoadRun(days=1)).load_kw

    tv = day_kw({"power_w": 88, "windows": "16:00-22:00"}, customers=200, ownership=0.81)
    assert tv == pytest.approx(np.r_[np.zeros(16), np.full(6, 200 * 0.81 * 0.088), 0, 0])
    iron = day_kw({"power_w": 1000, "windows": "07:00-10:00", "minutes_per_day": 30})
    assert iron == pytest.approx(np.r_[np.zeros(7), np.full(3, 1 / 6), np.zeros(14)])
    # Table 2: 12.7 kW for 3:45 of 10 hours.
    mill = day_kw(read_catalogue().appliances["mill"].changed(windows="07:45-17:45"))
    assert (mill[12], mill.sum()) == pytest.approx((12.7 * 0.375, 12.7 * 3.75))


def test_a_generated_load_is_measured_and_compared_as_it_comes():
    lamp = village({"power_w": 1000, "windows": "18:00-18:30"})
    generated = generate_load(lamp, LoadSettings(), LoadRun(days=3, step_minutes=15, start=date(2030, 5, 1)))
    for given in (generated, generated[0]):
        metrics = profile_metrics(given)
        assert (metrics.days, metrics.peak_kw, metrics.mean_day_kw[18]) == pytest.approx((3, 1, 0.5))
        compared = compare_profiles(profile(np.eye(24)[18]), given)
        assert (compared.shape_error, compared.differences["kwh_per_day"].relative) == pytest.approx(
            (0, -0.5)
        )
    assert generated[0].to_profile().start == datetime(2030, 5, 1)
    with pytest.raises(TypeError, match="generate_load"):
        profile_metrics(generated[1])
