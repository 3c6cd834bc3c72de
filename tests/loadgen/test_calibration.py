from datetime import date, datetime

import numpy as np
import pytest

from data_contracts.appliances.catalogue import catalogue_toml, read_catalogue
from data_contracts.errors import InputError
from data_contracts.load_settings import LoadSettings
from data_contracts.profiles import Profile, ProfileSettings, read_profile
from data_contracts.source import Source
from loadgen.answers import typical_village
from loadgen.calibration import calibrate, model_profiles
from loadgen.metrics import profile_metrics, shape_error
from tests.loadgen.villages import draw, village

LAMP = {
    "name": "lights",
    "power_w": 10,
    "windows": "18:00-22:00",
    "minutes_per_day": 120,
    "run_minutes": (30, 120),
}


def metered(load_kw, step_minutes=60):
    return Profile("meters.csv", datetime(2025, 1, 1), step_minutes, np.asarray(load_kw, float))


def test_a_synthetic_villages_later_hours_level_and_variation_are_recovered():
    truth = village(LAMP | {"power_w": 25, "windows": "20:00-01:00"}, customers=60, day_to_day=0.25)
    measured = metered(draw(truth, days=200, seed=7).load_kw)
    fit = calibrate(measured, village(LAMP, customers=60, day_to_day=0.1), read_catalogue(), LoadSettings())
    assert fit.before.shape_error > 1
    assert fit.after.shape_error < 0.15
    assert fit.after.differences["kwh_per_day"].relative == pytest.approx(0, abs=0.03)

    saved = read_catalogue(Source("saved.toml", catalogue_toml(fit.catalogue).encode()))
    assert saved == fit.catalogue
    lamp = saved.appliances["lights"]
    (window,) = lamp.open_windows()
    assert (window.start, window.end) == pytest.approx((20 * 60, 25 * 60), abs=15)
    assert saved.day_to_day == pytest.approx(0.25, abs=0.051)
    assert "calibrated on meters.csv" in lamp.source
    assert lamp.quantity == read_catalogue().appliances["lights"].quantity
    assert saved.appliances["mill"] == read_catalogue().appliances["mill"]


@pytest.mark.parametrize(
    ("measured", "message"),
    [
        (metered(np.zeros(48)), "no daily shape"),
        (metered([1, 2, 3], 1440), "no daily shape"),
        (metered(np.full(48, 1e8)), "unit"),
    ],
)
def test_what_cannot_be_fitted_is_refused(measured, message):
    with pytest.raises(InputError, match=message):
        calibrate(measured, village(LAMP), read_catalogue(), LoadSettings())


def test_benin_calibrated_on_february_to_april_has_may_to_julys_shape_within_15_percent(real_data):
    workbook = real_data / "benin-meters" / "historical_data.xlsx"
    fitted = read_profile(workbook, ProfileSettings(last_day=date(2024, 4, 30)))
    tested = read_profile(workbook, ProfileSettings(first_day=date(2024, 5, 1)))
    customers = typical_village({"home": 22, "shop": 2, "worship": 2}, read_catalogue())
    fit = calibrate(fitted, customers, read_catalogue(), LoadSettings())
    days_kw = [
        profile_metrics(one).mean_day_kw for one in model_profiles(fit.village, LoadSettings(), tested)
    ]
    assert shape_error(np.array(profile_metrics(tested).mean_day_kw), np.mean(days_kw, axis=0)) < 0.15
