"""The community level of training, on synthetic surveys whose truth is known."""

import numpy as np
import pytest

from benchmarks.simulated_survey import wealth_survey
from data_contracts.survey import survey_from_records
from data_contracts.survey.columns import COUNTED
from training import builtin_model, predict, train_model
from training.fitting import posterior
from training.fitting.candidates import fit_candidates
from training.fitting.data import training_data
from training.fitting.evaluation import Evaluation, choose_champion
from training.fitting.scores import judge


def homes(levels_kwh, **by_community):
    """A community of 30 homes at each mean level, with a value of each further column."""
    scatter = np.random.default_rng(0).lognormal(0, 0.4, (len(levels_kwh), 30))
    kwh = scatter / scatter.mean(axis=1, keepdims=True) * np.array(levels_kwh)[:, None]
    return survey_from_records(
        [
            {"community": f"C{index}", "customer_type": "home", "kwh_per_day": value}
            | {column: values[index] for column, values in by_community.items()}
            for index, community in enumerate(kwh.tolist())
            for value in community
        ]
    )


def counted(customers=30, **columns):
    survey = survey_from_records([{"customer_type": "home", "community_customers": customers, **columns}])
    survey.customers[COUNTED] = 1.0
    return survey


def mean_kwh(model, **columns):
    return model.forecast(counted(**columns)).mean_kwh_per_day[0]


def trained_on(levels_kwh, **by_community):
    return train_model(homes(levels_kwh, **by_community), splits=1, groups=1)


def test_the_posterior_is_the_textbook_one_where_its_priors_are_known(monkeypatch):
    monkeypatch.setattr(posterior, "_VILLAGE_VARIANCES", np.array([0.2]))
    monkeypatch.setattr(posterior, "_LOG_VILLAGE_PRIOR", np.zeros(1))
    monkeypatch.setattr(posterior, "_SHARED_VARIANCES", {0.3: 0.5, 3.0: 0.5})
    found = posterior.fit_posterior(np.array([2.0]), np.array([0.1]), np.zeros((1, 0)), np.zeros((1, 0)))
    # By hand: y ~ Normal(0, 0.6) or Normal(0, 3.3), with gains of 0.3 / 0.6 and 3 / 3.3.
    densities = np.exp(-2 / np.array([0.6, 3.3])) / np.sqrt([0.6, 3.3])
    assert found.mean[0] == pytest.approx(2 * np.average([0.5, 3 / 3.3], weights=densities))


@pytest.mark.parametrize("communities", [3, 12])
def test_the_posterior_is_a_ridge_with_fewer_communities_than_answers_or_more(monkeypatch, communities):
    monkeypatch.setattr(posterior, "_VILLAGE_VARIANCES", np.array([0.2]))
    monkeypatch.setattr(posterior, "_LOG_VILLAGE_PRIOR", np.zeros(1))
    monkeypatch.setattr(posterior, "_SHARED_VARIANCES", {0.3: 1})
    monkeypatch.setattr(posterior, "_ANSWER_SDS", {0.5: 1})
    levels, *columns = np.random.default_rng(0).normal(size=(8, communities))
    design = np.column_stack([np.ones(communities), *columns])
    found = posterior.fit_posterior(levels, np.full(communities, 0.1), design[:, 1:2], design[:, 2:])
    covariance = np.linalg.inv(design.T @ design / 0.3 + np.diag(1 / np.array([0.3, 1] + [0.25] * 6)))
    assert found.mean == pytest.approx(covariance @ design.T @ levels / 0.3)
    assert found.variance == pytest.approx(np.diag(covariance))


def test_a_few_villages_move_the_level_only_part_of_the_way():
    builtin = mean_kwh(builtin_model())
    results = [trained_on([3 * builtin] * count) for count in (1, 2, 10)]
    one, two, ten = (mean_kwh(result.model) / builtin for result in results)
    assert 1.3 < one < two < 2.9
    assert ten == pytest.approx(3, rel=0.06)
    shares = [result.report.level.builtin_share for result in results]
    assert shares[0] > shares[1] > 0.15 > shares[2]
    assert [result.report.verdict.better_than_builtin for result in results] == [None, True, True]
    assert results[2].report.verdict.builtin_rms_log_error == pytest.approx(np.log(3))


