"""Forecasts for synthetic surveys."""

import numpy as np
import pytest

from benchmarks.simulated_survey import simulated_records, simulated_survey
from benchmarks.validate_demand import outcomes, summarise
from data_contracts.survey import survey_from_records
from training import builtin_model, predict, train_model
from training.forecasting.meters import without_meters
from training.forecasting.tiers import TIERS, tier_of


def unmetered(sizes, seed=20, **changes):
    records = simulated_records(np.random.default_rng(seed), sizes)
    return [{**record, "kwh_per_day": None, **changes} for record in records]


def total(model, records):
    return next(iter(model.forecast(survey_from_records(records)).communities.values()))


@pytest.fixture(params=["ridge", "random_forest"])
def model(trained, request):
    return trained.model.using(request.param)


def test_a_community_is_the_same_alone_and_in_any_order(model):
    records = unmetered([30, 40, 50])
    records[35]["kwh_per_day"] = 0.2
    whole = predict(model, survey_from_records(records))
    alone = predict(model, survey_from_records(records[30:70][::-1]))
    assert alone.communities == whole.communities[1:2]
    assert alone.customers[::-1] == whole.customers[30:70]


def test_a_large_community_is_still_uncertain(trained):
    small, large = (total(trained.model, unmetered([size])) for size in (5, 2_000))
    assert small.log_sd > large.log_sd > trained.report.community_effect.log_sd


def test_weights_and_community_customers_scale_the_total(trained):
    first, second = unmetered([2])
    sample = [{**first, "weight": 3, "community_customers": 200}, {**second, "weight": 1}]
    means = trained.model.forecast(survey_from_records(sample)).mean_kwh_per_day
    sampled, census = total(trained.model, sample), total(trained.model, [first] * 150 + [second] * 50)
    assert sampled.customers == 200
    assert sampled.mean_kwh_per_day == pytest.approx(150 * means[0] + 50 * means[1])
    # Two interviews say less than a census about the community's mean answers.
    assert sampled.mean_kwh_per_day == pytest.approx(census.mean_kwh_per_day, rel=0.1)
    assert sampled.log_sd > census.log_sd


def test_a_few_meters_narrow_the_forecast_for_the_others(trained):
    survey = simulated_survey(21, [50] * 60)
    blind, narrowed = (summarise(list(outcomes(trained.model, survey, known))) for known in (0, 15))
    assert (
        narrowed["RMS log error of communities' means"] < 0.7 * blind["RMS log error of communities' means"]
    )
    assert narrowed["Median width of those, p95/p05"] < 0.8 * blind["Median width of those, p95/p05"]
    assert narrowed["Communities in their 90% interval"] >= 0.85


def test_a_fully_metered_community_follows_its_meters_but_may_change(trained):
    records = unmetered([100], kwh_per_day=2.0)
    for model in (trained.model, builtin_model()):
        forecast = total(model, records)
        assert forecast.mean_kwh_per_day == pytest.approx(200)
        assert 0.2 < forecast.log_sd < total(model, unmetered([100])).log_sd
        assert "follows the meters" in forecast.warnings[0]


def test_rows_add_up_to_a_partly_metered_sample(trained):
    records = unmetered([20], community_customers=90)
    records[0]["kwh_per_day"], records[1]["kwh_per_day"] = 0, 1.5
    survey = survey_from_records(records)
    forecast = trained.model.forecast(survey)
    (community,) = forecast.communities.values()
    assert survey.customers_per_row() @ forecast.mean_kwh_per_day == pytest.approx(community.mean_kwh_per_day)
    assert "2 of the 20" in community.warnings[0]
    assert [c.metered for c in predict(trained.model, survey).customers[:3]] == [True, True, False]


def test_tiers_start_at_250_and_500_wh():
    assert tier_of(np.array([0.249, 0.25, 0.499, 0.5])).tolist() == [0, 1, 1, 2]


