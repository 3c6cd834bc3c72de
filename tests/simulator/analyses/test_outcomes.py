"""The Monte Carlo's summary, the break-even tariff and the sensitivities, where the answer is known."""

import pytest

from simulator.analyses.monte_carlo import run_monte_carlo
from simulator.analyses.sensitivity import hold_each_input, tornado
from simulator.analyses.tariff import find_break_even
from simulator.runner import Runner
from tests.simulator.builders import futures, load, plain


def shop(loads=None, **tables):
    """8,760 USD of lines and 8,760 kWh, for one year with no discounting: it breaks even at 1 USD a kWh."""
    tables["finance"] = {"cost_of_equity": 0, "interest_rate": 0, "loan_years": 1} | tables.get("finance", {})
    tables["costs"] = {"network_usd_per_customer": 8760} | tables.get("costs", {})
    return plain(loads=loads or [load(tariff_per_kwh=1.5)], **tables)


def uniform(low, high):
    return {"distribution": "uniform", "min": low, "max": high}


def test_chances_match_the_distribution():
    scenario = shop([load(tariff_per_kwh=uniform(0, 2))], finance={"debt_share": 0.5})
    outcome = run_monte_carlo(futures(scenario, samples=4000), Runner())
    assert outcome.chance_npv_positive == pytest.approx(0.5, abs=0.025)
    assert outcome.equity_npv_usd.p95 == pytest.approx(0.9 * 8760, rel=0.03)
    # February sells 672 kWh, against a payment of 365 USD.
    assert outcome.chance_dscr_above_target == pytest.approx(1 - 1.2 * 365 / 672 / 2, abs=0.025)
    assert outcome.equity_irr.p05 == -1  # Samples that lose everything are counted, not dropped.
    assert (len(outcome.monthly_dscr), len(outcome.cumulative_equity_usd)) == (12, 13)


@pytest.mark.parametrize(
    ("scenario", "nulls"),
    [
        (shop(), {"min_dscr", "chance_dscr_above_target"}),
        (
            shop(finance={"debt_share": 0.5}, subsidies={"capital_share": 1}),
            {"min_dscr", "chance_dscr_above_target", "equity_irr", "payback_years"},
        ),
        (
            shop(finance={"debt_share": 0.5}, subsidies={"cash_grant_usd": 8760}),
            {"equity_irr", "payback_years"},
        ),
        (shop([load()], finance={"debt_share": 0.5}), {"equity_irr", "payback_years"}),
        (shop([load(0, service_charge_per_month=999)], finance={"debt_share": 0.5}), {"lcoe_usd_per_kwh"}),
    ],
    ids=["no debt", "full capital subsidy", "full grant", "no revenue", "no load"],
)
def test_a_figure_that_does_not_exist_is_null_with_a_reason(scenario, nulls):
    outcome = run_monte_carlo(futures(scenario, samples=3), Runner())
    assert {name for name, value in outcome if value is None} == set(outcome.null_reasons) == nulls


def test_break_even_allows_for_elasticity():
    assert find_break_even(futures(shop()), Runner()).tariff == pytest.approx(1, rel=1e-4)
    elastic = shop([load(profile_tariff_per_kwh=0.8)], demand={"price_elasticity": -0.5})
    assert find_break_even(futures(elastic), Runner()).tariff == pytest.approx(1.25, rel=1e-4)  # √(0.8 t) = 1


def test_break_even_keeps_the_loads_ratios():
    loads = [load(0.75, tariff_per_kwh=1), load(0.25, tariff_per_kwh=5)]
    found = find_break_even(futures(shop(loads)), Runner())
    assert [found.tariff, *found.load_tariffs] == pytest.approx([2, 1, 5], rel=1e-4)  # Two connections now.


def test_break_even_may_be_zero_or_absent():
    assert find_break_even(futures(shop(subsidies={"cash_grant_usd": 9000})), Runner()).tariff == 0
    never = find_break_even(futures(shop([load(0)])), Runner())
    assert never.tariff is None
    assert "No tariff" in never.null_reasons["tariff"]


def test_both_sensitivity_methods_on_a_sum_of_two_inputs():
    costs = {
        "development_usd": uniform(0, 3000),
        "meter_usd_per_customer": uniform(0, 1000),
        "pv_usd_per_kwp": uniform(0, 9),
    }
    draws = futures(shop(costs=costs), samples=3000)
    baseline, rows = tornado(draws.case, 0, Runner())
    assert baseline.equity_npv_usd == pytest.approx(4380 - 2000)
    assert [(row.input, round(row.npv_swing_usd)) for row in rows] == [
        ("costs.development_usd", 2700),
        ("costs.meter_usd_per_customer", 900),
    ]
    assert (rows[0].low_value, rows[0].low.equity_npv_usd) == pytest.approx((150, 2380 + 1350))

    everything, held = hold_each_input(draws, Runner())
    assert everything.npv_sd_usd == pytest.approx((1e7 / 12) ** 0.5, rel=0.03)
    assert [row.npv_variance_removed for row in held] == pytest.approx([0.9, 0.1], abs=0.025)
