import io
import zipfile
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data_contracts.errors import InputError
from data_contracts.viability import AbilityToPay, RankingSettings
from serving.usecases.ranking import rank_study
from simulator.ranking.assessment import assess
from simulator.ranking.stored import Study
from tests.serving.usecases.ranking.villages import by_name, rank, survey_of, village
from training import builtin_model, fit_groups


def ranked(study, ability=None, **ranking):
    return rank_study(study, AbilityToPay(**ability or {}), RankingSettings(**ranking))


def test_communities_are_ordered_by_need_and_one_without_money_answers_is_listed_last(study):
    communities = ranked(study).communities
    assert [(item.rank, item.community) for item in communities] == [
        (1, "Rich"),
        (2, "Middling"),
        (3, "Poor"),
        (None, "Silent"),
    ]
    silent = communities[-1]
    assert silent.gap_usd is None
    assert "income or spending" in silent.reason
    assert silent.cost_usd.p05 > 0
    assert "afford more" in communities[0].driver


def test_potential_is_five_percent_of_expenditure_for_twelve_years(study):
    middling = by_name(ranked(study))["Middling"]
    assert middling.potential_usd.p50 == pytest.approx(40 * 60 * 12 * 0.05 * 12, rel=0.01)
    assert middling.gap_usd.mean == pytest.approx(middling.cost_usd.mean - middling.potential_usd.mean)
    assert middling.gap_per_customer_usd.p95 == pytest.approx(middling.gap_usd.p95 / 40)
    groups_usd = sum(group.customers * group.gap_per_customer_usd for group in middling.groups)
    assert groups_usd == pytest.approx(middling.gap_usd.p50)


def test_a_tariff_limits_what_the_affordable_sum_can_bring_in():
    for tariff, is_limited in ((0.1, True), (90, False)):
        project = {
            "revenue": "ability_to_pay",
            "tariff_usd_per_kwh": tariff,
            "demand": {"price_elasticity": 0},
        }
        (result,) = rank(village("A", 20, 60), project=project).communities
        assert (result.revenue_usd.mean < 0.5 * result.potential_usd.mean) == is_limited
        assert result.revenue_usd.mean <= result.potential_usd.mean * (1 + 1e-6)


def test_a_stronger_dollar_shrinks_what_local_incomes_are_worth(study):
    poor = next(item for item in study.communities() if item.result.community == "Poor")
    weak = replace(poor, ledger=replace(poor.ledger, dollar_strength=2 * poor.ledger.dollar_strength))
    today, later = (assess(item, AbilityToPay(), "exact") for item in (poor, weak))
    # Half of each year's sum is lost, and a 12-year annuity at 15%, paid monthly, is worth 5.7841.
    lost_usd = today.result.potential_usd.mean / 12 / 2 * 5.7841
    assert (later.grant_usd - today.grant_usd).mean() == pytest.approx(lost_usd, rel=1e-3)


def test_discounting_follows_the_annuity_formula(study):
    plain, discounted = (by_name(ranked(study, {"discount_rate": rate}))["Poor"] for rate in (0, 0.1))
    assert discounted.potential_usd.mean / plain.potential_usd.mean == pytest.approx(6.8137 / 12, rel=1e-4)
    assert plain.capex_usd * 0.9 < discounted.cost_usd.mean < plain.cost_usd.mean


def test_each_cell_of_the_sensitivity_table_is_a_ranking_under_those_settings(study):
    cells = by_name(ranked(study))["Middling"].sensitivity
    assert len(cells) == 9
    for cell in (cells[0], cells[-1]):
        again = ranked(study, {"share": cell.share, "lifetime_years": cell.lifetime_years})
        assert by_name(again)["Middling"].gap_usd.p50 == pytest.approx(cell.gap_usd)


@settings(max_examples=6)
@given(st.lists(st.floats(0, 0.3), min_size=2, max_size=3).map(sorted), st.integers(1, 16))
def test_more_ability_to_pay_never_widens_a_gap_or_a_grant(study, shares, years):
    results = [
        by_name(ranked(study, {"share": share, "lifetime_years": years}))["Middling"] for share in shares
    ]
    for less, more in pairwise(results):
        for part in ("mean", "p05", "p50", "p95"):
            assert getattr(more.gap_usd, part) <= getattr(less.gap_usd, part) + 1e-6
            assert getattr(more.grant_usd, part) <= getattr(less.grant_usd, part) + 1e-6


def test_nobody_and_everybody_able_to_pay(study):
    nobody = by_name(ranked(study, {"share": 0}))["Poor"]
    assert (nobody.chance_viable, nobody.adaptation.connections_lost) == (0, 20)
    assert nobody.gap_usd == nobody.cost_usd
    everybody = by_name(ranked(study, {"share": 1}))["Rich"]
    assert (everybody.chance_viable, everybody.grant_usd.p95, everybody.adaptation.moves) == (1, 0, [])


