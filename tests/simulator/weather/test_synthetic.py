import numpy as np
import pandas as pd
import pvlib
import pytest

from data_contracts.errors import InputError
from data_contracts.settings import validate_settings
from data_contracts.site import Site
from simulator.weather.place import time_zone_hours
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


@pytest.mark.parametrize(("latitude", "tilt", "azimuth"), [(3, 10, 180), (-28, 45, 80), (52, 90, 300)])
def test_the_sun_and_sky_models_give_what_pvlib_gives(latitude, tilt, azimuth):
    hours = np.arange(0.5, 8760)
    day, sun = hours // 24 + 1, Sun.at(hours, 2, latitude, 31)
    minutes = pvlib.solarposition.equation_of_time_spencer71(day)
    angle = np.radians(15 * ((hours - 2 + 31 / 15 + minutes / 60) % 24 - 12))
    place = np.radians(latitude), angle, pvlib.solarposition.declination_spencer71(day)
    zenith = pvlib.solarposition.solar_zenith_analytical(*place)
    zenith, bearing = np.degrees([zenith, pvlib.solarposition.solar_azimuth_analytical(*place, zenith)])
    clear = pvlib.clearsky.haurwitz(pd.Series(zenith))["ghi"].to_numpy()
    ghi = clear * np.random.default_rng(0).uniform(0.05, 1.15, 8760)
    sky = pvlib.irradiance.erbs(ghi, zenith, day, max_zenith=85)
    above = pvlib.irradiance.get_extra_radiation(day)
    plane = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, zenith, bearing, sky["dni"], ghi, sky["dhi"], above, albedo=0.2, model="haydavies"
    )["poa_global"]
    assert np.abs(sun.clear_ghi - clear).max() < 1e-6
    # pvlib rounds a bearing within a quarter of a degree of the meridian onto it.
    difference = np.abs(sun.on_plane(tilt, azimuth, ghi) - plane)
    assert (np.quantile(difference, 0.99) < 1e-6, difference.max() < 4) == (True, True)


MONSOON = [5.6, 5.8, 5.4, 5.0, 4.6, 3.7, 3.1, 3.2, 3.6, 4.2, 4.9, 5.3]


def test_twelve_insolations_give_each_month_its_own():
    days = pd.Series(
        daily_kwh(latitude=5, longitude=6, tilt_deg=0, insolation_kwh_per_m2_day=MONSOON),
        pd.date_range("2025", periods=365),
    )
    months = days.groupby(days.index.month)
    assert months.mean().tolist() == pytest.approx(MONSOON, rel=1e-3)
    assert (months.min() < 0.75 * months.mean()).all()


def test_a_month_brighter_than_a_clear_sky_is_named():
    weather = synthetic_weather(Site(latitude=-40, insolation_kwh_per_m2_day=[5] * 12), 0)
    assert "cloudless April" in weather.warnings[0]  # It has about 6 kWh/m² above the air, and March 8.


@pytest.mark.parametrize(
    ("value", "message"), [([5] * 11, "11 values"), ([150] * 12, "month's total"), (0, "greater than 0")]
)
def test_an_unusable_insolation_is_one_problem_under_its_own_key(value, message):
    with pytest.raises(InputError, match=message) as error:
        validate_settings({"insolation_kwh_per_m2_day": value}, Site)
    assert [problem.key for problem in error.value.problems] == ["insolation_kwh_per_m2_day"]


@pytest.mark.parametrize(
    ("latitude", "longitude", "hours"),
    [(-1.3, 36.8, 3), (27.7, 85.3, 5.75), (-33.9, 151.2, 10), (0, -30, -2)],
)
def test_standard_time_of_kenya_nepal_sydney_and_the_ocean(latitude, longitude, hours):
    assert time_zone_hours(latitude, longitude) == hours
