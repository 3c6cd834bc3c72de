"""Training a demand model on a stored survey."""

from pathlib import Path

from pydantic import ConfigDict, Field

from data_contracts.results import Progress
from serving.jobs.inputs import Assumptions, Id, ModelName, Seed
from serving.jobs.kinds.base import Context, JobRequest
from serving.jobs.queue import JobOutcome
from serving.output.files.model_card import model_attachments
from serving.usecases.demand import train_survey
from serving.usecases.models import ModelDetails, check_new_name, open_registry
from training.fitting.data import training_data
from training.fitting.trainer import DEFAULT_SPLITS, check_method


class TrainingRequest(JobRequest, Assumptions):
    """Train demand models on a survey with metered use, and register the best."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"survey_id": "SURVEY_ID", "name": "villages", "splits": 3}]}
    )
    kind = "training"
    result = ModelDetails

    survey_id: Id
    name: ModelName
    """Training a name again adds a version."""
    splits: int = Field(DEFAULT_SPLITS, ge=1, le=1000)
    """Random 70/30 test splits."""
    groups: int = Field(3, ge=1, le=10)
    """Wealth groups to save with the model."""
    promote: bool = True
    """Make this version the champion, which the bare name gives."""
    method: str | None = Field(None, max_length=100)
    """Forecast with this one of the six methods. Else the training chooses."""
    seed: Seed = 0

    def check(self, context: Context) -> str:
        check_new_name(self.name)
        check_method(self.method)
        training_data(self.open_to_compute(context.store, self.survey_id)[0])
        open_registry(context.workspace).check_reachable(self.name)
        return self.name

    def run(self, context: Context, scratch: Path, progress: Progress) -> JobOutcome:
        survey, project = self.open_to_compute(context.store, self.survey_id)
        details = train_survey(
            context.workspace,
            survey,
            self.name,
            project,
            attach=model_attachments,
            splits=self.splits,
            groups=self.groups,
            seed=self.seed,
            promote=self.promote,
            method=self.method,
            progress=progress,
        )
        return JobOutcome(details.model_dump_json())
