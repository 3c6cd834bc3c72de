"""Finished jobs' results: ranked again under other assumptions, and as files."""

import json
import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from pathlib import PurePath
from typing import Literal
from urllib.parse import quote

from starlette.responses import Response

from data_contracts.letters import is_in_a_word
from data_contracts.project import Project
from data_contracts.viability import AbilityToPay, RankingSettings
from serving.http.problems import RefusedError
from serving.jobs.kinds.ranking import MAX_SAMPLED_TO_KEEP, RankingRequest
from serving.output.files.ranking import ranking_csv, ranking_geojson, ranking_xlsx
from serving.output.files.settings import settings_toml
from serving.output.html.report import report_html
from serving.storage.store import Store
from serving.storage.tables import JobRow
from serving.usecases.ranking import rank_study
from serving.usecases.run_comparison import RankedRun, RunComparison, compare_runs
from simulator.ranking.results import METHOD, Ranking
from simulator.ranking.stored import Study

RankingFormat = Literal["csv", "xlsx", "html", "geojson", "project"]

MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
    "geojson": "application/geo+json",
    "toml": "application/toml",
    "txt": "text/plain",
    "zip": "application/zip",
}
_RANKING_WRITERS: dict[RankingFormat, Callable[[Ranking], bytes | str | None]] = {
    "csv": ranking_csv,
    "xlsx": ranking_xlsx,
    "html": report_html,
    "geojson": ranking_geojson,
}


def finished_job(store: Store, kind: str, id: str) -> JobRow:
    job = store.get(JobRow, id, JobRow.kind == kind)
    if job.status != "done":
        raise RefusedError(409, f"This job has no result: its status is {job.status}.")
    return job


def stored_ranking(store: Store, job: JobRow) -> Ranking:
    return Ranking.model_validate_json(store.read(JobRow.result, job.id) or "")


def request_of(store: Store, job: JobRow) -> RankingRequest:
    return RankingRequest.model_validate_json(store.read(JobRow.request, job.id))


def _project_of(store: Store, job: JobRow) -> Project:
    request = request_of(store, job)
    return request.project_for(store, request.survey_id)


def compared(store: Store, first: JobRow, second: JobRow) -> RunComparison:
    def ranked_run(job: JobRow) -> RankedRun:
        request = request_of(store, job)
        options = request.model_dump(include={"currency", "download_weather", "ignore_meters"})
        options |= {f"weather_id of {name}": id for name, id in request.weather_ids.items()}
        return RankedRun(job.name, stored_ranking(store, job), _project_of(store, job), options)

    return compare_runs(ranked_run(first), ranked_run(second))


def can_rerank(store: Store, job: JobRow) -> bool:
    return store.count(JobRow, JobRow.id == job.id, JobRow.artifact.is_not(None)) > 0


def reranked(
    store: Store, job: JobRow, stored: Ranking, ability: AbilityToPay, settings: RankingSettings
) -> Ranking:
    if (dict(ability), dict(settings)) == (dict(stored.ability_to_pay), dict(stored.ranking)):
        return stored
    return _reranked(store, job.id, ability, settings)


@lru_cache(maxsize=4)  # A community's page and the downloads follow the ranking that was just seen.
def _reranked(store: Store, id: str, ability: AbilityToPay, settings: RankingSettings) -> Ranking:
    if (study := store.read(JobRow.artifact, id)) is None:
        detail = (
            f"A run of over {MAX_SAMPLED_TO_KEEP:,} samples in all keeps only its ranking. "
            "Run it again with the new assumptions, or with fewer samples."
        )
        raise RefusedError(409, detail)
    return rank_study(Study.from_bytes(study), ability, settings)


def forget_rerankings() -> None:
    _reranked.cache_clear()


def _project_file(store: Store, job: JobRow, ranking: Ranking) -> str:
    """The run's assumptions. What a project file cannot hold is said in comments."""
    request, project, basis = request_of(store, job), _project_of(store, job), ranking.basis
    for table in ("ability_to_pay", "ranking"):  # They differ where it was ranked again.
        as_run = getattr(project, table)
        changed = {key: value for key, value in getattr(ranking, table) if value != getattr(as_run, key)}
        if changed:
            project = project.model_copy(update={table: as_run.model_copy(update=changed)})
    options = [
        f"--model {basis.model_reference} --samples {basis.samples} --seed {basis.seed}",
        *["--quick"] * request.quick,
        *["--ignore-meters"] * request.ignore_meters,
        *([f"--download-weather {request.download_weather}"] if request.download_weather else []),
    ]
    comments = [
        f"The assumptions of the run {json.dumps(job.name)}. A setting that is not here has its default.",
        f"It was ranked with {' '.join(options)}",
    ]
    if request.currency:
        comments.append(f"The survey's money was taken to be in {request.currency}. A mapping says that.")
    if request.weather_id or request.weather_ids or request.catalogue_id:
        comments.append("It also used uploaded weather or a catalogue. Give those files again.")
    if basis.method != METHOD:
        comments.append("An earlier release made the run, under other defaults.")
    return "".join(f"# {line}\n" for line in comments) + settings_toml(project)


def ranking_download(store: Store, job: JobRow, ranking: Ranking, format: RankingFormat) -> Response:
    if format == "project":
        return download(_project_file(store, job, ranking), job.name, "project.toml")
    if (content := _RANKING_WRITERS[format](ranking)) is None:
        raise RefusedError(409, "No community has coordinates. Add them to the survey or the project.")
    return download(content, job.name, f"ranking.{format}")


def download(content: bytes | str, name: str, ending: str) -> Response:
    """A file called after `name`, which is a user's text."""
    stem = re.sub(r"\.(csv|tsv|txt|xlsx?|zip)$", "", name, flags=re.IGNORECASE)
    words = "".join(
        item if is_in_a_word(item) else " " for item in unicodedata.normalize("NFC", stem)
    ).split()
    file_name = f"{'-'.join(words)[:60]}-{ending}".lstrip("-")
    plain = file_name if file_name.isascii() else ending
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(file_name)}"
    return Response(
        content,
        media_type=MEDIA_TYPES[PurePath(ending).suffix[1:]],
        headers={"Content-Disposition": disposition},
    )
