"""Finished jobs' results: ranked again under other assumptions, and as files."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from pathlib import PurePath
from typing import Literal
from urllib.parse import quote

from starlette.responses import Response

from data_contracts.letters import is_in_a_word
from data_contracts.viability import AbilityToPay, RankingSettings
from serving.http.problems import RefusedError
from serving.jobs.kinds.ranking import MAX_SAMPLED_TO_KEEP
from serving.output.files.ranking import ranking_csv, ranking_geojson, ranking_xlsx
from serving.output.html.report import report_html
from serving.storage.store import Store
from serving.storage.tables import JobRow
from serving.usecases.ranking import rank_study
from simulator.ranking.results import Ranking
from simulator.ranking.stored import Study

RankingFormat = Literal["csv", "xlsx", "html", "geojson"]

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


def ranking_download(job: JobRow, ranking: Ranking, format: RankingFormat) -> Response:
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
