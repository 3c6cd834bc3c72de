import numpy as np
import pandas as pd
import pvlib
import pytest

from data_contracts.site import Site
from simulator.weather.sun import Sun
from simulator.weather.synthetic import synthetic_weather
from simulator.weather.temperature import hourly_temperature_c


def daily_kwh(seed=0, **site):
    return synthetic_weather(Site(**site), seed).plane_kw_per_m2.reshape(365, 24).sum(axis=1)


@pytest.mark.parametrize(("latitude", "insolation"), [(0, 5.5), (-28, 6), (28, 4), (60, 2.5)])
def test_a_level_array_gets_the_stated_insolation(latitude, insolation):
    days = daily_kwh(latitude=latitude, insolation_kwh_per_m2_day=insolation, tilt_deg=0)
    assert days.mean() == pytest.approx(insolation, rel=0.01)


def test_dull_days_come_in_spells_that_the_seed_fixes():
    days = daily_kwh(latitude=0)
    dull = days < np.quantile(days, 0.25)
    assert dull[1:][dull[:-1]].mean() > 0.35  # Independent days would give 0.25.
    assert days.min() < 0.5 * days.mean()
    assert np.array_equal(days, daily_kwh(latitude=0))
    assert not np.array_equal(days, daily_kwh(1, latitude=0))


@pytest.mark.parametrize(("latitude", "summer", "winter"), [(30, 170, 335), (-30, 335, 170)])
def test_seasons_and_tilt_follow_the_hemisphere(latitude, summer, winter):
    level, tilted = daily_kwh(latitude=latitude, tilt_deg=0), daily_kwh(latitude=latitude)
    assert level[summer : summer + 30].sum() > 1.3 * level[winter : winter + 30].sum()
    assert tilted.sum() > 1.05 * level.sum()


def test_what_is_assumed_or_impossible_is_said():
    unplaced = synthetic_weather(Site(), 0)
    assert ("Synthetic" in unplaced.description, "latitude" in unplaced.warnings[0]) == (True, True)
    polar = synthetic_weather(Site(latitude=90, insolation_kwh_per_m2_day=9), 0)
    assert "cloudless" in polar.warnings[0]
    assert np.isfinite([polar.plane_kw_per_m2, polar.temperature_c]).all()


def test_the_quick_sun_is_within_a_degree_of_an_ephemeris():
    times = pd.date_range("2019-01-01 00:30", periods=8760, freq="h", tz="Etc/GMT-3")
    exact = pvlib.solarposition.spa_python(times, 3.1, 35.6)
    assert abs(Sun.at(np.arange(0.5, 8760), 3, 3.1, 35.6).zenith_deg - exact.zenith).max() < 1


def test_section_7_2_3_temperature_by_hand():
    day = np.zeros(24)
    day[6:10] = 100, 300, 500, 100  # Means since sunrise: 100, 200, 300 and 250.
    hours_c = hourly_temperature_c(np.tile(day, 2), np.array([10.0]), np.array([22.0]))
    sunset_c = 22 - 1.7 * 12 * 50 / 300
    assert hours_c[5:10] == pytest.approx([10, 14, 18, 22, sunset_c])
    assert hours_c[9:30] == pytest.approx(np.linspace(sunset_c, 10, 21))
