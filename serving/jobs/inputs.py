"""What requests refer to: stored surveys and files, by id. A path or a URL never stands for one."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any

from pydantic import BaseModel, Field, StringConstraints

from data_contracts.errors import InputError, Problem
from data_contracts.merging import merged
from data_contracts.project import CurrencyCode, Project
from data_contracts.settings import Settings, validate_settings
from data_contracts.source import Source
from data_contracts.survey import Survey, quality
from data_contracts.survey.storage import survey_from_bytes
from serving.storage.store import MAX_NAME_LENGTH, Store
from serving.storage.tables import FileKind, FileRow, SurveyRow
from serving.usecases.communities import with_communities

Id = Annotated[str, Field(max_length=64)]
ModelName = Annotated[str, Field(max_length=100)]
RunName = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=MAX_NAME_LENGTH)]
Seed = Annotated[int, Field(ge=0, lt=2**32)]
Samples = Annotated[int, Field(ge=1, le=10_000)]


def refuse_named_files(settings: BaseModel, file: str | None = None) -> None:
    fix = (
        "Remove it. Upload weather or a catalogue to /v1/files and give its id (on the page, choose the "
        "weather file), and write a load's profile out as hourly_kw."
    )
    if keys := list(_file_keys(settings, "")):
        raise InputError(
            Problem("The service opens no file by name", fix, file=file, key=key) for key in keys
        )


def _file_keys(value: object, key: str) -> Iterator[str]:
    if isinstance(value, BaseModel):
        for name in value.model_fields_set:
            item, path = getattr(value, name), f"{key}.{name}".lstrip(".")
            if name.rpartition("_")[2] in ("file", "files") and item:
                yield path
            else:
                yield from _file_keys(item, path)
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _file_keys(item, f"{key}.{name}")
    elif isinstance(value, list | tuple):
        for number, item in enumerate(value, 1):
            if isinstance(item, BaseModel):
                yield from _file_keys(item, f"{key}[{number}]")


def stored_file(store: Store, id: str, kind: FileKind) -> Source:
    row = store.get(FileRow, id)
    if row.kind != kind:
        raise InputError(Problem(f"This file was uploaded as {row.kind}", f"Give a {kind} file.", value=id))
    return Source(row.name, store.read(FileRow.content, id))


def stored_project(store: Store, survey_id: str, changes: Mapping[str, Any]) -> Project:
    """The project that was uploaded with a survey, with some of its keys replaced."""
    return validate_settings(merged(json.loads(store.read(SurveyRow.project, survey_id)), changes), Project)


# Shared, since pydantic would otherwise copy all of it for every request.
_DEFAULT_PROJECT = Project()


class Assumptions(Settings):
    """What a request that uses a stored survey may say about it."""

    project: Project = Field(default_factory=lambda: _DEFAULT_PROJECT)
    """Assumptions, as in a project file. Each key given replaces that of the survey's own project."""
    currency: CurrencyCode | None = None
    """The currency of all the survey's money, where it was read as another or none was stated."""

    def project_for(self, store: Store, survey_id: str) -> Project:
        return stored_project(store, survey_id, self.project.model_dump(mode="json", exclude_unset=True))

    def open(self, store: Store, survey_id: str) -> tuple[Survey, Project]:
        project = self.project_for(store, survey_id)
        survey = survey_from_bytes(store.read(SurveyRow.content, survey_id))
        if self.currency:
            survey = _in_currency(survey, self.currency)
        return replace(survey, units_per_usd=project.units_per_usd), project

    def open_to_compute(self, store: Store, survey_id: str) -> tuple[Survey, Project]:
        """With the project's communities in it. Units that cannot be true stop it with a question."""
        survey, project = self.open(store, survey_id)
        quality.refuse_impossible_units(survey)
        return with_communities(survey, project)


def _in_currency(survey: Survey, code: str) -> Survey:
    if (survey.customers["currency"] == code).all():
        return quality.with_stated_units(survey, "currency")
    settled = set(map(str, quality.doubtful_currency(survey)))
    customers = survey.customers.copy()
    customers.loc[:, "currency"] = code
    warnings = [text for text in survey.warnings if text not in settled]
    survey = replace(
        survey, customers=customers, warnings=(*warnings, f"All money is taken to be in {code}.")
    )
    return quality.with_stated_units(survey, "currency")
