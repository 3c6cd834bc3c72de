"""Generating a load profile."""

from contextlib import suppress
from pathlib import Path
from typing import Self

from pydantic import ConfigDict, Field, model_validator

from data_contracts.appliances.catalogue import Catalogue, read_catalogue
from data_contracts.appliances.model import Village
from data_contracts.errors import InputError
from data_contracts.load_settings import LoadRun
from data_contracts.results import Progress
from serving.jobs.inputs import Assumptions, Id, ModelName, stored_file
from serving.jobs.kinds.base import Context, JobRequest, pack_exports
from serving.jobs.queue import JobOutcome
from serving.output.files.load import homer_file, load_csv
from serving.storage.store import Store
from serving.storage.tables import SurveyRow
from serving.usecases.communities import at_project_tariffs
from serving.usecases.load import LoadReport, counted_village, survey_load, table_village, village_load
from serving.usecases.models import load_model

MAX_STEPS = 366 * 24 * 60
MAX_DRAWN_DAYS = 400_000


class LoadRequest(JobRequest, Assumptions, LoadRun):
    """Generate load from one of: a survey, an uploaded appliance table, or counts of customers."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"customers": {"home": 80, "shop": 5}, "days": 7, "by": "customer_type"}]
        }
    )
    kind = "load"
    result = LoadReport

    survey_id: Id | None = None
    community: str | None = Field(None, max_length=1000)
    """One community of the survey. Else all, as if on one grid."""
    model: ModelName | None = None
    """The trained model that scales a survey's load. Else the project's `builtin_model`."""
    appliances_id: Id | None = None
    """An uploaded appliance table or RAMP workbook."""
    customers: dict[str, float] | None = Field(None, max_length=50)
    """How many there are of each type of customer."""
    catalogue_id: Id | None = None
    """An uploaded appliance catalogue."""

    @model_validator(mode="after")
    def _is_one_bounded_load(self) -> Self:
        if sum(given is not None for given in (self.survey_id, self.appliances_id, self.customers)) != 1:
            raise ValueError("A load has one source. Give survey_id, appliances_id or customers.")
        if self.days * 24 * 60 // self.step_minutes > MAX_STEPS:
            raise ValueError(
                f"The profile has over {MAX_STEPS:,} steps. Ask for fewer days or a longer step."
            )
        if self.days * (self.realisations or 1) > MAX_DRAWN_DAYS:
            raise ValueError(f"That is over {MAX_DRAWN_DAYS:,} days in all. Ask for fewer realisations.")
        return self

    def check(self, context: Context) -> str:
        catalogue = self._catalogue(context.store)
        if self.survey_id is None:
            return f"{self._village(context.store, catalogue).customers:,.0f} customers"
        _, project = self.open_to_compute(context.store, self.survey_id)
        load_model(context.workspace, self.model or project.builtin_model)
        return context.store.get(SurveyRow, self.survey_id).name

    def run(self, context: Context, scratch: Path, progress: Progress) -> JobOutcome:
        run = LoadRun(**{name: getattr(self, name) for name in LoadRun.model_fields})
        catalogue = self._catalogue(context.store)
        if self.survey_id is None:
            load = village_load(
                self._village(context.store, catalogue), self.project.load, run, progress=progress
            )
        else:
            survey, project = self.open_to_compute(context.store, self.survey_id)
            survey = at_project_tariffs(survey, project)
            model = load_model(context.workspace, self.model or project.builtin_model)
            load = survey_load(
                survey, project, model, run, catalogue, community=self.community, progress=progress
            )
        exports = {"csv": load_csv(load)}
        with suppress(InputError):  # HOMER's file holds one calendar year, and nothing else.
            exports["homer"] = homer_file(load)
        return JobOutcome(load.report.model_dump_json(), pack_exports(exports))

    def _catalogue(self, store: Store) -> Catalogue:
        own = stored_file(store, self.catalogue_id, "catalogue") if self.catalogue_id else None
        return read_catalogue(own, defaults=self.project.load.defaults)

    def _village(self, store: Store, catalogue: Catalogue) -> Village:
        if self.appliances_id is None:
            return counted_village(self.customers or {}, catalogue)
        return table_village(stored_file(store, self.appliances_id, "appliances"), catalogue)
