"""A survey's page: what was understood of it, its communities, and the assumptions to rank it under."""

from collections.abc import Mapping, Sequence
from typing import Annotated

from fastapi import APIRouter, Query, Response

from data_contracts.errors import InputError, Problem
from data_contracts.scenario.version_1 import OLD_DEFAULTS_WARNING
from data_contracts.survey.columns import COLUMNS
from data_contracts.survey.model import MIN_MONTHLY_BUDGET_USD
from serving.http.common import Paged
from serving.http.communities import keep_communities
from serving.http.pages.advice import in_page_words
from serving.http.pages.assumptions import GROUPS
from serving.http.pages.forms import Posted, file_in, texts_of
from serving.http.pages.ranking_form import Options, RankingForm
from serving.http.pages.rendering import go_to, page
from serving.http.pages.runs import SHOWN
from serving.http.pages.villages import ROWS_A_PAGE, Cells, page_of
from serving.http.results import download
from serving.http.service import HEAVY, Service, TheService
from serving.http.uploads import keep_file, quality_of, reading_notes
from serving.storage.tables import FileRow, JobRow, SurveyRow
from serving.usecases.weather_services import SERVICES

router = APIRouter()


@router.get("/surveys")
def all_surveys(service: TheService, paging: Paged) -> Response:
    return page("surveys.html", listed=paging.newest(service.store, SurveyRow, lambda row: row))


@router.get("/surveys/{id}", dependencies=HEAVY)
def survey(service: TheService, id: str, run: Annotated[str | None, Query(alias="from")] = None) -> Response:
    return _survey_page(service, RankingForm.of(service.store, id, run), {}, keep_runs_model=bool(run))


def _survey_page(
    service: Service,
    form: RankingForm,
    typed: Mapping[str, str],
    problems: Sequence[Problem] = (),
    *,
    keep_runs_model: bool = True,
) -> Response:
    store, id = service.store, form.survey.id
    report = quality_of(store, id)
    understood = report.understood
    models, model = form.models(service, keep_runs_model=keep_runs_model)
    questions = [
        Problem(one.message, one.fix, column=one.column, asks=one.asks)
        for one in (understood.questions if understood else ())
    ]
    return page(
        "survey.html",
        422 if problems else 200,
        problems=in_page_words(problems, has_file=False),
        questions=[] if form.run or problems else in_page_words(questions, has_file=False),
        survey=form.survey,
        form=form,
        report=report,
        figures={one.community: one for one in understood.communities} if understood else {},
        notes=reading_notes(report) + [OLD_DEFAULTS_WARNING] * (form.shown.format_version == 1),
        columns=COLUMNS,
        least_budget_usd=MIN_MONTHLY_BUDGET_USD,
        groups=GROUPS,
        fields=Options.model_fields,
        values=form.values(typed, model),
        typed=typed,
        table=page_of(form.villages, typed, form.start.project.communities),
        cells=Cells.model_fields,
        rows_a_page=ROWS_A_PAGE,
        has_mapping=bool(store.read(SurveyRow.mapping, id)),
        weather_choices=[
            (file.id, file.name) for file in store.newest(FileRow, FileRow.kind == "weather", limit=50)
        ],
        providers=[(name, provider.title) for name, provider in SERVICES.items()],
        models=models,
        runs=store.newest(JobRow, SHOWN, JobRow.survey_id == id, limit=10),
    )


@router.post("/surveys/{id}")
def rank(service: TheService, id: str, posted: Posted) -> Response:
    """Also turns the table's pages and joins a table of communities, so that nothing typed is lost."""
    store, typed = service.store, texts_of(posted)
    form = RankingForm.of(store, id, typed.get("from", ""))
    try:
        # The weather is kept first, so that a slip in another field does not mean uploading it again.
        if weather := file_in(posted, "weather_file"):
            typed["weather_id"] = keep_file(store, "weather", weather).id
        if table := file_in(posted, "communities_file"):
            joined = keep_communities(store, table, form.request(store, typed), id)
            return go_to(f"/surveys/{joined.id}#villages")
        if "join" in typed:
            raise InputError(Problem("No table of communities was chosen", "Choose its file."))
        if "show" in typed:
            return _survey_page(service, form, typed)
        job = service.submit(form.request(store, typed))
    except InputError as error:
        return _survey_page(service, form, typed, error.problems)
    return go_to(f"/runs/{job.id}")


@router.get("/surveys/{id}/mapping")
def download_mapping(service: TheService, id: str) -> Response:
    name = service.store.get(SurveyRow, id).name
    return download(service.store.read(SurveyRow.mapping, id), name, "mapping.toml")


@router.post("/surveys/{id}/delete")
def delete(service: TheService, id: str) -> Response:
    service.store.delete(SurveyRow, id)
    return go_to("/surveys")
