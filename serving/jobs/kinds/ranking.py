"""Ranking a stored survey."""

from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field

from data_contracts.errors import InputError, Problem
from data_contracts.merging import merged
from data_contracts.project import Project
from data_contracts.results import Progress, no_progress
from data_contracts.scenario import Scenario
from data_contracts.settings import validate_settings
from data_contracts.source import Source
from data_contracts.survey import Survey
from data_contracts.viability import MAX_LIFETIME_YEARS
from serving.jobs.inputs import Assumptions, Id, ModelName, RunName, Samples, Seed, stored_file
from serving.jobs.kinds.base import Context, JobRequest
from serving.jobs.queue import JobOutcome
from serving.storage.store import Store
from serving.storage.tables import FileKind, SurveyRow
from serving.usecases.models import load_model
from serving.usecases.ranking import open_executor, rank_survey, study_survey
from serving.usecases.ranking.scenarios import community_scenarios
from serving.usecases.ranking.weather import with_downloaded_weather
from serving.usecases.weather_services import Provider
from simulator.ranking.comparison import check_screening
from simulator.ranking.results import Ranking
from training.forecasting.meters import without_meters

# Both count communities times samples. A study takes about two kilobytes for each.
MAX_SAMPLED = 10_000_000
MAX_SAMPLED_TO_KEEP = 150_000
MAX_COMMUNITIES = 20_000


class RankingRequest(JobRequest, Assumptions):
    """Size a mini-grid for each community of a survey, and rank them by viability gap."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"survey_id": "SURVEY_ID", "samples": 200, "project": {"ability_to_pay": {"share": 0.08}}}
            ]
        }
    )
    kind = "ranking"
    result = Ranking

    survey_id: Id
    name: RunName | None = None
    """What to call this run. Else the project's name, or the survey's."""
    model: ModelName | None = None
    """A trained model, as NAME[:VERSION][/METHOD], or williams-2017. Else the project's `builtin_model`."""
    ignore_meters: bool = False
    """Forecast from the answers alone, even where use is metered."""
    samples: Samples = 500
    seed: Seed = 0
    quick: bool = False
    """Scale a few trial systems, instead of simulating every community."""
    weather_id: Id | None = None
    """An uploaded weather file, for every community."""
    weather_ids: dict[str, Id] = Field({}, max_length=200)
    """Uploaded weather files, by community."""
    catalogue_id: Id | None = None
    """An uploaded appliance catalogue."""
    download_weather: Provider | None = None
    """Fetch weather for each community's coordinates. The server then uses the network."""

    def check(self, context: Context) -> str:
        row = context.store.get(SurveyRow, self.survey_id)
        count = max(row.communities, len(self.project.communities))
        if count > MAX_COMMUNITIES or count * self.samples > MAX_SAMPLED:
            message = f"{count:,} communities at {self.samples:,} samples are too many for one job"
            fix = (
                f"Keep to {MAX_COMMUNITIES:,} communities and {MAX_SAMPLED:,} samples in all, "
                "or use the rank command."
            )
            raise InputError(Problem(message, fix, key="samples"))
        project, _ = self._with_files(context.store, self.project_for(context.store, self.survey_id))
        check_screening(project.ranking, quick=self.quick)
        codes = [self.currency] if self.currency else row.currencies
        if unknown := [code for code in codes if code not in ("USD", *project.units_per_usd)]:
            raise InputError(
                Problem(
                    f"No exchange rate for {code}",
                    f"Give the {code} that one USD buys.",
                    key="project.units_per_usd",
                )
                for code in unknown
            )
        self.open_to_compute(context.store, self.survey_id)
        load_model(context.workspace, self.model or project.builtin_model)
        return self.name or project.name or row.name

    def run(self, context: Context, scratch: Path, progress: Progress) -> JobOutcome:
        progress("Forecasting demand", 0, 0)
        survey, project, files = self.inputs(context, progress)
        model = load_model(context.workspace, self.model or project.builtin_model)
        with open_executor(context.scheduler) as executor:
            options: dict[str, Any] = {
                "samples": self.samples,
                "seed": self.seed,
                "files": files,
                "quick": self.quick,
                "executor": executor,
                "checkpoints": scratch,
                "progress": progress,
            }
            if survey.customers["community"].nunique() * self.samples > MAX_SAMPLED_TO_KEEP:
                return JobOutcome(rank_survey(survey, project, model, **options).model_dump_json())
            study = study_survey(survey, project, model, horizon_years=MAX_LIFETIME_YEARS, **options)
        assert study.ranking is not None
        return JobOutcome(study.ranking.model_dump_json(), study.to_bytes())

    def inputs(
        self, context: Context, progress: Progress = no_progress
    ) -> tuple[Survey, Project, dict[str, Source]]:
        """What is ranked: the survey with its communities, the project, and the files that it names."""
        survey, project = self.open_to_compute(context.store, self.survey_id)
        survey = without_meters(survey) if self.ignore_meters else survey
        project, files = self._with_files(context.store, project)
        if self.download_weather:
            return with_downloaded_weather(
                survey, project, files, self.download_weather, context.workspace, progress
            )
        return survey, project, files

    def scenarios(
        self, context: Context, ranking: Ranking, name: str
    ) -> tuple[list[Scenario], dict[str, Source]]:
        """One community's scenario, if it has a design, and the files that it may name."""
        survey, project, files = self.inputs(context)
        model = load_model(context.workspace, ranking.basis.model_reference)
        return list(community_scenarios(ranking, survey, project, model, files, {name})), files

    def _with_files(self, store: Store, project: Project) -> tuple[Project, dict[str, Source]]:
        """Point the project at the uploads, which the ranking then finds among `files`."""
        files: dict[str, Source] = {}

        def named(id: str, kind: FileKind) -> str:
            source = stored_file(store, id, kind)
            files[name := f"{source.name} (upload {id[:8]})"] = source
            return name

        changes: dict[str, Any] = {
            "sites": {name: {"weather_file": named(id, "weather")} for name, id in self.weather_ids.items()}
        }
        if self.weather_id:
            changes["site"] = {"weather_file": named(self.weather_id, "weather")}
        if self.catalogue_id:
            changes["load"] = {"catalogue_file": named(self.catalogue_id, "catalogue")}
        return validate_settings(merged(project.model_dump(exclude_unset=True), changes), Project), files