@pytest.mark.parametrize("champion", ["ridge", "random_forest"])
def test_tier_probabilities_match_what_happens(champion):
    # With a community effect, the luck of the few communities seen would shift every probability.
    known, survey = (simulated_survey(seed, [300] * 5, community_sd=0) for seed in (22, 23))
    model = train_model(known, splits=1).model.using(champion)
    customers = predict(model, without_meters(survey)).customers
    chances = np.array([[customer.tier_probabilities[tier] for tier in TIERS] for customer in customers])
    happened = np.eye(3)[tier_of(survey.customers["kwh_per_day"].to_numpy())]
    likely = chances[:, 0] < np.quantile(chances[:, 0], 0.2)
    assert chances.min() >= 0
    assert chances.sum(axis=1) == pytest.approx(1)
    assert chances.mean(axis=0) == pytest.approx(happened.mean(axis=0), abs=0.04)
    assert happened[likely, 0].mean() < happened[~likely, 0].mean() - 0.15


def test_drivers_name_the_answer_that_matters(model):
    (record,) = unmetered(
        [1], customer_type="shop", energy_sources="generator", household_size=4, tariff_peak=0.6
    )
    column, factor = next(iter(predict(model, survey_from_records([record])).customers[0].drivers.items()))
    assert column == "energy_sources"
    assert factor > 1.5


def test_missing_columns_warn_widen_and_leave_the_mean(trained):
    full = unmetered([2_000])
    thin = [{"tariff_peak": record["tariff_peak"]} for record in full]
    assert total(trained.model, thin).mean_kwh_per_day == pytest.approx(
        total(trained.model, full).mean_kwh_per_day, rel=0.05
    )
    blank, answered = (predict(trained.model, survey_from_records(records[:1])) for records in (thin, full))
    assert "energy_sources" in blank.warnings[-1]
    wide, narrow = (p.customers[0].kwh_per_day for p in (blank, answered))
    assert wide.p95 / wide.p05 > 1.3 * narrow.p95 / narrow.p05


def test_unseen_answers_and_wild_numbers_are_flagged(model):
    usual = predict(model, survey_from_records(unmetered([200])))
    assert np.mean([customer.unlike_training for customer in usual.customers]) < 0.06
    assert not any("unlike" in warning for warning in usual.communities[0].warnings)

    unseen = predict(model, survey_from_records(unmetered([10], energy_sources="solar_lantern")))
    assert "energy_sources, and ignores them: solar_lantern" in unseen.warnings[-1]
    wild = predict(model, survey_from_records(unmetered([10], household_size=90)))
    largest = predict(model, survey_from_records(unmetered([10], household_size=9)))
    assert wild.communities[0].kwh_per_day == largest.communities[0].kwh_per_day
    assert all("unlike" in prediction.communities[0].warnings[0] for prediction in (unseen, wild))


def test_models_that_differ_threefold_are_flagged(trained):
    survey = survey_from_records(unmetered([20]))
    regressions = {name: trained.model.regressions[name] for name in ("ols", "ridge")}
    agreed = trained.model.model_copy(update={"regressions": regressions, "champion": "ridge"})
    assert not any(customer.models_disagree for customer in predict(agreed, survey).customers)
    regressions["ols"] = regressions["ols"].model_copy(update={"offset": 2.0})
    assert all(customer.models_disagree for customer in predict(agreed, survey).customers)


def test_months_connected_comes_from_the_project_where_a_row_has_none():
    records = [{"months_connected": row % 24, "kwh_per_day": (1 + row % 24) / 100} for row in range(72)]
    model = train_model(survey_from_records(records), splits=1).model
    survey = survey_from_records([{"months_connected": None}, {"months_connected": 3}])
    later, sooner = model.forecast(survey, months_connected=19).mean_kwh_per_day
    assert later / sooner == pytest.approx(20 / 4, rel=0.02)
