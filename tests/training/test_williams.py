import math
import pickle

import numpy as np
import pytest

from data_contracts.survey import survey_from_records
from training import builtin_model, predict

HOME = {
    "customer_type": "home",
    "energy_sources": "solar_lantern",
    "appliances_owned": "none",
    "appliances_planned": "none",
    "tariff_plan": "bundled",
    "monthly_energy_spend": 0,
    "lights": 0,
}


def customer(**answers):
    return predict(builtin_model("williams-2017"), survey_from_records([{**HOME, **answers}])).customers[0]


def test_median_is_table_5_5_by_hand():
    spend = math.log1p(2 * 2180)
    peak = -4.20 + 0.361 + 1.508 + 0.531 + 0.194 + 0.540 + 0.013 * spend
    offpeak = -7.32 + 1.96 + 0.466 + 1.50 + 0.019 * spend + 0.259 * math.log(4)
    bar = customer(
        customer_type="bar",
        energy_sources="generator",
        appliances_owned="tv;lights:3",
        appliances_planned="radio",
        tariff_plan="time_of_use",
        monthly_energy_spend=2,
        lights=None,
    )
    assert bar.kwh_per_day.p50 == pytest.approx(math.exp(peak) + math.exp(offpeak), rel=1e-5)
    assert next(iter(bar.drivers)) == "energy_sources"
    assert bar.tier == "medium"  # 0.38 + 0.06 kWh.


def test_table_5_3_frequencies_average_129_wh_peak_and_52_off_peak():
    rng = np.random.default_rng(0)

    def some(nothing, **counts):
        return ";".join(name for name, count in counts.items() if rng.random() < count / 269) or nothing

    records = [
        {
            "customer_type": some(None, home=209, bar=28, shop=67, other=35),
            "energy_sources": some("solar_lantern", kerosene=39, solar_large=61, generator=50),
            "appliances_owned": some("radio", fridge=22, tv=108, shaver=28),
            "appliances_planned": some("lights", radio=107, phone_charger=99),
            "tariff_plan": some("bundled", time_of_use=134),
        }
        for _ in range(8_000)
    ]
    customers = predict(builtin_model("williams-2017"), survey_from_records(records)).customers
    assert np.mean([c.kwh_per_day.mean * c.peak_share for c in customers]) == pytest.approx(0.129, rel=0.04)
    assert np.mean([c.kwh_per_day.mean * (1 - c.peak_share) for c in customers]) == pytest.approx(
        0.052, rel=0.07
    )


def test_no_answers_give_the_published_mean_and_a_wider_range():
    blank = predict(builtin_model("williams-2017"), survey_from_records([{"customer_id": "1"}]))
    unknown, known = blank.customers[0].kwh_per_day, customer().kwh_per_day
    assert unknown.mean == pytest.approx(0.181)
    assert unknown.p95 / unknown.p05 > known.p95 / known.p05
    assert "four Tanzanian villages" in blank.warnings[-2]
    assert "energy_sources" in blank.warnings[-1]


def test_a_flat_tariff_counts_as_unknown_and_is_not_strange():
    flat = customer(tariff_plan="flat")
    assert flat.kwh_per_day == customer(tariff_plan=None).kwh_per_day
    assert not flat.unlike_training


def test_range_holds_the_sites_of_table_5_1():
    sites = [(1.3, 30), (9, 71), (3.9, 32), (2, 25), (2.7, 21), (1.2, 28), (0.6, 33), (1.1, 70), (7.8, 109)]
    sites += [(12, 52), (87, 92)]
    records = [{"community": str(i), "community_customers": n} for i, (_, n) in enumerate(sites)]
    forecasts = builtin_model("williams-2017").forecast(survey_from_records(records)).communities
    totals = [forecasts[str(i)].kwh_per_day for i in range(len(sites))]
    assert sum(t.p05 <= kwh <= t.p95 for t, (kwh, _) in zip(totals, sites, strict=True)) >= 9


@pytest.mark.parametrize("samples", [1, 7, 4_000])
def test_draws_have_the_forecasts_mean(samples):
    forecast = (
        builtin_model("williams-2017")
        .forecast(survey_from_records([{**HOME, "community": "A"}] * 30))
        .communities["A"]
    )
    draws = pickle.loads(pickle.dumps(forecast)).draw(samples, np.random.default_rng(0))
    total = forecast.kwh_per_day
    assert draws.mean() == pytest.approx(total.mean)
    if samples > 1_000:
        assert np.quantile(draws, [0.05, 0.5, 0.95]) == pytest.approx(
            [total.p05, total.p50, total.p95], rel=0.01
        )
        assert abs(np.corrcoef(np.arange(samples), np.log(draws))[0, 1]) < 0.05
