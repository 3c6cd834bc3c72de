"""Rankings, ranked again under other assumptions, and exported."""

from typing import Annotated

from fastapi import Query, Response
from pydantic import Field

from data_contracts.settings import Settings, with_changes
from data_contracts.viability import MAX_LIFETIME_YEARS, RankKey
from serving.http.api.jobs import job_router
from serving.http.common import gives_files
from serving.http.communities import CommunityFormat, community_download
from serving.http.results import (
    RankingFormat,
    compared,
    finished_job,
    ranking_download,
    reranked,
    stored_ranking,
)
from serving.http.service import HEAVY, TheService
from serving.jobs.kinds.ranking import RankingRequest
from serving.storage.store import Store
from serving.storage.tables import JobRow
from serving.usecases.run_comparison import RunComparison
from simulator.ranking.results import Ranking

router = job_router("rankings", RankingRequest)


class Changes(Settings):
    """What is not given stays as in the run."""

    share: float | None = Field(None, ge=0, le=1)
    """The share of a household's budget that can go to electricity."""
    lifetime_years: int | None = Field(None, ge=1, le=MAX_LIFETIME_YEARS)
    discount_rate: float | None = Field(None, ge=0, le=1)
    budget_usd: float | None = Field(None, ge=0, le=1e12)
    """A subsidy to spend on connecting the most customers."""
    rank_by: RankKey | None = None

    def apply(self, store: Store, job: JobRow) -> Ranking:
        stored = stored_ranking(store, job)
        changed = with_changes(
            stored,
            ability_to_pay=self.model_dump(include={"share", "lifetime_years", "discount_rate"}),
            ranking=self.model_dump(include={"budget_usd", "rank_by"}),
        )
        return reranked(store, job, stored, changed.ability_to_pay, changed.ranking)


class Export(Changes):
    format: RankingFormat = "csv"


@router.get("/{id}/result", dependencies=HEAVY)
def rerank(service: TheService, id: str, changes: Annotated[Changes, Query()]) -> Ranking:
    """The result, under another share, lifetime, discount rate, budget or order. Nothing is simulated."""
    return changes.apply(service.store, finished_job(service.store, RankingRequest.kind, id))


@router.get(
    "/{id}/export",
    response_class=Response,
    responses=gives_files("csv", "xlsx", "html", "geojson", "toml"),
    dependencies=HEAVY,
)
def export_ranking(service: TheService, id: str, export: Annotated[Export, Query()]) -> Response:
    """The result as a table, a workbook, a report, a map or its project file, with any such changes."""
    job = finished_job(service.store, RankingRequest.kind, id)
    return ranking_download(service.store, job, export.apply(service.store, job), export.format)


@router.get("/{id}/comparison", dependencies=HEAVY)
def compare_rankings(
    service: TheService, id: str, against: Annotated[str, Query(description="An earlier ranking's id.")]
) -> RunComparison:
    """Which assumptions differ between two runs, and which communities moved from `against` to this one."""
    before, after = (finished_job(service.store, RankingRequest.kind, one) for one in (against, id))
    return compared(service.store, before, after)


@router.get(
    "/{id}/community",
    response_class=Response,
    responses=gives_files("toml", "zip", "txt"),
    dependencies=HEAVY,
)
def export_community(
    service: TheService, id: str, name: str, format: CommunityFormat = "scenario"
) -> Response:
    """One community, as it was run: its scenario for a simulation, or its hourly load for HOMER."""
    return community_download(service, finished_job(service.store, RankingRequest.kind, id), name, format)
