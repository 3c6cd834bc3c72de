"""Each method against an independent implementation."""

import warnings

import numpy as np
import pytest
from quantile_forest import RandomForestQuantileRegressor
from sklearn.decomposition import PCA
from sklearn.linear_model import Lasso, LinearRegression, Ridge
from sklearn.pipeline import make_pipeline
from statsmodels.api import GLS, add_constant

from benchmarks.simulated_survey import simulated_survey
from data_contracts.results import no_progress
from training.builtin.evidence import WITHIN_SITE_VARIANCE
from training.features.preparation import fit_preparation
from training.features.questions import Question
from training.fitting import candidates, trees
from training.fitting.candidates import fit_candidates
from training.fitting.data import training_data
from training.fitting.evaluation import communities_left_out, random_splits
from training.fitting.posterior import PRIOR_VILLAGE_VARIANCE
from training.forecasting.customers import forest_quantiles
from training.regression.forest import over_trees


@pytest.fixture(scope="module")
def fitted():
    data = training_data(simulated_survey(3, [200]))
    found = fit_candidates(data, np.random.default_rng(0), for_new_communities=False)
    return data, found.preparation.apply(data.values), found


def target(data, found):
    return data.log_kwh - found.terms.own_offsets(data.circumstances)


def reference(name, tuning, rows):
    return {
        "ols": lambda: LinearRegression(),
        "ridge": lambda: Ridge(tuning[0] * rows),
        "lasso": lambda: Lasso(tuning[0], tol=1e-8),
        "pcr": lambda: make_pipeline(PCA(int(tuning[0])), LinearRegression()),
    }[name]()


@pytest.mark.parametrize("name", ["ols", "ridge", "lasso", "pcr"])
def test_predictions_match_scikit_learn(fitted, name):
    data, predictors, found = fitted
    fit = found.fits[name]
    expected = reference(name, fit.tuning, len(data)).fit(predictors, target(data, found)).predict(predictors)
    assert fit.regression.predict(predictors)[:, 0] == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(("name", "tolerance"), [("ols", 0.02), ("ridge", 0.02), ("lasso", 0.03)])
def test_leave_one_out_matches_refitting(fitted, name, tolerance):
    """The row is left out of the slopes, and stays in its community's level: a part in 200."""
    data, predictors, found = fitted
    fit = found.fits[name]
    for row in range(0, len(data), 20):
        others = np.arange(len(data)) != row
        refitted = reference(name, fit.tuning, len(data)).fit(predictors[others], target(data, found)[others])
        assert fit.left_out[row, 0] == pytest.approx(refitted.predict(predictors[[row]])[0], abs=tolerance)


def test_forest_arrays_match_scikit_learn_and_quantile_forest(fitted, monkeypatch):
    data, predictors, found = fitted
    monkeypatch.setattr(trees, "TREES", 40)
    grown = trees.grow_forest(predictors, data.log_kwh, seed=1)
    forest, left_out = trees.flatten_forest(grown, predictors, data.log_kwh, found.preparation.questions)
    new = found.preparation.apply(data.values[::-1] * 0.5 + data.values * 0.5)
    assert forest.predict(new)[:, 0] == pytest.approx(grown.predict(new))
    assert left_out == pytest.approx(
        grown.set_params(oob_score=True).fit(predictors, data.log_kwh).oob_prediction_
    )

    roots = np.mean([tree.tree_.value[0, 0, 0] for tree in grown.estimators_])
    effects = forest.effects(new, found.preparation.questions)
    assert roots + effects.sum(axis=(1, 2)) == pytest.approx(grown.predict(new), abs=1e-5)

    shared = (
        "n_estimators",
        "max_features",
        "min_samples_leaf",
        "max_depth",
        "max_leaf_nodes",
        "random_state",
    )
    other = RandomForestQuantileRegressor(max_samples_leaf=None, **{k: getattr(grown, k) for k in shared})
    levels = [0.05, 0.5, 0.95]
    expected = other.fit(predictors, data.log_kwh).predict(new, quantiles=levels, weighted_leaves=True)
    ours = forest_quantiles(forest.knots, over_trees(forest.leaf_cdf, forest.leaves(new)), np.array(levels))
    # It weighs only the rows drawn for a tree, where Meinshausen weighs all. The interval is about 3 wide.
    assert np.abs(ours - expected).mean() < 0.12
    assert np.corrcoef(ours[:, 1], expected[:, 1])[0, 1] > 0.9


def test_preparation_fills_scales_and_pools_by_hand():
    questions = [
        Question(column="x", form="plain"),
        Question(column="c", form="choice", answers=("a", "b", "c")),
    ]
    x = [1.0] * 6 + [3.0] * 6 + [np.nan] * 4
    answers = np.eye(3)[[0] * 10 + [1] * 3 + [2] * 3]
    preparation = fit_preparation(np.column_stack([x, answers]), questions)
    assert preparation.names == ("x", "c=a", "c=(rare answers)")
    prepared = preparation.apply(np.array([[np.nan, 0, 1, 0], [99, 0, 0, 1]]))
    assert prepared[:, 0] == pytest.approx([0, 1 / np.sqrt(12 / 16)])  # A blank is the mean; 99 is held to 3.
    assert prepared[0, 1:] == pytest.approx(prepared[1, 1:])


def test_each_test_is_prepared_without_its_own_rows(monkeypatch):
    data = training_data(simulated_survey(4, [20, 21, 22]))
    sizes = []

    def spy(values, questions):
        sizes.append(len(values))
        return fit_preparation(values, questions)

    monkeypatch.setattr(candidates, "fit_preparation", spy)
    communities_left_out(data, 0, no_progress)
    random_splits(data, 1, 0, no_progress)
    assert sizes == [41, 42, 43, 44]


def test_random_intercepts_match_statsmodels_gls():
    data = training_data(simulated_survey(5, [10, 30, 80], community_sd=1.5))
    found = fit_candidates(data, np.random.default_rng(0), for_new_communities=True)
    predictors = found.preparation.apply(data.values)
    neighbours = data.community[:, None] == data.community
    covariance = WITHIN_SITE_VARIANCE * np.eye(len(data)) + PRIOR_VILLAGE_VARIANCE * neighbours
    with warnings.catch_warnings(action="ignore"):  # A question's answers sum to one.
        expected = GLS(target(data, found), add_constant(predictors), covariance).fit().fittedvalues
    regression = found.fits["ols"].regression
    assert regression.predict(predictors)[:, 0] == pytest.approx(
        np.clip(expected, regression.low, regression.high)
    )
