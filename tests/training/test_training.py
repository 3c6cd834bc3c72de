"""Training on synthetic surveys, whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.simulated_survey import COEFFICIENTS, simulated_records, simulated_survey
from benchmarks.validate_demand import outcomes, renewvia_survey, summarise, with_tariffs
from data_contracts.errors import InputError
from data_contracts.results import no_progress
from data_contracts.survey import survey_from_records
from training import predict, train_model
from training.fitting.data import training_data
from training.fitting.errors import community_variance
from training.fitting.evaluation import communities_left_out
from training.forecasting.meters import without_meters


def with_columns(survey, **columns):
    return replace(survey, customers=survey.customers.assign(**columns))


def test_known_coefficients_and_community_effect_are_recovered():
    report = train_model(simulated_survey(1, [40] * 80, community_sd=0.6), splits=3).report
    found = {row.predictor: row.value for row in report.ols_coefficients}
    found["energy_sources=generator_or_grid"] -= found.get("energy_sources=solar_small", 0)
    assert {name: found[name] for name in COEFFICIENTS} == pytest.approx(COEFFICIENTS, abs=0.13)
    assert found["appliances_owned=radio"] == pytest.approx(0, abs=0.1)
    assert report.price_elasticity["day"].p05 < -0.7 < report.price_elasticity["day"].p95
    assert report.community_effect.log_sd == pytest.approx(0.6, rel=0.2)
    assert report.community_effect.prior_share == 0
    assert report.models[report.champion].unseen_community_mse == pytest.approx(0.6**2 + 0.8**2, rel=0.15)
    assert report.level.price_elasticity == pytest.approx(-0.7, abs=0.08)
    kept = report.lasso_selection_frequency["day"]
    assert all(kept[name] == 1 for name in COEFFICIENTS if "tariff" not in name)
    assert next(iter(report.forest_importances)) in COEFFICIENTS


def test_intervals_hold_and_totals_are_unbiased_in_new_communities(monkeypatch):
    monkeypatch.setattr("training.fitting.trees.TREES", 8)  # Growing trees is most of a training's time.
    results = []
    for seed in range(12):
        model = train_model(simulated_survey(2 * seed, [40] * 8), splits=1).model
        results += outcomes(model, simulated_survey(2 * seed + 1, [40] * 25))
    summary = summarise(results)
    assert summary["Communities in their 90% interval"] == pytest.approx(0.9, abs=0.06)
    assert summary["Customers in their 90% interval"] == pytest.approx(0.9, abs=0.03)
    assert summary["Forecast over metered, summed"] == pytest.approx(1, abs=0.12)


def test_community_variance_of_unbiased_lognormal_errors():
    scatter = np.random.default_rng(0).uniform(0.02, 0.3, 5_000)
    errors = np.random.default_rng(1).normal(-(0.49 + scatter) / 2, np.sqrt(0.49 + scatter))
    assert community_variance(errors, scatter) == pytest.approx(0.49, rel=0.06)


def test_a_shuffled_target_shows_no_skill():
    survey = with_columns(simulated_survey(5, [60] * 6), customer_type=None, tariff_peak=np.nan)
    shuffled = np.random.default_rng(0).permutation(survey.customers["kwh_per_day"])
    trained = train_model(with_columns(survey, kwh_per_day=shuffled), splits=5)
    baseline = trained.report.models["intercept"]
    for scores in trained.report.models.values():
        assert scores.test_mse > 0.98 * baseline.test_mse
        assert scores.unseen_community_mse > 0.98 * baseline.unseen_community_mse
    assert any("answers add nothing" in warning for warning in trained.report.warnings)
    means = trained.model.forecast(without_meters(survey)).mean_kwh_per_day
    assert np.log(means).std() < 0.2 * np.log(shuffled).std()


def test_a_column_that_only_names_the_community_fools_random_splits_alone():
    survey = simulated_survey(6, [50] * 6, community_sd=1.5)
    report = train_model(with_columns(survey, extra_site=survey.customers["community"]), splits=3).report
    assert report.models["ridge"].test_mse < 0.5 * report.models["ridge"].unseen_community_mse
    assert report.chosen_on == "unseen_communities"


def test_a_community_left_out_is_forecast_without_its_meters():
    data = training_data(simulated_survey(7, [30] * 3))
    first = data.community == 0
    changed = replace(data, period_kwh=np.where(first[:, None], data.period_kwh * 50, data.period_kwh))
    before, after = (communities_left_out(each, 0, no_progress).trials for each in (data, changed))
    for name, trials in before.items():
        old, new = trials.by_row(trials.mean_kwh), after[name].by_row(after[name].mean_kwh)
        assert new[first] == pytest.approx(old[first])
        assert new[~first].sum() > 2 * old[~first].sum()


def test_the_forest_wins_where_answers_interact():
    rng = np.random.default_rng(8)
    a, b = rng.integers(0, 2, (2, 1_600))
    records = [
        {"community": f"C{row % 4}", "extra_a": int(a[row]), "extra_b": int(b[row]), "kwh_per_day": kwh}
        for row, kwh in enumerate(np.exp(-3 + 2 * (a ^ b) + rng.normal(0, 0.3 + 0.5 * a)).tolist())
    ]
    model = train_model(survey_from_records(records[:800]), splits=1).model
    assert model.champion == "random_forest"
    customers = predict(model, without_meters(survey_from_records(records[800:]))).customers
    widths = np.array([np.log(c.kwh_per_day.p95 / c.kwh_per_day.p05) for c in customers])
    assert widths[a[800:] == 1].mean() > 2 * widths[a[800:] == 0].mean()
    assert not any(customer.unlike_training for customer in customers)


def test_peak_and_off_peak_have_their_own_models_and_elasticities():
    survey = simulated_survey(9, [400], split=True, customer_sd=0.3)
    cheap = np.random.default_rng(0).choice([0.2, 0.4], 400)
    offpeak = (
        survey.customers["kwh_offpeak_per_day"] * (survey.customers["tariff_peak"] ** 0.7) * cheap**-1.5 / 5
    )
    trained = train_model(with_columns(survey, tariff_offpeak=cheap, kwh_offpeak_per_day=offpeak), splits=2)
    elasticities = {period: row.value for period, row in trained.report.price_elasticity.items()}
    assert elasticities == pytest.approx({"peak": -0.7, "offpeak": -1.5}, abs=0.12)
    customers = predict(trained.model, with_columns(without_meters(survey), tariff_offpeak=cheap)).customers
    forecast_offpeak = sum(c.kwh_per_day.mean * (1 - c.peak_share) for c in customers)
    forecast = sum(c.kwh_per_day.mean for c in customers)
    metered = offpeak.sum() + survey.customers["kwh_peak_per_day"].sum()
    assert forecast_offpeak / forecast == pytest.approx(offpeak.sum() / metered, rel=0.03)


def test_one_community_uses_the_prior_and_says_so():
    trained = train_model(simulated_survey(10, [60]), splits=2)
    report = trained.report
    assert (report.chosen_on, report.community_effect.prior_share) == ("random_splits", 1)
    assert report.models["ridge"].unseen_community_mse is None
    assert report.unseen_community_reason
    assert report.verdict.better_than_builtin is None
    assert any("prior" in warning for warning in trained.model.forecast(simulated_survey(11, [5])).warnings)


def test_renewvia_answers_beat_the_intercept_in_communities_left_out(real_data):
    survey = renewvia_survey(real_data / "renewvia-kenya" / "households_connected.csv")
    report = train_model(with_tariffs(survey), splits=1).report
    log_kwh, community = (
        np.log(survey.customers["kwh_per_day"].clip(lower=0.001)),
        survey.customers["community"],
    )
    others = {name: log_kwh[community != name].mean() for name in set(community)}
    baseline = ((log_kwh - community.map(others)) ** 2).mean()
    assert report.models[report.champion].unseen_community_mse < min(0.95 * baseline, 1.75)
    assert report.verdict.better_than_builtin


def test_row_order_changes_no_result():
    records = simulated_records(np.random.default_rng(12), [25] * 3)
    forward, backward = (
        train_model(survey_from_records(each), splits=2).report for each in (records, records[::-1])
    )
    assert forward.model_dump(exclude={"data_digest"}) == backward.model_dump(exclude={"data_digest"})


@pytest.mark.parametrize(
    "records",
    [
        [{"kwh_per_day": row / 50} for row in range(15)],
        [{"kwh_per_day": row / 50, "community": str(row), "lights": row % 4} for row in range(22)],
        [
            {"kwh_per_day": row % 2 * row / 50, "community": "AB"[row % 2], "extra_x": f"t{row}"}
            for row in range(80)
        ],
        [
            {"kwh_peak_per_day": 0.1 + row % 2, "kwh_offpeak_per_day": 0, "extra_x": row % 2}
            for row in range(40)
        ],
        [
            {"kwh_per_day": 1 + row % 3, **{f"extra_{i}": (row * i) % 17 - 8 for i in range(40)}}
            for row in range(20)
        ],
    ],
    ids=["no answers", "lone customers", "an idle community", "a perfect fit", "more columns than rows"],
)
def test_awkward_data_trains_and_its_range_holds_its_own_total(records):
    survey = survey_from_records(records)
    model = train_model(survey, splits=2).model
    totals = [c.kwh_per_day for c in predict(model, without_meters(survey)).communities]
    metered = sum(record.get("kwh_per_day", record.get("kwh_peak_per_day")) for record in records)
    assert sum(total.p05 for total in totals) < metered < sum(total.p95 for total in totals)
    assert 1 / 3 < sum(total.mean for total in totals) / metered < 3


@pytest.mark.parametrize(
    ("records", "words"),
    [([{"lights": 1}] * 30, "and 0 have it"), ([{"kwh_per_day": 0}] * 30, "same metered use")],
)
def test_data_that_cannot_train_is_refused(records, words):
    with pytest.raises(InputError, match=words):
        train_model(survey_from_records(records))
