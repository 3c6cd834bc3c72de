import numpy as np
import pytest
from scipy import stats

from simulator.case import Designs
from simulator.runner import Runner
from tests.simulator.builders import EVENING_KW, futures, load, plain, sunny

SPREAD = {"distribution": "uniform", "min": 0, "max": 1}
UNCERTAIN = {
    "costs": {"pv_usd_per_kwp": SPREAD},
    "pv": {"losses": SPREAD},
    "fuel": {"usd_per_litre": 1, "volatility_per_year": 0.2},
    "demand": {"level": {"distribution": "normal", "mean": 1, "sd": 1}, "hourly_sd": 0.1, "shape_sd": 0.1},
    "design": {
        "pv_kwp": 40,
        "battery_kwh": 60,
        "inverter_kw": 12,
        "generators_kw": [8, 4],
        "dispatch": "cycle_charging",
    },
    "loads": [load(EVENING_KW, customers=50, tariff_per_kwh=1)],
}


def test_inputs_are_uniform_and_independent():
    draws = futures(plain(**UNCERTAIN), samples=20_000)
    price, losses = draws["costs.pv_usd_per_kwp"], draws["pv.losses"]
    assert stats.kstest(price, "uniform").pvalue > 0.001
    assert stats.kstest(draws.normal("fuel_price", 12).ravel(), "norm").pvalue > 0.001
    assert max(abs(np.corrcoef(price, losses)[0, 1]), abs(np.corrcoef(price[1:], price[:-1])[0, 1])) < 0.025
    assert len(set(futures(plain(), samples=100_000).noise_keys())) == 100_000


def test_a_normal_is_clipped_to_the_settings_range():
    level = futures(plain(**UNCERTAIN), samples=5000)["demand.level"]
    assert np.mean(level == 0) == pytest.approx(0.159, abs=0.02)


def test_sites_share_markets_and_prices_and_nothing_else():
    here, there = (futures(plain(**UNCERTAIN), samples=9, site=site) for site in "ab")
    assert np.array_equal(here["costs.pv_usd_per_kwp"], there["costs.pv_usd_per_kwp"])
    assert np.array_equal(here.normal("fuel_price", 5), there.normal("fuel_price", 9)[:5])
    assert not np.isin(here["pv.losses"], there["pv.losses"]).any()


def test_a_sample_is_the_same_in_any_lane_batch_or_thread():
    scenario = plain(years=20, **UNCERTAIN)
    draws, designs = futures(scenario, sunny(), samples=300), Designs.of([scenario.design])

    def npv_usd(rows, threads=1):
        return Runner(threads).figures(
            "", designs, draws.take(rows), lambda run: {"npv": run.equity_npv_usd}
        )["npv"]

    everything = npv_usd(np.arange(300))
    assert len(set(everything)) > 250
    assert np.array_equal(npv_usd(np.arange(300), threads=2), everything)
    assert npv_usd(np.array([299, 7, 131])) == pytest.approx(everything[[299, 7, 131]], rel=1e-12)


def test_progress_can_stop_a_run():
    calls = []

    def stop(stage, done, total):
        calls.append(done)
        if done:
            raise KeyboardInterrupt

    scenario, read = plain(years=40), []
    with pytest.raises(KeyboardInterrupt):
        Runner(2, stop).figures(
            "", Designs.of([scenario.design]), futures(scenario, samples=6400), read.append
        )
    assert len(calls) == 2
    assert len(read) < 50  # Of 100 batches.
