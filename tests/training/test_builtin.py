"""The default model, which is fitted to built mini-grids."""

import math

import numpy as np
import pytest

from data_contracts.errors import InputError
from data_contracts.survey import survey_from_records
from data_contracts.survey.columns import COUNTED
from tools.fit_builtin_model import fit_villages, read_villages, scores_left_out
from training import builtin_model, predict
from training.builtin.villages import FITTED

TYPICAL = {"home": 80, "shop": 12, "workshop": 6, "school": 2}


def counts(mix, interviews=(), **columns):
    size = sum(mix.values()) + len(interviews)
    rows = [{"customer_type": kind, "weight": count} for kind, count in mix.items()]
    rows += [{**interview, "weight": 1} for interview in interviews]
    survey = survey_from_records([{**row, "community_customers": size, **columns} for row in rows])
    survey.customers[COUNTED] = [1.0] * len(mix) + [np.nan] * len(interviews)
    return survey


def total(survey, months_connected=18):
    (community,) = builtin_model().forecast(survey, months_connected=months_connected).communities.values()
    return community


def test_a_typical_village_of_100_lies_on_the_fitted_line():
    village = total(counts(TYPICAL)).kwh_per_day
    assert village.mean == pytest.approx(12.61 * math.exp(0.7014 / 2))
    assert village.p50 == pytest.approx(12.61, rel=0.02)
    assert total(counts({None: 100})).mean_kwh_per_day == pytest.approx(village.mean)


def test_size_type_tariff_and_time_each_move_the_level_by_their_published_law():
    homes = total(counts({"home": 100})).mean_kwh_per_day
    moved = [
        total(counts({"home": 400})),
        total(counts({"shop": 100})),
        total(counts({"home;bar": 100})),
        total(counts({"home": 100}, tariff_usd_per_kwh=1.0)),
        total(counts({"home": 100}, tariff_peak=1.0)),
        total(counts({"home": 100}), months_connected=0),
    ]
    assert [village.mean_kwh_per_day / homes for village in moved] == pytest.approx(
        [4**1.2308, 2.7, 4.3, 2**-0.76, 2**-0.76, 19**-0.085]
    )


def test_a_count_is_a_census_and_no_sample():
    survey = counts(TYPICAL)
    census = survey_from_records([{"customer_type": kind} for kind, n in TYPICAL.items() for _ in range(n)])
    assert total(survey).kwh_per_day.model_dump() == pytest.approx(total(census).kwh_per_day.model_dump())
    prediction = predict(builtin_model(), survey)
    assert (prediction.communities[0].customers, prediction.communities[0].surveyed_customers) == (100, 0)
    assert prediction.communities[0].warnings == []
    assert prediction.warnings == list(builtin_model().caveats)


def test_counts_stand_beside_interviews():
    survey = counts({"shop": 10}, [{"customer_type": "home", "monthly_income": 60}] * 5)
    prediction = predict(builtin_model(), survey)
    assert prediction.communities[0].surveyed_customers == 5
    assert [customer.counted for customer in prediction.customers[:2]] == [True, False]
    assert total(survey).mean_kwh_per_day == pytest.approx(
        total(counts({"shop": 10, "home": 5})).mean_kwh_per_day
    )


def test_answers_move_a_home_only_a_little():
    homes = [
        {"monthly_income": 2, "appliances_owned": "none"},
        {"monthly_expenditure": 200, "appliances_owned": "radio;tv"},
        {"monthly_income": 200, "appliances_owned": "radio;tv"},
        {"monthly_income": 40_000, "appliances_owned": "radio;tv;fridge;lights;iron"},
    ]
    poor, spending, earning, rich = builtin_model().forecast(survey_from_records(homes)).mean_kwh_per_day
    assert poor < spending == earning < rich < 2.5 * poor


def test_an_income_with_no_exchange_rate_is_left_out_and_a_tariff_is_refused():
    assert total(counts({"home": 9}, currency="KES", monthly_income=9_000)) == total(counts({"home": 9}))
    with pytest.raises(InputError, match="No exchange rate"):
        total(counts({"home": 9}, currency="KES", tariff_peak=60))


def test_each_row_says_at_what_price_its_forecast_holds():
    rows = [("A", 0.8, None), ("A", None, None), ("A", 0, None), ("B", None, 0.2), ("B", None, None)]
    rows += [("C", 0.3, 0.2), ("C", None, None)]
    columns = ("community", "tariff_usd_per_kwh", "kwh_per_day")
    survey = survey_from_records([dict(zip(columns, row, strict=True)) for row in rows])
    forecast, thesis = (builtin_model(name).forecast(survey) for name in ("built-in", "williams-2017"))
    expected = [0.8, 0.5, 0.05, np.nan, np.nan, 0.3, 0.3]
    assert forecast.tariff_usd_per_kwh == pytest.approx(expected, nan_ok=True)
    assert np.isnan(thesis.tariff_usd_per_kwh[1])
    assert (forecast.price_elasticity, thesis.price_elasticity) == (-0.76, None)


def test_a_far_tariff_widens_the_range_and_warns():
    usual, dear = (total(counts(TYPICAL, tariff_usd_per_kwh=price)) for price in (0.5, 3))
    assert dear.log_sd**2 - usual.log_sd**2 == pytest.approx((0.3 * math.log(6)) ** 2)
    assert "6 times the model's own" in dear.warnings[0]


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match="built-in, williams-2017"):
        builtin_model("lasso")


def test_the_shipped_figures_are_the_fit_and_hold_for_operators_left_out(real_data):
    villages = read_villages(real_data / "built-minigrids" / "sites.csv")
    assert fit_villages(villages) == FITTED
    scores = scores_left_out(villages)
    assert scores["Villages in their 90% range"] >= 0.85
    assert scores["Median p95/p05"] <= 18
    assert scores["RMS log error of the median"] <= 0.85
