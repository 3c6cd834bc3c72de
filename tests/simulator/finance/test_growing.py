"""Connections, growth, budgets, enlarging and debt by cover, against figures worked by hand."""

import numpy as np
import pytest

from data_contracts.scenario import Scenario
from simulator.analyses.monte_carlo import run_monte_carlo
from simulator.runner import Runner
from simulator.series import by_year
from tests.simulator.builders import EVENING_KW, NO_INFLATION, accounts, futures, load, plain, sunny


def yearly_kwh(**tables):
    return (
        accounts(plain(design={"generators_kw": [20]}, **tables))
        .operation.demand_kwh.reshape(-1, 12)
        .sum(axis=1)
    )


@pytest.mark.parametrize(("growth", "tenth"), [("compound", 1.05**9), ("linear", 1.45)])
def test_five_percent_a_year(growth, tenth):
    kwh = yearly_kwh(years=10, demand={"growth": growth, "growth_per_year": 0.05})
    assert (kwh[0], kwh[9] / kwh[0]) == pytest.approx((8760, tenth), rel=1e-4)


def test_growth_up_to_the_profiles_time_is_not_counted_twice():
    kwh = yearly_kwh(years=4, demand={"growth_per_year": 0.1, "months_connected": 30})
    assert kwh / 8760 == pytest.approx([1 / 1.21, 1 / 1.1, 1, 1.1], rel=1e-4)


def test_saturating_growth_follows_its_power_and_then_stops():
    demand = {"growth": "saturating", "growth_exponent": 0.5, "growth_years": 2, "months_connected": 8}
    use = accounts(plain(years=3, demand=demand)).demand.use[:, 0]
    assert (use[0], use[14], use[24], use[35]) == pytest.approx((1.5**0.5 / 3, 15.5**0.5 / 3, 5 / 3, 5 / 3))


def test_latecomers_pay_from_their_connection_and_grow_from_then():
    demand = {"connected_at_start": 0.5, "connection_years": 1, "growth_per_year": 0.5}
    payers = load(customers=100, service_charge_per_month=1, connection_fee=10, collection_rate=0.8)
    run = accounts(plain(years=3, demand=demand, loads=[payers]))
    assert by_year(run.bills_usd)[1:, 0] == pytest.approx(
        0.8 * np.array([900 + 979.17, 1200 + 20.83, 1200]), rel=1e-4
    )
    assert run.demand.use[12, 0] == pytest.approx(1 + 0.5 * (0.5 + 0.5 / 24))  # Only the first are a year in.


def test_a_part_that_cannot_pay_buys_less_and_burns_less():
    free, limited = (
        accounts(plain(loads=[load(tariff_per_kwh=0.5, budgets_per_kwh=budgets)]))
        for budgets in ([], [0.1, 9])
    )
    assert limited.bills_usd.sum() == pytest.approx(8760 * (0.1 + 0.5) / 2, rel=1e-4)
    assert free.operation.fuel_litres.sum() - limited.operation.fuel_litres.sum() == pytest.approx(
        0.4 * 8760 * 0.264, rel=1e-3
    )


def test_a_frozen_tariff_is_eaten_by_inflation_until_it_catches_up():
    local = NO_INFLATION | {"constant": 0.01, "persistence": 0}
    economy = {"currency": "KES", "units_per_usd": 100, "local_inflation": local, "tariff_frozen_years": 1}
    bills_usd = accounts(plain(years=2, economy=economy, loads=[load(tariff_per_kwh=50)])).bills_usd[:, 0]
    assert bills_usd[[12, 24]] == pytest.approx([372 * np.exp(-0.12), 372], rel=1e-4)


def test_a_devaluation_cuts_what_bills_are_worth_from_its_day():
    economy = {"devaluation_share": 0.4, "devaluation_after_years": 1}
    run = accounts(plain(years=2, economy=economy, loads=[load(tariff_per_kwh=1)]))
    assert by_year(run.bills_usd)[1:, 0] == pytest.approx([8760, 0.6 * 8760], rel=1e-4)