def test_a_model_that_loses_to_the_built_in_one_says_so():
    sizes = [10, 100, 2_000]
    result = trained_on([mean_kwh(builtin_model(), customers=n) for n in sizes], community_customers=sizes)
    assert result.report.verdict.text.startswith("Worse")
    assert result.report.level.size_slope == pytest.approx(0.2308, abs=0.01)
    assert any("built-in model forecast" in warning for warning in result.model.forecast(counted()).warnings)


def test_the_elasticity_starts_at_the_evidence_and_yields_to_many_sites():
    same = trained_on([0.1] * 3, tariff_usd_per_kwh=[0.8] * 3).model
    assert mean_kwh(same, tariff_usd_per_kwh=0.4) / mean_kwh(same) == pytest.approx(2**0.76)
    assert same.forecast(counted()).tariff_usd_per_kwh == pytest.approx([0.8])

    tariffs = np.geomspace(0.15, 2, 12)
    many = trained_on(0.1 * tariffs**-0.2, tariff_usd_per_kwh=tariffs.tolist()).model
    elasticity = many.forecast(counted()).price_elasticity
    assert elasticity == pytest.approx(-0.2, abs=0.06)
    assert mean_kwh(many, tariff_usd_per_kwh=1) / mean_kwh(many, tariff_peak=0.5) == pytest.approx(
        2**elasticity
    )


def test_doubtful_tariffs_are_reported():
    warnings = " ".join(trained_on([0.1, 0.2], tariff_usd_per_kwh=[60, None]).report.warnings)
    assert "Check its currency" in warnings
    assert "no tariff were taken to pay the others' average: 1" in warnings


def test_a_model_trained_on_homes_with_no_tariff_or_size_keeps_to_what_it_knows():
    model = trained_on([0.1, 0.2]).model
    home = mean_kwh(model)
    assert mean_kwh(model, tariff_usd_per_kwh=2) == mean_kwh(model, customers=900) == home
    assert mean_kwh(model, customer_type=None) == pytest.approx(home)
    assert mean_kwh(model, customer_type="shop") == pytest.approx(2.7 * home)
    assert np.isnan(model.forecast(counted()).tariff_usd_per_kwh[0])
    warnings = " ".join(model.forecast(counted(customer_type="shop", tariff_usd_per_kwh=2)).warnings)
    assert "published ratios" in warnings
    assert "trained without tariffs" in warnings


def test_a_fact_about_the_site_counts_in_full_only_with_many_sites():
    def learnt(sites):
        markets = [0, 1] * (sites // 2)
        model = trained_on(0.1 * 2.0 ** np.array(markets), extra_market=markets).model
        return mean_kwh(model, extra_market=1) / mean_kwh(model, extra_market=0)

    assert 1 < learnt(2) < 1.2
    assert learnt(16) == pytest.approx(2, rel=0.1)


def test_mean_answers_explain_communities_where_neighbours_wealth_matters():
    data = training_data(wealth_survey(0, 52, wealth_sd=1, spillover=1))
    train, test = data.take(data.community < 12), data.take(data.community >= 12)
    evaluation = Evaluation()
    candidates = fit_candidates(train, np.random.default_rng(0), for_new_communities=True)
    evaluation.add_strangers(train, test, np.arange(len(test)), candidates)
    ridge, baseline = (judge(test, evaluation.trials[name]).rms_log_error for name in ("ridge", "intercept"))
    assert ridge < 0.75 * baseline


def test_one_idle_village_does_not_raise_the_forecast():
    assert 0.06 < mean_kwh(trained_on([0.1] * 7 + [0]).model) < 0.13


def test_counts_raise_no_warning_about_answers(trained):
    prediction = predict(trained.model, counted())
    assert prediction.warnings == list(trained.model.caveats)
    assert prediction.communities[0].warnings == []


@pytest.mark.parametrize(
    ("lasso_errors", "champion"),
    [([0.5, 0.55, 0.5, 0.45], "lasso"), ([0, 1, 1, 1], "ridge"), ([0.995] * 4, "ridge")],
    ids=["clear", "one lucky community", "too small to matter"],
)
def test_the_ridge_stays_unless_another_clearly_wins(lasso_errors, champion):
    data, evaluation = training_data(homes([0.1] * 4)), Evaluation()
    for name, trials in evaluation.trials.items():
        trials.rows.append(np.arange(len(data)))
        trials.log_kwh.append(data.log_kwh + (np.repeat(lasso_errors, 30) if name == "lasso" else 1))
    assert choose_champion(data, evaluation, by_community=True) == champion
