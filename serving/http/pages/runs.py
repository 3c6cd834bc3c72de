"""Earlier runs, a run's progress, its ranking, and each community's page."""

from dataclasses import dataclass
from typing import Any, Self
from urllib.parse import quote, urlencode

from fastapi import APIRouter, Request, Response
from pydantic import Field

from data_contracts.settings import with_changes
from data_contracts.viability import RankKey
from serving.http.common import Paged
from serving.http.guards import content_policy
from serving.http.pages.advice import in_page_words
from serving.http.pages.forms import Affordability, Fields, Posted
from serving.http.pages.need_map import TILE_ORIGIN, need_map
from serving.http.pages.rendering import go_to, page
from serving.http.problems import RefusedError
from serving.http.results import (
    RankingFormat,
    can_rerank,
    finished_job,
    ranking_download,
    reranked,
    stored_ranking,
)
from serving.http.service import HEAVY, TheService
from serving.http.uploads import quality_of, reading_notes
from serving.jobs.kinds.ranking import RankingRequest
from serving.jobs.kinds.training import TrainingRequest
from serving.jobs.queue import problems_of
from serving.storage.store import MAX_NAME_LENGTH, Store
from serving.storage.tables import JobRow
from serving.usecases.models import ModelDetails
from simulator.ranking.results import METHOD, Ranking

router = APIRouter()

SHOWN = JobRow.kind.in_((RankingRequest.kind, TrainingRequest.kind))
_FINISHED_RANKING = (JobRow.kind == RankingRequest.kind, JobRow.status == "done")
_MOST_OFFERED = 100
FIRST_ROWS = 50


class _Naming(Fields):
    name: str = Field(max_length=MAX_NAME_LENGTH, title="Name of this run")


class _WhatIf(Affordability):
    rank_by: RankKey = Field(title="Order by")


@dataclass(frozen=True)
class _View:
    """A finished ranking, under the assumptions in the page's address."""

    job: JobRow
    ranking: Ranking
    what_if: _WhatIf

    @classmethod
    def of(cls, store: Store, id: str, request: Request) -> Self:
        job = finished_job(store, RankingRequest.kind, id)
        stored = stored_ranking(store, job)
        as_run = {
            "share_percent": f"{100 * stored.ability_to_pay.share:.12g}",
            "lifetime_years": str(stored.ability_to_pay.lifetime_years),
            "budget_usd": "" if stored.ranking.budget_usd is None else str(stored.ranking.budget_usd),
            "rank_by": stored.ranking.rank_by,
        }
        what_if = _WhatIf.read({**as_run, **request.query_params})
        if what_if == _WhatIf.read(as_run):
            return cls(job, stored, what_if)
        ability = with_changes(stored, ability_to_pay=what_if.ability_to_pay).ability_to_pay
        settings = stored.ranking.model_copy(update=what_if.model_dump(include={"budget_usd", "rank_by"}))
        return cls(job, reranked(store, job, stored, ability, settings), what_if)

    def page(self, template: str, **values: Any) -> Response:
        query = urlencode({name: "" if value is None else value for name, value in self.what_if})
        return page(template, job=self.job, ranking=self.ranking, query=query, **values)


@router.get("/runs")
def all_runs(service: TheService, paging: Paged) -> Response:
    return page(
        "runs.html",
        listed=paging.newest(service.store, JobRow, lambda row: row, SHOWN),
        rankings=service.store.newest(JobRow, *_FINISHED_RANKING, limit=_MOST_OFFERED),
    )


@router.get("/runs/{id}", dependencies=HEAVY)
def run(service: TheService, id: str, request: Request) -> Response:
    job = service.store.get(JobRow, id, SHOWN)
    if job.status != "done":
        # A meter file is read as its training starts, so this is the first page that can say how.
        trains_on = job.kind == TrainingRequest.kind and job.survey_id
        return page(
            "progress.html",
            job=job,
            problems=in_page_words(problems_of(job), has_file=False),
            notes=reading_notes(quality_of(service.store, trains_on)) if trains_on else [],
        )
    if job.kind == TrainingRequest.kind:
        model = ModelDetails.model_validate_json(service.store.read(JobRow.result, id) or "")
        return go_to(f"/models/{quote(model.name)}/{model.version}")
    view = _View.of(service.store, id, request)
    others = service.store.newest(JobRow, *_FINISHED_RANKING, JobRow.id != job.id, limit=_MOST_OFFERED)
    rows = None if "all" in request.query_params else FIRST_ROWS
    drawn = need_map(view.ranking)
    return view.page(
        "ranking.html",
        headers=content_policy(TILE_ORIGIN) if drawn else None,
        map=drawn,
        # The likeliest to be compared with comes first: this survey's run before this one.
        others=sorted(others, key=lambda one: (one.survey_id != job.survey_id, one.number > job.number)),
        is_what_if=any(name in request.query_params for name in _WhatIf.model_fields),
        listed=view.ranking.model_copy(update={"communities": view.ranking.communities[:rows]}),
        first_rows=FIRST_ROWS,
        fields=_WhatIf.model_fields,
        values=dict(view.what_if),
        can_rerank=can_rerank(service.store, job),
    )


@router.get("/runs/{id}/community", dependencies=HEAVY)
def community(service: TheService, id: str, place: int, request: Request) -> Response:
    view = _View.of(service.store, id, request)
    if not 1 <= place <= len(view.ranking.communities):
        raise RefusedError(404, "This ranking has no such community.")
    chosen, basis = view.ranking.communities[place - 1], view.ranking.basis
    has_scenario = chosen.design is not None and basis.method == METHOD and not basis.cost_estimator
    return view.page("community.html", place=place, community=chosen, has_scenario=has_scenario)


@router.get("/runs/{id}/download", dependencies=HEAVY)
def download(service: TheService, id: str, format: RankingFormat, request: Request) -> Response:
    view = _View.of(service.store, id, request)
    return ranking_download(service.store, view.job, view.ranking, format)


@router.post("/runs/{id}/name")
def rename(service: TheService, id: str, form: Posted) -> Response:
    return go_to(f"/runs/{service.store.rename(JobRow, id, _Naming.read(form).name, SHOWN).id}")


@router.post("/runs/{id}/cancel")
def cancel(service: TheService, id: str) -> Response:
    job = service.store.get(JobRow, id, SHOWN)
    service.queue.cancel(job.id)
    return go_to(f"/runs/{job.id}")


@router.post("/runs/{id}/delete")
def delete(service: TheService, id: str) -> Response:
    service.store.delete(JobRow, id, SHOWN)
    return go_to("/runs")
