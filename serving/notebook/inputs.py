"""Turning what a Python user has to hand into a survey, a project and a model."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
from pydantic import BaseModel

from data_contracts.errors import InputError, Problem
from data_contracts.project import Project, read_project
from data_contracts.settings import SettingsT, validate_settings
from data_contracts.source import Source, SourceLike
from data_contracts.survey import Survey, SurveyMapping
from data_contracts.survey.quality import with_doubts
from data_contracts.survey.units import refuse_impossible_units
from data_contracts.tables import TableLike
from serving.usecases.checking import open_survey
from serving.usecases.communities import add_communities
from serving.usecases.demand import add_meters
from serving.usecases.models import load_model
from serving.workspace import workspace_path
from training import DemandModel
from training.report import Trained

SurveyLike: TypeAlias = Survey | TableLike
ProjectLike: TypeAlias = Project | Mapping[str, Any] | SourceLike
ModelLike: TypeAlias = DemandModel | Trained | str


def read_survey(
    source: TableLike,
    mapping: SourceLike | Mapping[str, Any] | None = None,
    *,
    units_per_usd: Mapping[str, float] | None = None,
    skip_bad_rows: bool = False,
    meters: TableLike | None = None,
    meter_unit: str | None = None,
    meter_settings: SourceLike | None = None,
    meter_days: int = 30,
    meter_skip_days: int = 0,
) -> Survey:
    """Read and check a customer survey, and join meter readings to it.

    Parameters
    ----------
    source
        A DataFrame with a row for each customer, or the path of any file that `surveyload check` reads.
        Messages number a DataFrame's first row 2, as it would be once saved.
    mapping
        How your columns, answers and units become ours: the path of a mapping file, or a dict of its keys.
        Columns that have our names need none.
    units_per_usd
        Exchange rates by ISO code, such as `{"KES": 130}`. A project may give them later instead.
    skip_bad_rows
        Go on without the rows that have problems, which the warnings then list.
    meters
        Smart-meter readings, long or wide, as a DataFrame or a path. They are joined on `customer_id`.
    meter_unit
        "Wh", "kWh", "MWh", "W", "kW" or "MW", where the readings do not say.
    meter_settings
        The path of a file of meter settings, for whatever else they leave open.
    meter_days, meter_skip_days
        Each meter is averaged over `meter_days`, starting `meter_skip_days` after its first reading.

    Returns
    -------
    Survey
        Its `customers` are a DataFrame, with money in each row's currency and metered use in kWh a day.
        Its `warnings` say what was assumed, and what is doubtful.

    Raises
    ------
    InputError
        With every problem found, or with a question about a unit that cannot be true.

    Examples
    --------
    >>> import pandas as pd
    >>> import surveyload
    >>> answers = pd.DataFrame({"Village": ["Mto", "Mto"], "lights": [3, 5]})
    >>> survey = surveyload.read_survey(answers, {"columns": {"community": {"header": "Village"}}})
    >>> survey.customers["community"].tolist()
    ['Mto', 'Mto']
    """
    refuse_other_types("source", source, (pd.DataFrame, Source, str, PathLike), "a DataFrame or a path")
    rules = settings_of(mapping, SurveyMapping) if isinstance(mapping, Mapping) else mapping
    rates = settings_of({"units_per_usd": units_per_usd or {}}, Project)
    survey = open_survey(source, rules, rates, skip_bad_rows=skip_bad_rows)
    if meters is None:
        return survey
    readings = _as_file(meters) if isinstance(meters, pd.DataFrame) else meters
    return add_meters(
        survey, readings, meter_unit, meter_settings, days=meter_days, skip_days=meter_skip_days
    )


def _as_file(readings: pd.DataFrame) -> Source:
    """As Parquet, which keeps times and numbers exact, but takes no column of mixed types."""
    mixed = dict.fromkeys(readings.columns[readings.dtypes == "object"], "str")
    return Source("meters", readings.astype(mixed).rename(columns=str).to_parquet())


def refuse_other_types(name: str, value: object, types: tuple[type, ...], wanted: str) -> None:
    """Say so at once, where arguments have changed places."""
    if not isinstance(value, types):
        raise TypeError(f"`{name}` must be {wanted}, not {type(value).__name__}.")


def settings_of(values: Mapping[str, Any], schema: type[SettingsT]) -> SettingsT:
    """Checked as a file's are."""
    return validate_settings(_plain(values), schema)


def _plain(value: Any) -> Any:
    """Paths as text, and numpy's numbers as Python's."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, BaseModel):
        return value
    return str(value) if isinstance(value, PathLike) else getattr(value, "tolist", lambda: value)()


def project_of(project: ProjectLike | None, tariff_usd_per_kwh: float | None = None) -> Project:
    """The project, at that tariff if one is given."""
    if isinstance(project, Mapping):
        project = settings_of(project, Project)
    elif not isinstance(project, Project):
        kinds = (Source, str, PathLike, type(None))
        refuse_other_types("project", project, kinds, "a path, a dict or a Project")
        project = read_project(project)
    if tariff_usd_per_kwh is None:
        return project
    checked = settings_of({"tariff_usd_per_kwh": tariff_usd_per_kwh}, Project)
    return project.model_copy(update={"tariff_usd_per_kwh": checked.tariff_usd_per_kwh})


def model_of(model: ModelLike | None, project: Project, workspace: Path | str | None) -> DemandModel:
    """The model itself, that of a training, the one of this name, or else the project's built-in one."""
    if isinstance(model, Trained):
        return model.model
    if isinstance(model, DemandModel):
        return model
    refuse_other_types("model", model, (str, type(None)), "a name, a DemandModel or what `train` returns")
    return load_model(workspace_path(workspace), model or project.builtin_model)


def survey_of(
    survey: SurveyLike | None, project: Project, communities: TableLike | None
) -> tuple[Survey, Project]:
    """The survey at the project's exchange rates, and both with the community table in them.

    Its warnings go to Python's, where the command would print them: a frame of figures shows none.
    """
    if isinstance(survey, Survey):
        survey = _at_rates(survey, project.units_per_usd)
        refuse_impossible_units(survey)
    elif survey is not None:
        refuse_other_types("survey", survey, (pd.DataFrame, Source, str, PathLike), "a table or a Survey")
        survey = open_survey(survey, None, project)
    elif communities is None and not project.communities:
        raise InputError(Problem("There is nothing to work on", "Give `survey`, `communities` or both."))
    survey, project = add_communities(survey, project, communities)
    if survey.warnings:
        warnings.warn("\n".join(survey.warnings), stacklevel=3)
    return survey, project


def _at_rates(survey: Survey, rates: Mapping[str, float]) -> Survey:
    own = survey.units_per_usd
    if differing := [code for code in own if rates.get(code, own[code]) != own[code]]:
        raise InputError(
            Problem(
                f"The survey was read at {own[code]:g} to the USD, and the project says {rates[code]:g}",
                "Give the rate in one place, or the same in both.",
                key=f"units_per_usd.{code}",
            )
            for code in differing
        )
    if rates.keys() <= own.keys():
        return survey
    checked = with_doubts(replace(survey, units_per_usd={**own, **rates}))  # Some need a rate to be seen.
    return replace(checked, warnings=tuple(dict.fromkeys(checked.warnings)))