def test_growth_one_enlargement_debt_and_a_residual_value_by_hand():
    """A 1.25 kW set meets 1 kW, then 1.5 kW for 1,000 customers: 833 are served, so a sixth goes unmet.

    After year 2 the set is enlarged by min(1.5, 1/0.833²) x 2, which meets 2 kW and then 2.5 kW.
    """
    scenario = plain(
        years=4,
        design={"generators_kw": [1.25]},
        loads=[load(customers=1000, tariff_per_kwh=0.2)],
        demand={"growth": "linear", "growth_per_year": 0.5},
        enlarging={"enabled": True, "headroom": 1, "delay_months": 0},
        costs={"generator_usd_per_kw": 8000, "enlarging_usd_each": 500, "fixed_usd_per_month": 50},
        diesel={"life_hours": 87_600},
        finance={
            "debt_sizing": "cover",
            "debt_share": 1,
            "interest_rate": 0,
            "loan_years": 3,
            "target_dscr": 1.5,
            "residual_share": 0.5,
        },
    )
    years = run_monte_carlo(futures(scenario), Runner()).cash_flow
    factor = 2 / 0.833**2
    revenue = 0.2 * 8760 * np.array([0, 1, 1.5 * 0.833, 2, 2.5])
    running = np.array([0, 600, 600, 600, 600])
    capital = np.array([10_000, 0, 0, 10_000 * (factor - 1) + 500, 0])
    service = (revenue - running) * [0, 1, 1, 1, 0] / 1.5
    # Of ten years' life, the first set has six left and the addition eight.
    residual = 0.5 * 10_000 * (0.6 + 0.8 * (factor - 1))
    equity = revenue - running - capital - service + [service.sum(), 0, 0, 0, residual]
    for name, line in {
        "revenue": revenue,
        "capital": capital,
        "debt_service": service,
        "equity": equity,
    }.items():
        assert [getattr(year, f"{name}_usd") for year in years] == pytest.approx(line, rel=1e-3), name
    assert [year.dscr and year.dscr.p50 for year in years] == [None, *[pytest.approx(1.5)] * 3, None]


def test_the_operator_waits_and_foresees_nothing():
    def run(years, **enlarging):
        tables = {
            "design": {"pv_kwp": 45, "battery_kwh": 150, "inverter_kw": 20},
            "loads": [load(EVENING_KW)],
        }
        scenario = plain(
            years=years, demand={"growth_per_year": 0.4}, enlarging={"enabled": True} | enlarging, **tables
        )
        return accounts(scenario, sunny()).operation

    short, long, never = run(3), run(6), run(6, enabled=False)
    assert np.flatnonzero(np.diff(long.solar_scale[:, 0]))[0] + 1 == 24 + 6
    assert np.array_equal(short.solar_scale, long.solar_scale[:36])
    assert np.array_equal(long.unmet_kwh[:30], never.unmet_kwh[:30])
    assert long.unmet_share < 0.6 * never.unmet_share


def test_energy_that_is_not_used_is_spilled():
    idle, busy = (
        accounts(
            plain(design={"pv_kwp": 10, "inverter_kw": 20}, loads=[load(kw, customers=999)]), sunny()
        ).operation
        for kw in (1e-6, 3)
    )
    assert busy.pv_kwh.sum() > 5000
    assert busy.pv_kwh.sum() + busy.spilled_kwh.sum() == pytest.approx(idle.spilled_kwh.sum(), rel=1e-3)


def test_the_grant_given_as_cash_brings_npv_to_zero_even_with_tax():
    tables = {
        "years": 5,
        "costs": {"site_usd": 5e4},
        "finance": {"tax_rate": 0.3},
        "loads": [load(tariff_per_kwh=1)],
    }
    before = run_monte_carlo(futures(plain(**tables)), Runner())
    assert before.cash_flow[1].tax_usd > 0
    granted = accounts(plain(**tables, subsidies={"cash_grant_usd": before.grant_usd.p50}))
    assert granted.equity_npv_usd == pytest.approx(0, abs=1e-6)


def test_lead_acid_has_its_own_price_unless_one_is_given():
    lithium, lead = (Scenario(loads=[load()], battery={"chemistry": kind}) for kind in ("lfp", "lead_acid"))
    assert (lithium.costs.battery_usd_per_kwh.median, lead.costs.battery_usd_per_kwh.median) == (314, 244)
    assert plain(battery={"chemistry": "lead_acid"}).costs.battery_usd_per_kwh == 0
