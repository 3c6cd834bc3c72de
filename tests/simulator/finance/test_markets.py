import numpy as np
import pytest

from simulator.finance.markets import draw_markets, real_tariffs
from tests.simulator.builders import accounts, futures, load, plain

RWANDA = {
    "currency": "RWF",
    "units_per_usd": 806.4,
    "usd_inflation": {},
    "local_inflation": {},
    "exchange_variance": 375e-6,
}
VOLATILE = {"volatility_per_year": 0.2, "drift_per_year": 0.03}


@pytest.fixture(scope="module")
def markets():
    return draw_markets(futures(plain(years=10, economy=RWANDA, fuel=VOLATILE), samples=8000))


def test_fuel_keeps_its_mean_drift_and_volatility(markets):
    last = markets.fuel_index[-1]
    assert last.mean() == pytest.approx((1 + 0.03 / 12) ** 120, rel=0.025)
    assert np.log(last).std() == pytest.approx(0.2 * 10**0.5, rel=0.025)


def test_table_8_7_series_reach_their_stationary_moments(markets):
    for prices, constant, persistence, variance in (
        (markets.local_prices, 2430e-6, 0.35, 195e-6),
        (markets.usd_prices, 755e-6, 0.466, 7.68e-6),
    ):
        inflation = np.diff(np.log(prices), axis=0)[24:]
        assert inflation.mean() == pytest.approx(constant / (1 - persistence), rel=0.02)
        assert inflation.var() == pytest.approx(variance / (1 - persistence**2), rel=0.02)
        assert np.corrcoef(inflation[1:].ravel(), inflation[:-1].ravel())[0, 1] == pytest.approx(
            persistence, abs=0.01
        )
    assert np.log(markets.dollar_strength[60:]).var() == pytest.approx(375e-6 / (1 - 0.8913**2), rel=0.03)
    ends = np.log(
        [
            markets.fuel_index[-1],
            markets.usd_prices[-1],
            markets.local_prices[-1],
            markets.dollar_strength[-1],
        ]
    )
    assert np.corrcoef(ends) == pytest.approx(np.eye(4), abs=0.04)


def test_deterministic_mode_turns_market_noise_off():
    still = draw_markets(futures(plain(years=10, economy=RWANDA, fuel=VOLATILE), deterministic=True))
    assert still.fuel_index[:, 0] == pytest.approx((1 + 0.03 / 12) ** np.arange(121))
    assert (still.dollar_strength == 1).all()
    assert np.log(still.local_prices[1]) == pytest.approx(2430e-6 + 0.35 * 0.075 / 12)


def test_a_path_held_at_a_quantile_follows_that_quantile_of_the_samples(markets):
    held = dict.fromkeys(("fuel_price", "exchange_rate", "inflation"), np.array([0.95]))
    high = draw_markets(futures(plain(years=10, economy=RWANDA, fuel=VOLATILE), quantiles=held))
    for name, paths in vars(markets).items():
        assert getattr(high, name)[:, 0] == pytest.approx(np.quantile(paths, 0.95, axis=1), rel=0.04)


def test_a_linked_tariff_follows_last_years_fuel_price():
    loads = [load(tariff_per_kwh=100, fuel_linked_share=0.4), load(tariff_per_kwh=70)]
    draws = futures(plain(years=2, loads=loads, fuel={"drift_per_year": 0.12}))
    tariffs = real_tariffs(draws, draw_markets(draws))[:, :, 0]
    assert tariffs[:12, 0] == pytest.approx(100)
    assert tariffs[12:, 0] == pytest.approx(60 + 40 * np.mean(1.01 ** np.arange(1, 13)))
    assert tariffs[:, 1] == pytest.approx(70)


def test_a_strong_dollar_shrinks_local_money_and_leaves_fuel_and_dollar_debt():
    scenario = plain(
        economy=RWANDA,
        loads=[load(tariff_per_kwh=806.4)],
        fuel={"usd_per_litre": 1},
        costs={"fixed_usd_per_month": 10, "network_usd_per_customer": 100},
        finance={"debt_share": 1},
    )
    usual, strong = (
        accounts(scenario, deterministic=True, quantiles={"exchange_rate": np.array([q])})
        for q in (0.5, 0.95)
    )
    shrunk = np.exp(-1.644854 * 375e-6**0.5)
    assert (strong.bills_usd[1], strong.upkeep_usd[1]) == pytest.approx((744 * shrunk, 10 * shrunk))
    assert np.array_equal(strong.fuel_usd, usual.fuel_usd)
    assert np.array_equal(strong.debt.service_usd, usual.debt.service_usd)
