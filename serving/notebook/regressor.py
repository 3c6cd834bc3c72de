"""The demand model as a scikit-learn estimator."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import (
    check_array,
    check_consistent_length,
    check_is_fitted,
    check_random_state,
    column_or_1d,
    validate_data,
)

from data_contracts.errors import InputError, Problem
from data_contracts.project import Project, is_synthetic
from data_contracts.results import Floats
from data_contracts.survey import Survey
from data_contracts.survey.columns import EXTRA_PREFIX
from data_contracts.tables import fold
from serving.notebook.inputs import ProjectLike, project_of
from serving.usecases.checking import open_survey
from serving.usecases.communities import at_project_tariffs, with_communities
from training import train_model
from training.fitting.data import MIN_CUSTOMERS
from training.forecasting.meters import PERIOD_COLUMNS, without_meters

_SET_HERE = {"customer_id", "kwh_per_day", *PERIOD_COLUMNS}


class DemandRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """The model that `train` fits, for `Pipeline`, `GridSearchCV` and `cross_val_score`.

    `X` is a DataFrame of survey answers, in our column names or as `extra_*`; blanks and text are fine. In
    training, columns with no names are taken as numeric extras. `y` is metered use in kWh a day. Metered use
    in `X` is never a predictor.

    Neighbours err together, so keep `community` in `X`, and pass it as `groups` to a splitter such as
    `GroupKFold`. A forecast depends on the community's size and mean answers, so predict whole communities.

    Parameters
    ----------
    method
        "intercept", "ols", "ridge", "lasso", "pcr" or "random_forest". Each tunes its own penalty.
    project
        The exchange rates, sizes and tariffs: the path of a project file, a dict of its keys, or a `Project`.
    random_state
        The seed of the folds and forests. A `RandomState` draws one, and None draws it from numpy's own.

    Attributes
    ----------
    model_
        The fitted `DemandModel`. Give it to `predict` for intervals, or to `rank`.
    report_
        What the training found, with the `warnings` about its data.

    Examples
    --------
    >>> import pandas as pd
    >>> from surveyload import DemandRegressor
    >>> answers = pd.DataFrame({"community": "Mto (synthetic)", "lights": [1, 2, 3, 4] * 5})
    >>> regressor = DemandRegressor().fit(answers, 0.05 * answers["lights"])
    >>> kwh_per_day = regressor.predict(answers)
    >>> bool(kwh_per_day[0] < kwh_per_day[3])
    True
    """

    def __init__(
        self,
        method: str = "ridge",
        *,
        project: ProjectLike | None = None,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.method = method
        self.project = project
        self.random_state = random_state

    def fit(self, X: Any, y: ArrayLike) -> Self:
        """Train on each row's answers and metered use, and return the estimator.

        Parameters
        ----------
        X
            The answers, with a row for each customer.
        y
            Metered use in kWh a day. NaN is a customer with no meter; at least 15 need one.
        """
        self.__dict__.pop("model_", None)  # A fit that fails must not leave the last one's model in use.
        kwh_per_day = column_or_1d(y, dtype=np.float64, warn=True)
        check_consistent_length(X, kwh_per_day)
        if (wrong := np.flatnonzero((kwh_per_day < 0) | np.isinf(kwh_per_day))).size:
            fix = "Give kWh a day, and not its log."
            value = str(kwh_per_day[wrong[0]])
            raise InputError(Problem("Use is negative or infinite", fix, key=f"y[{wrong[0]}]", value=value))
        project = project_of(self.project)
        survey = self._survey(X, project, kwh_per_day)
        if survey.ignored_columns:
            ignored = ", ".join(survey.ignored_columns)
            warnings.warn(f"Not used: {ignored}. Start a predictor's name with {EXTRA_PREFIX}.", stacklevel=2)
        seed, synthetic = _seed(self.random_state), is_synthetic(survey, project)
        with _errors_of_y(f"Give at least {MIN_CUSTOMERS} values of y, not all the same."):
            trained = train_model(survey, splits=1, seed=seed, synthetic=synthetic, method=self.method)
        self.model_, self.report_, self._project = trained.model, trained.report, project
        return self

    def predict(self, X: Any) -> Floats:
        """Each row's mean use in kWh a day, as in a community that has no meters yet.

        Parameters
        ----------
        X
            The answers, with the columns that `fit` was given.
        """
        check_is_fitted(self)
        survey = self._survey(X, self._project)
        forecast = self.model_.forecast(survey, months_connected=self._project.months_connected)
        return forecast.mean_kwh_per_day[: len(X)]

    def _survey(self, X: Any, project: Project, kwh_per_day: Floats | None = None) -> Survey:
        """With the rows of `X` first, and in their order."""
        X = self._named(X, is_training=kwh_per_day is not None)
        # Our own codes keep blank rows from being dropped, and a bootstrap's repeats from being doubted.
        answers = X.drop(columns=[name for name in X if fold(str(name)) in _SET_HERE])
        answers = answers.assign(customer_id=[f"row {place}" for place in range(len(X))])
        if kwh_per_day is not None:
            answers = answers.assign(kwh_per_day=kwh_per_day)
        with _errors_of_y("Give y in kWh a day. If it is, use `train`, with a mapping that says so."):
            survey = open_survey(answers, None, project)
        if survey.customers["customer_id"].tolist() != answers["customer_id"].tolist():
            message = f"Only {len(survey.customers):,} of {len(X):,} rows are customers"
            raise InputError(Problem(message, "Remove totals, repeated headers and rejected submissions."))
        if kwh_per_day is None:
            survey = without_meters(survey)
        # A fold holds only some of the project's communities.
        present = {fold(name) for name in survey.customers["community"].unique()}
        own = {name: one for name, one in project.communities.items() if fold(name) in present}
        return at_project_tariffs(*with_communities(survey, project.model_copy(update={"communities": own})))

    def _named(self, X: Any, *, is_training: bool) -> pd.DataFrame:
        """`X` under the names of training. As in scikit-learn, columns with no names go by their place."""
        if not isinstance(X, pd.DataFrame):
            may_hold_text = not is_training and hasattr(self, "feature_names_in_")
            X = check_array(X, dtype=None if may_hold_text else "numeric", ensure_all_finite=False)
        validate_data(self, X, reset=is_training, skip_check_array=True)
        extras = [f"{EXTRA_PREFIX}{place}" for place in range(self.n_features_in_)]
        return pd.DataFrame(X).set_axis(getattr(self, "feature_names_in_", extras), axis="columns")

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "model_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.string = tags.input_tags.categorical = True
        tags.target_tags.positive_only = True
        return tags


def _seed(random_state: int | np.random.RandomState | None) -> int:
    if isinstance(random_state, Integral):
        return int(random_state)
    return int(check_random_state(random_state).randint(2**31 - 1))


@contextmanager
def _errors_of_y(fix: str) -> Iterator[None]:
    """What is wrong with the survey's metered use is wrong with `y`, which is all that the user gave."""
    try:
        yield
    except InputError as error:
        raise InputError(
            replace(one, column=None, key="y", fix=fix) if one.column == "kwh_per_day" else one
            for one in error.problems
        ) from None
