"""Revenue is what is billed and collected, from the kilowatt-hours that also drive cost."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data_contracts.project import Project
from data_contracts.viability import AbilityToPay, RankingSettings
from serving.usecases.ranking import rank_study, study_survey
from tests.serving.usecases.ranking.villages import SAMPLES, by_name, rank, survey_of, village
from training import builtin_model

DAYS = 365 / 12
STEADY = {"connected_at_start": 1, "growth_per_year": 0}
FEW = settings(max_examples=4)


def homes(name="A", monthly_usd=1000, kwh=0.2, count=60, **answers):
    return village(name, count, monthly_usd, kwh_per_day=kwh, currency="USD", **answers)


def one(*rows, **project):
    return rank(*rows, project=project).communities[0]


def kinds(result):
    return {flag.kind for flag in result.flags}


def test_bills_charges_fees_and_collection_by_hand():
    billing = {"monthly_charge_usd": 1, "connection_fee_usd": 20, "collection_rate": 0.9}
    result = one(homes(), tariff_usd_per_kwh=0.6, billing=billing, demand=STEADY)
    assert result.bill_usd_per_month.mean == pytest.approx(0.9 * (0.2 * DAYS * 0.6 + 1), rel=1e-4)
    sold_kwh = sum(year.sold_kwh for year in result.cash_flow)
    assert sold_kwh == pytest.approx(12 * 365 * 12, rel=0.03)
    assert result.revenue_usd.mean == pytest.approx(0.9 * (0.6 * sold_kwh + 60 * (144 + 20)), rel=1e-4)
    assert result.gap_usd.mean == pytest.approx(result.cost_usd.mean - result.revenue_usd.mean)
    assert sum(result.capex_usd_by_part.values()) == pytest.approx(result.capex_usd)
    assert sum(month.sold_kwh for month in result.energy_by_month) == pytest.approx(sold_kwh / 12, rel=1e-4)
    assert sum(year.equity_usd for year in result.cash_flow) == pytest.approx(
        result.cumulative_cash_flow_usd[-1].mean
    )


def test_a_household_buys_within_its_budget_and_costs_less_to_serve():
    ranked = by_name(rank(homes("Poor", 40, 1.5), homes("Rich", 4000, 1.5), homes("Mute", None, 1.5)))
    poor, rich, mute = ranked["Poor"], ranked["Rich"], ranked["Mute"]
    assert poor.bill_usd_per_month.p95 == pytest.approx(2)
    assert poor.kwh_per_day.mean == pytest.approx(60 * 2 / 0.5 / DAYS)
    assert poor.revenue_usd.p95 <= 60 * 2 * 144
    assert poor.capex_usd_by_part["pv"] < 0.5 * rich.capex_usd_by_part["pv"]
    assert ("budgets_bind" in kinds(poor), "budgets_bind" in kinds(rich)) == (True, False)
    assert (mute.rank is not None, "no_incomes" in kinds(mute), mute.potential_usd) == (True, True, None)
    assert mute.bill_usd_per_month.mean == pytest.approx(1.5 * DAYS * 0.5, rel=1e-4)
    # Affordability is of the service that they want, so its cost is the rich village's.
    costs_usd = [sum(group.customers * group.cost_usd for group in item.groups) for item in (poor, rich)]
    assert costs_usd[0] == pytest.approx(costs_usd[1], rel=0.2)


def test_a_fixed_charge_comes_out_of_the_budget_first():
    for charge_usd, kwh in ((1.5, 0.5 / 0.5 / DAYS), (9, 0)):
        result = one(homes(monthly_usd=40, kwh=1), billing={"monthly_charge_usd": charge_usd})
        assert (result.bill_usd_per_month.mean, result.kwh_per_day.mean / 60) == pytest.approx((2, kwh))


def test_businesses_pay_for_what_they_use_at_their_own_tariff():
    mills = homes(monthly_usd=20, kwh=10, count=3, customer_type="mill")
    for index, row in enumerate(mills):
        row["customer_id"] = f"mill {index}"
    result = one(homes(), mills, billing={"tariff_by_type": {"mill": 0.3}})
    assert result.bill_usd_per_month.mean == pytest.approx(DAYS * (12 * 0.5 + 30 * 0.3) / 63, rel=1e-4)


def test_the_tariff_moves_demand_once_from_the_forecasts_own():
    demand = {"price_elasticity": -0.5}
    for rows, forecast_at in (
        (village("A", 30, None), 0.5),
        (homes(monthly_usd=None, tariff_usd_per_kwh=0.8), 0.8),
    ):
        for tariff in (0.2, 1.0):
            result = one(rows, tariff_usd_per_kwh=tariff, demand=demand)
            assert result.kwh_per_day.mean / result.forecast_kwh_per_day == pytest.approx(
                (tariff / forecast_at) ** -0.5, rel=1e-4
            )
    assert result.forecast_kwh_per_day == pytest.approx(12)


def test_meters_with_no_stated_price_hold_at_the_tariff_and_the_result_says_so():
    ranking = rank(homes(), project={"tariff_usd_per_kwh": 0.2})
    assert ranking.communities[0].kwh_per_day.mean == pytest.approx(12, rel=1e-4)
    assert any("forecast_tariff_usd_per_kwh" in text for text in ranking.warnings)
    assert any("0.50 USD a kWh is assumed" in text for text in rank(homes()).warnings)


def test_the_village_that_uses_nothing_is_last_however_rich():
    ranking = rank(homes("Idle", 900, 0.001), homes("Busy", 90, 0.3), project={"network": {"line_km": 1}})
    assert [item.community for item in ranking.communities] == ["Busy", "Idle"]


@FEW
@given(st.floats(0.01, 3), st.floats(10, 5000), st.booleans())
def test_nothing_is_viable_for_free(kwh, monthly_usd, quick):
    (result,) = rank(
        homes(kwh=kwh, monthly_usd=monthly_usd), project={"tariff_usd_per_kwh": 0}, quick=quick
    ).communities
    assert (result.chance_viable, result.revenue_usd.p95, result.gap_usd) == (0, 0, result.cost_usd)


@FEW
@given(st.floats(0, 20), st.floats(0.1, 20), st.booleans())
def test_more_line_costs_more(km, more_km, quick):
    near, far = (
        rank(homes(), project={"communities": {"A": {"line_km": length}}}, quick=quick).communities[0]
        for length in (km, km + more_km)
    )
    assert far.gap_usd.mean - near.gap_usd.mean == pytest.approx(
        more_km * 11_800 * np.exp(0.4**2 / 2), rel=0.02
    )
    assert far.grant_usd.p50 > near.grant_usd.p50


@FEW
@given(st.floats(0.02, 1), st.floats(1.5, 3))
def test_more_sales_above_the_cost_of_a_further_kwh_narrow_the_gap(kwh, factor):
    less, more = (
        one(homes(kwh=use, monthly_usd=None), tariff_usd_per_kwh=0.8) for use in (kwh, factor * kwh)
    )
    assert more.gap_usd.p50 < less.gap_usd.p50


@FEW
@given(st.lists(st.floats(5, 20_000), min_size=2, max_size=2).map(sorted))
def test_income_alone_never_raises_revenue_above_the_bills(incomes_usd):
    results = [one(homes(monthly_usd=usd)) for usd in (*incomes_usd, None)]
    for poorer, richer in pairwise(results):
        assert poorer.revenue_usd.mean <= richer.revenue_usd.mean * 1.01  # Their plants differ a little.
    for result in results:
        assert result.revenue_usd.mean == pytest.approx(
            0.5 * sum(year.sold_kwh for year in result.cash_flow), rel=1e-4
        )


def test_a_run_at_the_break_even_tariff_needs_no_grant():
    rows, demand = (
        homes(monthly_usd=None, kwh=1, count=150, tariff_usd_per_kwh=0.5),
        {"price_elasticity": -0.2},
    )
    first = one(rows, demand=demand)
    assert 0.5 < first.cost_reflective_tariff_usd_per_kwh < first.break_even_tariff_usd_per_kwh
    below, above = (
        one(rows, demand=demand, tariff_usd_per_kwh=share * first.break_even_tariff_usd_per_kwh)
        for share in (0.85, 1.15)
    )
    assert (below.grant_usd.p50 > 0, above.grant_usd.p50) == (True, 0)


def test_no_tariff_breaks_even_where_budgets_are_too_small():
    result = one(homes(monthly_usd=40, kwh=0.3, count=300))
    assert (result.break_even_tariff_usd_per_kwh, "No tariff" in result.reason) == (None, True)
    assert result.cost_reflective_tariff_usd_per_kwh > result.lcoe_usd_per_kwh.p05


def test_ranking_again_at_another_share_is_near_a_new_run_and_says_that_it_is_scaled():
    rows = homes(monthly_usd=200, kwh=1, count=120)
    study = study_survey(survey_of(rows), Project(), builtin_model(), samples=SAMPLES)
    assert rank_study(study, AbilityToPay(), RankingSettings()) == study.ranking == rank(rows)
    for share in (0.02, 0.1):
        again, fresh = (
            rank_study(study, AbilityToPay(share=share), RankingSettings()),
            one(rows, ability_to_pay={"share": share}),
        )
        assert any("scaled" in text for text in again.warnings)
        for name in ("revenue_usd", "cost_usd", "kwh_per_day"):
            assert getattr(again.communities[0], name).mean == pytest.approx(
                getattr(fresh, name).mean, rel=0.06
            )


def test_enlarging_serves_and_bills_what_would_go_unmet():
    rows = village("A", 30, None, community_customers=300)
    grown, fixed = (
        one(rows, enlarging={"enabled": enabled}, sizing={"max_generators": 0}) for enabled in (True, False)
    )
    assert grown.unmet_share.p95 < 0.2 < fixed.unmet_share.p95
    assert grown.revenue_usd.mean > fixed.revenue_usd.mean
    # Besides the additions, there is more to keep up, and batteries are worked less hard.
    assert grown.cost_usd.mean - fixed.cost_usd.mean == pytest.approx(grown.enlarging_usd, rel=0.2)
    assert "unmet_demand" in kinds(fixed)


def test_load_growth_sets_the_rankings_connections():
    growth = {"initial_share": 0.2, "connection_years": 2, "new_customers_per_year": 0.1}
    years = one(homes(), load={"growth": growth}).cash_flow
    assert [year.customers / 60 for year in years[1:4]] == pytest.approx([0.45, 0.95, 1.25])


def test_a_version_1_project_keeps_its_defaults_and_is_told_so():
    old = rank(homes(), project={"format_version": 1})
    (result,) = old.communities
    assert (old.basis.revenue, result.revenue_usd.p50) == (
        "ability_to_pay",
        pytest.approx(result.potential_usd.p50),
    )
    assert result.capex_usd_by_part["site"] == result.capex_usd_by_part["lines"] == 0
    assert sum("understate" in text for text in old.warnings) == 1
    assert Project(format_version=1, tariff_usd_per_kwh=0.3).revenue == "tariff"
    assert Project(format_version=1).builtin_model == "williams-2017"
