"""Training a demand model, forecasting with one, and wealth groups."""

from pathlib import Path

from data_contracts.meters import MeterSettings, join_meters, read_meters
from data_contracts.project import Project, is_synthetic
from data_contracts.results import Progress, no_progress
from data_contracts.settings import read_settings
from data_contracts.source import SourceLike
from data_contracts.survey import Survey
from serving.usecases.communities import at_project_tariffs, with_communities
from serving.usecases.models import Attachments, ModelDetails, check_new_name, load_model, open_registry
from training import DemandModel, WealthGroups, fit_groups, predict, train_model
from training.fitting.data import training_data
from training.fitting.trainer import DEFAULT_SPLITS, check_method
from training.forecasting.meters import without_meters
from training.group_summary import GroupSummary, summarise_groups
from training.prediction import Prediction


def add_meters(
    survey: Survey,
    meters: SourceLike,
    unit: str | None = None,
    settings: SourceLike | None = None,
    *,
    days: int = 30,
    skip_days: int = 0,
) -> Survey:
    """The survey with each customer's use from a meter file. `settings` is a TOML file of `MeterSettings`."""
    readings = read_meters(
        meters,
        unit,
        settings=read_settings(settings, MeterSettings) if settings else None,
        how_to_set="put {key} = {value} in a file for --meter-settings",
    )
    return join_meters(survey, readings, days=days, skip_days=skip_days)


def train_survey(
    workspace: Path,
    survey: Survey,
    name: str,
    project: Project,
    *,
    attach: Attachments,
    splits: int = DEFAULT_SPLITS,
    groups: int = 3,
    seed: int = 0,
    promote: bool = True,
    method: str | None = None,
    progress: Progress = no_progress,
) -> ModelDetails:
    """Train on the survey's metered use, and register the model as the next version of `name`."""
    # Whatever can be refused is refused before the long part.
    check_new_name(name)
    check_method(method)
    survey = at_project_tariffs(*with_communities(survey, project))
    training_data(survey)
    registry = open_registry(workspace)
    progress("Opening the model registry", 0, 1)
    registry.check_reachable(name)
    progress("Opening the model registry", 1, 1)

    trained = train_model(
        survey,
        name,
        splits=splits,
        groups=groups,
        seed=seed,
        synthetic=is_synthetic(survey, project),
        method=method,
        progress=progress,
    )
    progress("Saving the model", 0, 1)
    silhouette = summarise_groups(trained.model.groups, survey).silhouette if trained.model.groups else None
    return ModelDetails.of(
        registry.add(trained, attach(trained), promote=promote, silhouette=silhouette), trained.report
    )


def predict_survey(
    survey: Survey | None, model: DemandModel, project: Project, *, ignore_meters: bool = False
) -> Prediction:
    """Forecast at the project's sizes and tariffs. With no survey, its `communities` give the counts."""
    survey = at_project_tariffs(*with_communities(survey, project))
    survey = without_meters(survey) if ignore_meters else survey
    return predict(
        model, survey, months_connected=project.months_connected, synthetic=is_synthetic(survey, project)
    )


def group_survey(
    survey: Survey, project: Project, *, k: int = 3, seed: int = 0, saved: WealthGroups | None = None
) -> GroupSummary:
    """Find `k` wealth groups, or put the customers into `saved` ones."""
    groups = saved or fit_groups(survey, k, seed)
    return summarise_groups(
        groups, survey, asked_k=None if saved else k, synthetic=is_synthetic(survey, project)
    )


def saved_groups(workspace: Path, model: str | None, file: SourceLike | None) -> WealthGroups | None:
    """Those in a file, or those of a trained model; None where neither is named."""
    if file is not None:
        return read_settings(file, WealthGroups)
    return None if model is None else load_model(workspace, model).groups
