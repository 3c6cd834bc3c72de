"""The monthly accounts, against hand calculations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from simulator.series import after_carried_losses, highest_return
from tests.simulator.builders import NO_INFLATION, accounts, load, plain

SHILLINGS = {"currency": "KES", "units_per_usd": 100}
ONE_PERCENT_A_MONTH = NO_INFLATION | {"constant": 0.01, "persistence": 0}


def business(years=10, tariff=0.5, **tables):
    """12,000 USD of lines, and 8,760 kWh a year to sell."""
    tables["costs"] = {"network_usd_per_customer": 12_000} | tables.get("costs", {})
    return plain(**{"years": years, "loads": [load(tariff_per_kwh=tariff)]} | tables)


@pytest.mark.parametrize(("years", "months"), [(5, []), (7, []), (10, [84]), (20, [84, 168])])
def test_a_seven_year_part_is_replaced_as_it_wears_out(years, months):
    run = accounts(plain(years=years, costs={"meter_usd_per_customer": 40}, network={"meter_life_years": 7}))
    assert np.flatnonzero(run.capital_usd).tolist() == [0, *months]
    assert run.capital_usd.sum() == 40 * (1 + len(months))


def test_only_the_generator_that_runs_wears_out():
    scenario = plain(
        years=6,
        design={"generators_kw": [2, 10]},
        diesel={"life_hours": 25_000},
        costs={"generator_usd_each": 4400, "generator_usd_per_kw": 475},
    )
    capital_usd = accounts(scenario).capital_usd[:, 0]
    assert {month: capital_usd[month] for month in np.flatnonzero(capital_usd)} == {
        0: 14_500,
        35: 5350,
        69: 5350,
    }


def test_every_running_cost():
    costs = {
        "fixed_usd_per_month": 300,
        "customer_usd_per_month": 2,
        "pv_upkeep_usd_per_kwp_year": 8,
        "battery_upkeep_usd_per_kwh_year": 3,
        "generator_upkeep_usd_per_hour": 0.15,
        "generator_upkeep_usd_per_kw_hour": 0.02,
    }
    design = {"pv_kwp": 10, "battery_kwh": 5, "inverter_kw": 1, "generators_kw": [2]}
    loads = [load(4, customers=4, unmet_penalty_per_kwh=50)]
    run = accounts(
        plain(costs=costs, design=design, loads=loads, economy=SHILLINGS, battery={"initial_charge": 0})
    )
    assert run.upkeep_usd.sum() == pytest.approx(12 * (300 + 2 * 4) + 80 + 15 + 8760 * (0.15 + 0.04))
    assert run.penalties_usd.sum() == pytest.approx(2 * 8760 * 0.5)


def test_bills_add_tariffs_by_time_of_use_charges_and_fees():
    evening = [{"from_hour": 18, "to_hour": 22, "factor": 2}]
    homes = load(
        customers=10,
        tariff_per_kwh=50,
        time_of_use=evening,
        service_charge_per_month=200,
        connection_fee=1000,
    )
    bills_usd = accounts(plain(economy=SHILLINGS, loads=[homes, load(0.5, tariff_per_kwh=20)])).bills_usd[
        :, 0
    ]
    daily_usd = 0.5 * (20 + 4 * 2) + 0.2 * 12
    assert bills_usd[:3] == pytest.approx([0, 31 * daily_usd + 20 + 100, 28 * daily_usd + 20])


def test_unserved_hours_are_not_billed_at_their_price():
    peaky = load(
        [1] * 20 + [9] * 4, tariff_per_kwh=1, time_of_use=[{"from_hour": 20, "to_hour": 24, "factor": 3}]
    )
    assert accounts(plain(loads=[peaky])).bills_usd.sum() == pytest.approx(365 * 20)


def test_the_five_subsidies():
    subsidies = {
        "capital_share": 0.25,
        "cash_grant_usd": 1000,
        "per_kwh": 10,
        "fuel_share": 0.5,
        "per_customer_month": 300,
    }
    tables = {"economy": SHILLINGS, "fuel": {"usd_per_litre": 1}, "network": {"life_years": 1}}
    run = accounts(business(2, subsidies=subsidies, finance={"debt_share": 0.5}, **tables))
    assert run.subsidies_usd[:2, 0] == pytest.approx([1000, 744 * 0.1 + 3 + 0.5 * 744 * (0.1822 + 0.264)])
    assert run.own_capital_usd[[0, 12], 0] == pytest.approx([9000, 12_000])
    assert run.equity_usd[0] == pytest.approx(1000 - 4500)
    assert run.depreciation_usd[1] == pytest.approx(12_000 / 360)
    taxed = accounts(business(2, subsidies=subsidies | {"grants_taxed": True}, **tables))
    assert taxed.depreciation_usd[1] == pytest.approx(9000 / 360)
    ongoing = accounts(business(2, subsidies=subsidies | {"capital_covers_replacements": True}, **tables))
    assert ongoing.own_capital_usd[12] == pytest.approx(9000)


def test_a_loan_has_the_textbook_payment_and_cover():
    run = accounts(business(finance={"debt_share": 0.5, "interest_rate": 0.1}))
    assert run.debt.service_usd[1:] == pytest.approx(79.29, abs=0.005)  # 6,000 over 120 months at 10%.
    assert run.debt.interest_usd[1] == pytest.approx(50)
    assert run.min_dscr == pytest.approx(28 * 24 * 0.5 / 79.29, rel=1e-4)


def test_a_grace_period_pays_interest_only():
    service_usd = accounts(business(finance={"debt_share": 0.5, "grace_months": 24})).debt.service_usd[:, 0]
    assert service_usd[1:25] == pytest.approx(50)
    assert service_usd[25:] == pytest.approx(91.04, abs=0.005)  # Over 96 months.


def test_inflation_erodes_a_nominal_loan_and_not_a_real_one():
    def debt(basis):
        finance = {"debt_share": 0.5, "interest_basis": basis}
        return accounts(business(finance=finance, economy={"usd_inflation": ONE_PERCENT_A_MONTH})).debt

    assert debt("nominal").service_usd[1:, 0] == pytest.approx(
        79.29 * np.exp(-0.01 * np.arange(1, 121)), rel=1e-4
    )
    assert debt("real").service_usd[1:] == pytest.approx(79.29, rel=1e-4)
    assert debt("real").interest_usd[1] == pytest.approx(50 + 6000 * (1 - np.exp(-0.01)))


@given(
    st.sampled_from([0.0, 0.003, 0.1, 0.5]),
    st.integers(1, 25),
    st.integers(0, 11),
    st.sampled_from(["real", "nominal"]),
    st.sampled_from(["usd", "local"]),
    st.floats(1, 25),
)
def test_debt_repays_exactly(rate, loan_years, grace, basis, currency, asset_years):
    finance = {"debt_share": 0.7, "interest_rate": rate, "loan_years": loan_years, "grace_months": grace}
    economy = SHILLINGS | {"usd_inflation": {}, "local_inflation": {}, "exchange_variance": 4e-4}
    finance |= {"interest_basis": basis, "loan_currency": currency}
    scenario = business(
        20, finance=finance, economy=economy, network={"life_years": asset_years}, loads=[load(0)]
    )
    run = accounts(scenario, samples=3)
    debt, borrowed = run.debt, run.borrowed_usd

    # In the lender's own money, what was lent comes back as principal or is still owed.
    nominal = run.markets.units(currency, "nominal")
    principal = (debt.service_usd - debt.interest_usd) * nominal
    assert principal.sum(axis=0) + (debt.owed_usd * nominal)[-1] == pytest.approx(
        (borrowed * nominal).sum(axis=0), rel=1e-7
    )
    # And the lender earns the agreed rate.
    worth = run.markets.units(currency, basis) * (1 + rate / 12) ** -np.arange(241.0)[:, None]
    assert ((debt.service_usd - borrowed) * worth).sum(axis=0) + (debt.owed_usd * worth)[-1] == pytest.approx(
        0, abs=1e-5
    )
    last_payment = np.flatnonzero(borrowed[:, 0]).max() + 12 * loan_years
    assert not debt.owed_usd[last_payment:].any()
    assert not debt.service_usd[last_payment + 1 :].any()


def test_debt_left_at_the_horizon_is_repaid_by_equity():
    free = {"debt_share": 1, "interest_rate": 0, "cost_of_equity": 0}
    run = accounts(business(4, tariff=0, finance=free))
    assert run.equity_usd[-1] == pytest.approx(-100 - 7200)
    assert run.equity_npv_usd == pytest.approx(-12_000)


def test_losses_are_carried_forward():
    assert after_carried_losses(np.array([[-5.0], [2], [7], [-1], [3]])).ravel().tolist() == [0, 0, 4, 0, 2]


def test_tax_after_depreciation_and_interest():
    finance = {"tax_rate": 0.3, "debt_share": 0.5, "depreciation": {"network_years": 1}}
    run = accounts(business(finance=finance))
    assert run.depreciation_usd[:14, 0] == pytest.approx([0] + [1000] * 12 + [0])
    assert not run.tax_usd[:30].any()  # The first year's loss is used up in the fourth.
    interest_usd = 120 * 79.2904 - 6000
    assert run.tax_usd.sum() == pytest.approx(0.3 * (43_800 - 12_000 - interest_usd), rel=1e-5)


@pytest.mark.parametrize(("books", "kept"), [("local", np.exp(-0.12)), ("usd", 1)])
def test_local_inflation_erodes_depreciation_in_local_books(books, kept):
    economy = SHILLINGS | {"local_inflation": ONE_PERCENT_A_MONTH}
    run = accounts(business(economy=economy, finance={"depreciation": {"currency": books}}))
    assert run.depreciation_usd[12] == pytest.approx(12_000 / 360 * kept)


def test_npv_irr_payback_and_lcoe():
    scenario = business(loads=[load(service_charge_per_month=350)], costs={"fixed_usd_per_month": 100})
    run = accounts(scenario)

    def npv_usd(rate):
        monthly = (1 + rate) ** (1 / 12) - 1
        return 250 * (1 - (1 + monthly) ** -120) / monthly - 12_000

    assert run.equity_npv_usd == pytest.approx(npv_usd(0.15))
    assert run.equity_irr == pytest.approx(brentq(npv_usd, 0.01, 1), abs=1e-6)
    assert run.payback_years == 4
    assert run.lcoe_usd_per_kwh == pytest.approx(
        (12_000 * 0.106079 + 1200) / 8760, rel=1e-5
    )  # 30 years at 10%.


def test_a_generator_is_annualised_over_the_life_that_its_hours_imply():
    run = accounts(plain(costs={"generator_usd_each": 1000}, diesel={"life_hours": 2 * 8760}))
    assert run.annual_cost_usd == pytest.approx(576.19, abs=0.005)


def test_a_nominal_cost_of_equity_discounts_inflated_flows():
    economy = {"usd_inflation": ONE_PERCENT_A_MONTH}
    real = accounts(business(economy=economy))
    nominal = accounts(
        business(
            economy=economy, finance={"equity_basis": "nominal", "cost_of_equity": 1.15 * np.exp(0.12) - 1}
        )
    )
    assert nominal.equity_npv_usd == pytest.approx(real.equity_npv_usd)
    assert 1 + nominal.equity_irr == pytest.approx((1 + real.equity_irr) * np.exp(0.12))


def test_of_two_rates_of_return_the_higher_is_given():
    flows = np.zeros((25, 2))
    flows[[0, 12, 24]] = [[-100, -100], [260, 50], [-156, -60]]  # The first has roots at −6.1% and 66.1%.
    first, second = highest_return(flows)
    assert first == pytest.approx(0.3 + 0.13**0.5, abs=1e-6)
    assert np.isnan(second)
