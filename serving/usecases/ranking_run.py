"""One ranking on this computer's workspace, as the command and `surveyload.rank` both run it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from data_contracts.project import Project
from data_contracts.results import Progress, no_progress
from data_contracts.scenario import Scenario
from data_contracts.source import Source
from data_contracts.survey.model import Survey
from serving.usecases.ranking import open_executor, rank_survey
from serving.usecases.ranking.scenarios import community_scenarios
from serving.usecases.weather_services import Provider
from simulator.ranking.results import Ranking
from training import DemandModel
from training.forecasting.meters import without_meters


@dataclass(frozen=True)
class RankingRun:
    """A ranking, with what it was made from once weather was downloaded and meters were hidden."""

    ranking: Ranking
    survey: Survey
    project: Project
    model: DemandModel
    files: Mapping[str, Source]

    def scenarios(self) -> Iterator[Scenario]:
        return community_scenarios(self.ranking, self.survey, self.project, self.model, self.files)


def run_ranking(
    survey: Survey,
    project: Project,
    model: DemandModel,
    files: Mapping[str, Source],
    *,
    workspace: Path,
    checkpoints: Path | None,
    ignore_meters: bool,
    download_weather: Provider | None,
    quick: bool,
    samples: int,
    seed: int,
    threads: int | None,
    scheduler: str | None,
    progress: Progress = no_progress,
) -> RankingRun:
    if ignore_meters:
        survey = without_meters(survey)
    with open_executor(scheduler, threads) as executor:  # A wrong address fails before any download.
        if download_weather:
            from serving.usecases.ranking.weather import with_downloaded_weather

            survey, project, files = with_downloaded_weather(
                survey, project, files, download_weather, workspace, progress
            )
        ranking = rank_survey(
            survey, project, model, samples=samples, seed=seed, files=files, quick=quick, executor=executor,
            checkpoints=checkpoints, progress=progress,
        )  # fmt: skip
    return RankingRun(ranking, survey, project, model, files)