def test_the_budget_buys_the_most_customers_that_it_can(study):
    grants = {name: item.grant_usd.p50 for name, item in by_name(ranked(study)).items() if item.grant_usd}
    ranking = ranked(study, budget_usd=grants["Rich"] + grants["Middling"] + 1)
    assert (ranking.budget.communities, ranking.budget.customers) == (["Rich", "Middling"], 70)
    assert 0.3 < ranking.budget.chance_enough < 0.7  # It has nothing to spare.
    assert [item.funded for item in ranking.communities] == [True, True, False, None]
    assert ranked(study, budget_usd=1e7).budget.chance_enough == 1


def test_the_key_changes_the_order():
    villages = village("Large", 20, 40, community_customers=600), village("Small", 20, 10)
    orders = [
        [item.community for item in rank(*villages, project={"ranking": {"rank_by": key}}).communities]
        for key in ("gap_per_customer", "gap", "grant")
    ]
    assert orders == [["Large", "Small"], ["Small", "Large"], ["Small", "Large"]]


def test_row_order_and_other_communities_do_not_change_a_community():
    ours = village("Ours", 25, None)
    for row, monthly_usd in zip(ours, np.random.default_rng(0).lognormal(4, 0.5, 25), strict=True):
        row["monthly_expenditure"] = monthly_usd
    model = builtin_model().model_copy(update={"groups": fit_groups(survey_of(ours))})
    alone = by_name(rank(ours, model=model))["Ours"]
    among = by_name(rank(village("Another", 9, 500), ours[::-1], model=model))["Ours"]
    assert (among.design, among.cost_usd, among.gap_usd) == (alone.design, alone.cost_usd, alone.gap_usd)


def test_one_customer():
    (only,) = rank(village("Lone", 1, 50)).communities
    assert (only.rank, only.customers, only.adaptation.connections_lost) == (1, 1, 1)
    assert only.gap_usd.p50 > 0
    assert any("community_customers" in warning for warning in only.warnings)
    assert any("survey more customers" in warning for warning in only.warnings)


def test_impossible_incomes_are_set_aside_counted_and_widen_the_range():
    rows = village("Mixed", 30, None, monthly_income=60)
    whole = rank(rows).communities[0]
    for row in rows[:12]:
        row["monthly_income"] = 0.05
    holed = rank(rows).communities[0]
    assert holed.ability_from == "income"
    assert any(warning.startswith("12 of 30 answers") for warning in holed.warnings)
    assert holed.potential_usd.p50 == pytest.approx(whole.potential_usd.p50, rel=0.02)
    assert (
        holed.potential_usd.p05 < whole.potential_usd.p05 < whole.potential_usd.p95 < holed.potential_usd.p95
    )


def test_the_demand_basis_sets_the_level():
    forecast, appliances = (
        rank(village("A", 12, None), project={"demand_basis": basis}).communities[0]
        for basis in ("forecast", "appliances")
    )
    for result, level in (
        (forecast, forecast.forecast_kwh_per_day),
        (appliances, appliances.appliance_kwh_per_day),
    ):
        assert result.kwh_per_day.mean == pytest.approx(level, rel=1e-5)
        assert np.sum(list(result.load_kw_by_group.values())) == pytest.approx(level, rel=1e-3)


def test_a_quick_screening_is_close_to_the_full_ranking():
    villages = village("A", 30, 60), village("B", 90, 60)
    options = {"project": {"ranking": {"budget_usd": 1e9}}, "samples": 200}
    whole, quick = rank(*villages, **options), rank(*villages, **options, quick=True)
    full = by_name(whole)
    # Both face the same prices. Were theirs drawn apart, the range of their sum would be a third narrower.
    ranges_usd = [item.budget.subsidy_usd.p95 - item.budget.subsidy_usd.p05 for item in (quick, whole)]
    assert ranges_usd[0] == pytest.approx(ranges_usd[1], rel=0.05)
    assert quick.basis.cost_estimator.trials >= 4
    for screened in quick.communities:
        assert screened.cost_usd.mean == pytest.approx(full[screened.community].cost_usd.mean, rel=0.1)
        assert screened.revenue_usd.p50 == pytest.approx(full[screened.community].revenue_usd.p50, rel=0.2)
        assert screened.grant_usd.mean == pytest.approx(full[screened.community].grant_usd.mean, rel=0.1)
        assert "no design" in screened.reason


def test_the_published_estimator_gives_the_published_line():
    project = {"ranking": {"estimator": "published"}}
    (screened,) = rank(village("A", 30, 60), project=project, quick=True).communities
    assert screened.cost_usd.p50 == -493 + 10 * (442 + 714 + 1277)
    assert (screened.revenue_usd.p50, screened.grant_usd) == (pytest.approx(screened.potential_usd.p50), None)


def test_a_stored_study_ranks_the_same_and_a_newer_one_is_refused(study):
    assert ranked(Study.from_bytes(study.to_bytes())) == ranked(study)
    newer = io.BytesIO()
    with zipfile.ZipFile(newer, "w") as archive:
        archive.writestr("study.json", '{"format_version": 3}')
    with pytest.raises(InputError, match="Upgrade"):
        Study.from_bytes(newer.getvalue())


def test_a_lifetime_beyond_the_simulation_is_refused(study):
    with pytest.raises(InputError, match="simulated for 16 years"):
        ranked(study, {"lifetime_years": 20})
