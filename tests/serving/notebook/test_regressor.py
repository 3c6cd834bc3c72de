"""DemandRegressor among scikit-learn's tools, on synthetic data in which use follows lights."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import surveyload
from surveyload import DemandRegressor, InputError
from training.fitting import trees

X = pd.DataFrame({"community": np.repeat(["Hill", "Lake"], 20), "lights": [1, 2, 3, 4, 5] * 8})
Y = 0.05 * X["lights"] * np.random.default_rng(0).lognormal(0, 0.1, len(X))
PROJECT = {"tariff_usd_per_kwh": 0.8, "communities": {"hill": {"customers": 100, "counts": {"mill": 1}}}}


@pytest.fixture(autouse=True)
def _small_forests(monkeypatch):
    monkeypatch.setattr(trees, "TREES", 8)


def test_it_forecasts_as_train_and_predict_do_whatever_meters_are_in_x():
    metered = X.assign(kwh_per_day=Y)
    trained = surveyload.train(metered, PROJECT, method="lasso", splits=1)
    expected = surveyload.predict(X, PROJECT, model=trained).to_frame("customers").query("not counted")
    regressor = clone(DemandRegressor("lasso", project=PROJECT))
    with pytest.raises(NotFittedError):
        regressor.predict(X)
    regressor = pickle.loads(pickle.dumps(regressor.fit(metered.assign(kwh_per_day=1.0), Y)))
    assert regressor.predict(metered) == pytest.approx(expected["kwh_per_day_mean"], abs=1e-6)
    assert regressor.predict(metered[::-1]) == pytest.approx(regressor.predict(metered)[::-1])
    with pytest.raises(ValueError, match="lights"):
        regressor.predict(metered.drop(columns="lights"))


def test_a_search_over_a_pipeline_by_community_finds_that_answers_help():
    pipeline = make_pipeline(
        FunctionTransformer(pd.DataFrame.drop, kw_args={"columns": "name"}), DemandRegressor()
    )
    grid = {"demandregressor__method": ["intercept", "ridge"]}
    search = GridSearchCV(pipeline, grid, cv=GroupKFold(2), error_score="raise", refit=False)
    search.fit(X.assign(name="Anon"), Y, groups=X["community"])
    assert search.best_params_ == {"demandregressor__method": "ridge"}


def test_an_array_is_read_as_extras_and_a_blank_row_keeps_its_place():
    pipeline = make_pipeline(StandardScaler(), DemandRegressor()).fit(X[["lights"]].to_numpy(), Y)
    few, blank, many = pipeline.predict([[1], [np.nan], [5]])
    assert few < blank < many


def test_unknown_columns_and_impossible_use_do_not_pass_in_silence():
    with pytest.warns(UserWarning, match="Not used: rooms"):
        DemandRegressor().fit(X[:20].assign(rooms=2), Y[:20])
    with pytest.raises(InputError, match="not its log"):
        DemandRegressor().fit(X, np.log(Y))
    with pytest.raises(InputError, match="Give y in kWh a day"):
        DemandRegressor().fit(X, 1000 * Y)


def test_columns_with_no_names_go_by_their_place():
    regressor = DemandRegressor().fit(X, Y)
    with pytest.warns(UserWarning, match="feature names"):
        assert regressor.predict(X.to_numpy()) == pytest.approx(regressor.predict(X))
    numbered = X[["lights"]].set_axis([0], axis="columns")
    few, many = DemandRegressor().fit(numbered, Y).predict([[1], [5]])
    assert many > 2 * few


def test_a_random_state_gives_the_seed_and_a_failed_fit_leaves_no_model():
    regressor = DemandRegressor(random_state=np.random.RandomState(5)).fit(X[:20], Y[:20])
    assert regressor.report_.seed == np.random.RandomState(5).randint(2**31 - 1)
    with pytest.raises(InputError, match="at least 15 values of y"):
        regressor.fit(X[:5], Y[:5])
    with pytest.raises(NotFittedError):
        regressor.predict(X)
