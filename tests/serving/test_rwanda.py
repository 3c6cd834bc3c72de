"""Table 3-1 and the findings of Williams (2017). Only the diesel and solar tariffs are fitted."""

from functools import cache

import pytest

from benchmarks.validate_rwanda import run_of
from serving.usecases.simulation import analyse_sensitivity

TABLE_3_1 = {
    "diesel": (432_069, 1137, 1),
    "hybrid-small": (607_909, 1137, 0.69),
    "hybrid-large": (790_429, 1219, 0.46),
    "solar": (1_297_349, 1665, 0),
}


@cache
def tornado(name, linked=0):
    return {row.input: row for row in analyse_sensitivity(run_of(name, linked=linked)).tornado}


def swings(name):
    return {key: row.npv_swing_usd for key, row in tornado(name).items()}


def worst(row, figure):
    return min(getattr(row.low, figure), getattr(row.high, figure))


@pytest.mark.parametrize("name", TABLE_3_1)
def test_table_3_1(cli, tmp_path, name):
    capex_usd, tariff_rwf, diesel_share = TABLE_3_1[name]
    assert cli("example", "rwanda", tmp_path).code == 0
    result = cli("simulate", tmp_path / f"{name}.toml", "--deterministic", "--json").json
    assert round(result["capex_usd"]) == capex_usd
    assert result["diesel_share"]["p50"] == pytest.approx(diesel_share, abs=0.05)
    assert cli("tariff", tmp_path / f"{name}.toml", "--json").json["tariff"] == pytest.approx(
        tariff_rwf, rel=0.08
    )


@pytest.mark.parametrize("name", TABLE_3_1)
def test_fuel_demand_elasticity_and_exchange_rate_lead_the_tornado(name):
    leaders = {"demand.level", "demand.price_elasticity", "exchange_rate"} | (
        {"fuel_price"} if name != "solar" else set()
    )
    assert set(list(swings(name))[: len(leaders)]) == leaders


def test_exposure_moves_from_fuel_to_demand_as_solar_grows():
    fuel, demand = (
        [swings(name).get(risk, 0) for name in TABLE_3_1] for risk in ("fuel_price", "demand.level")
    )
    assert fuel == sorted(fuel, reverse=True)
    assert demand == sorted(demand)
    assert next(iter(swings("solar"))) == "demand.level"


def test_fuel_is_the_diesel_cases_worst_downside():
    for figure in ("equity_npv_usd", "min_dscr"):
        assert min(tornado("diesel").values(), key=lambda row: worst(row, figure)).input == "fuel_price"


@pytest.mark.parametrize("name", ["diesel", "hybrid-small", "hybrid-large"])
def test_a_linked_tariff_cuts_fuel_risk(name):
    fixed, linked, half_linked = (tornado(name, link)["fuel_price"] for link in (0, 1, 0.5))
    assert worst(linked, "equity_npv_usd") > worst(fixed, "equity_npv_usd")
    assert worst(linked, "min_dscr") > worst(fixed, "min_dscr")
    # Linked by the whole diesel share, the tariff overshoots, and cheap fuel becomes the risk.
    assert half_linked.npv_swing_usd < 0.1 * fixed.npv_swing_usd
