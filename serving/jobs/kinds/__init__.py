"""The kinds of job. Each is a request that can check and run itself."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from data_contracts.results import Progress
from serving.jobs.kinds.base import Context, JobRequest
from serving.jobs.kinds.load import LoadRequest
from serving.jobs.kinds.ranking import RankingRequest
from serving.jobs.kinds.scenario import SensitivityRequest, SimulationRequest, SizingRequest, TariffRequest
from serving.jobs.kinds.training import TrainingRequest
from serving.jobs.kinds.viability import ViabilityRequest
from serving.jobs.queue import UNFINISHED, Claim, JobOutcome
from serving.storage.store import Store
from serving.storage.tables import JobRow

_KINDS: tuple[type[JobRequest], ...] = (
    RankingRequest, TrainingRequest, LoadRequest, ViabilityRequest,
    SimulationRequest, TariffRequest, SizingRequest, SensitivityRequest,
)  # fmt: skip
REQUESTS = {request.kind: request for request in _KINDS}


@dataclass(frozen=True)
class Performer:
    """Runs stored requests in a worker process."""

    workspace: Path
    scheduler: str | None

    def __call__(self, store: Store, claim: Claim, progress: Progress) -> JobOutcome:
        request = REQUESTS[claim.kind].model_validate_json(store.read(JobRow.request, claim.id))
        return request.run(Context(store, self.workspace, self.scheduler), self._scratch / claim.id, progress)

    def tidy(self, store: Store) -> None:
        """Remove the scratch folders of jobs that have ended or been deleted."""
        for folder in self._scratch.glob("*"):
            if not store.count(JobRow, JobRow.id == folder.name, UNFINISHED):
                shutil.rmtree(folder, ignore_errors=True)

    @property
    def _scratch(self) -> Path:
        return self.workspace / "running-jobs"
