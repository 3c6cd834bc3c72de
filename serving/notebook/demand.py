"""Forecasting and training, from Python."""

from pathlib import Path

from data_contracts.project import is_synthetic
from data_contracts.tables import TableLike
from serving.notebook.inputs import ModelLike, ProjectLike, SurveyLike, model_of, project_of, survey_of
from serving.output.files.model_card import model_attachments
from serving.usecases.communities import at_project_tariffs
from serving.usecases.demand import predict_survey, train_survey
from serving.usecases.models import open_registry
from serving.workspace import workspace_path
from training import train_model
from training.fitting.trainer import DEFAULT_SPLITS
from training.prediction import Prediction
from training.report import Trained


def predict(
    survey: SurveyLike | None = None,
    project: ProjectLike | None = None,
    *,
    model: ModelLike | None = None,
    communities: TableLike | None = None,
    tariff_usd_per_kwh: float | None = None,
    ignore_meters: bool = False,
    workspace: Path | str | None = None,
) -> Prediction:
    """Forecast the daily use of each customer and community, with 90% intervals.

    Parameters
    ----------
    survey
        A DataFrame or a path, or what `read_survey` returns. With `communities` it may be left out.
    project
        The assumptions: the path of a project file, a dict of its keys, or a `Project`.
    model
        What `train` returns, a `DemandModel`, or a name such as "kenya" or "kenya:2". Else the project's
        `builtin_model`.
    communities
        A DataFrame or a path with a row for each community: `community`, `customers`, counts by type of
        customer and `tariff_usd_per_kwh`.
    tariff_usd_per_kwh
        The price, in place of the project's. A community's or a row's own comes first.
    ignore_meters
        Forecast from the answers alone, even where use is metered.
    workspace
        Where named models are kept. Else SURVEYLOAD_HOME, or ~/.surveyload.

    Returns
    -------
    Prediction
        In kWh a day. Plan money on a community's mean.

    Raises
    ------
    InputError
        With every problem found in the inputs.

    Warns
    -----
    UserWarning
        With what was assumed or is doubtful in the survey. The result's `warnings` add the model's.

    Examples
    --------
    >>> import pandas as pd
    >>> import surveyload
    >>> answers = pd.DataFrame({"community": "Mto (synthetic)", "customer_type": ["home", "home", "shop"]})
    >>> forecast = surveyload.predict(answers, tariff_usd_per_kwh=0.5)
    >>> home, _, shop = forecast.to_frame("customers")["kwh_per_day_mean"]
    >>> shop > home
    True
    """
    answers, settings = survey_of(survey, project_of(project, tariff_usd_per_kwh), communities)
    demand_model = model_of(model, settings, workspace)
    return predict_survey(answers, demand_model, settings, ignore_meters=ignore_meters)


def train(
    survey: SurveyLike,
    project: ProjectLike | None = None,
    *,
    name: str | None = None,
    communities: TableLike | None = None,
    method: str | None = None,
    splits: int = DEFAULT_SPLITS,
    wealth_groups: int = 3,
    seed: int = 0,
    promote: bool = True,
    workspace: Path | str | None = None,
) -> Trained:
    """Train demand models on metered use, and compare them with the built-in one on communities left out.

    Parameters
    ----------
    survey
        A DataFrame or a path, or what `read_survey` returns. At least 15 customers need a `kwh_per_day`.
    project
        The exchange rates, sizes and tariffs: the path of a project file, a dict of its keys, or a `Project`.
    name
        Register the model in MLflow as the next version of this name. Without one, nothing is stored.
    communities
        A DataFrame or a path with a row for each community: `community`, `customers` and
        `tariff_usd_per_kwh`.
    method
        "intercept", "ols", "ridge", "lasso", "pcr" or "random_forest". Else ridge, unless one clearly wins.
    splits
        Random 70/30 test splits, from 1 to 1,000.
    wealth_groups
        How many to keep with the model.
    seed
        The same inputs and seed give the same model.
    promote
        Make a registered version the champion, which its name then gives.
    workspace
        Where to register it, unless MLFLOW_TRACKING_URI is set. Else SURVEYLOAD_HOME, or ~/.surveyload.

    Returns
    -------
    Trained
        Give it to `predict` or `rank` as `model`. Its `report.verdict` says whether it beats the built-in
        model.

    Raises
    ------
    InputError
        If too few customers have meters, or with every problem found in the inputs.

    Warns
    -----
    UserWarning
        With what was assumed or is doubtful in the survey. The result's `warnings` add the training's.

    Examples
    --------
    >>> import pandas as pd
    >>> import surveyload
    >>> metered = pd.DataFrame({"community": "Mto (synthetic)", "lights": [1, 2, 3, 4] * 5})
    >>> metered["kwh_per_day"] = 0.05 * metered["lights"]
    >>> trained = surveyload.train(metered, method="ridge", splits=1)
    >>> trained.to_frame().query("champion")["method"].item()
    'ridge'
    """
    answers, settings = survey_of(survey, project_of(project), communities)
    if name is None:
        return train_model(
            at_project_tariffs(answers, settings), splits=splits, groups=wealth_groups, seed=seed,
            synthetic=is_synthetic(answers, settings), method=method,
        )  # fmt: skip
    home = workspace_path(workspace)
    details = train_survey(
        home, answers, name, settings, attach=model_attachments, splits=splits, groups=wealth_groups,
        seed=seed, promote=promote, method=method,
    )  # fmt: skip
    registry = open_registry(home)
    return registry.load(registry.find(details.name, details.version))
