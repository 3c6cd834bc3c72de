"""The first page, and confirming a file's mapping."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from pydantic import Field

from data_contracts.errors import InputError, Problem
from data_contracts.project import Project, read_project
from data_contracts.source import Source
from data_contracts.survey.columns import COLUMNS
from serving.api.service import HEAVY, Service, TheService
from serving.api.uploads import keep_survey, uploaded_project
from serving.examples import village
from serving.storage.tables import JobRow, SurveyRow
from serving.usecases.checking import open_survey, suggest_mapping, survey_quality
from serving.web.forms import Fields, Posted, file_in, texts_of
from serving.web.held import HOLD_MINUTES, Held, HeldUploads
from serving.web.rendering import go_to, page
from serving.web.runs import SHOWN

router = APIRouter()
_RECENT = 5


async def _held_uploads(request: Request) -> HeldUploads:
    held: HeldUploads = request.app.state.held_uploads
    return held


Holding = Annotated[HeldUploads, Depends(_held_uploads)]


@router.get("/")
def home(service: TheService) -> Response:
    return _home(service)


def _home(service: Service, problems: Sequence[Problem] = ()) -> Response:
    return page(
        "home.html",
        422 if problems else 200,
        problems=problems,
        max_upload_bytes=service.config.max_upload_bytes,
        surveys=service.store.newest(SurveyRow, limit=_RECENT),
        runs=service.store.newest(JobRow, SHOWN, limit=_RECENT),
    )


@router.post("/example", dependencies=HEAVY)
def try_the_example(service: TheService) -> Response:
    files = village.files()
    project = read_project(Source("project.toml", files["project.toml"]))
    survey = open_survey(Source("Six synthetic villages", files["survey.csv"]), None, project)
    return go_to(f"/surveys/{keep_survey(service.store, survey, project).id}")


@router.post("/uploads", dependencies=HEAVY)
def upload(service: TheService, held: Holding, form: Posted) -> Response:
    source, mapping = file_in(form, "file"), file_in(form, "mapping")
    try:
        if source is None:
            raise InputError(Problem("No survey was chosen", "Choose its file."))
        project = uploaded_project(file_in(form, "project"))
        if mapping:
            survey = open_survey(source, mapping, project, skip_bad_rows="skip_bad_rows" in form)
            return go_to(f"/surveys/{keep_survey(service.store, survey, project, mapping.text()).id}")
        if row := _keep_if_plain(service, source, project, skip_bad_rows="skip_bad_rows" in form):
            return go_to(f"/surveys/{row.id}")
        return go_to(f"/uploads/{held.add(Held(source, project, suggest_mapping(source)))}")
    except InputError as error:
        return _home(service, error.problems)


def _keep_if_plain(
    service: Service, source: Source, project: Project, *, skip_bad_rows: bool
) -> SurveyRow | None:
    """A file in our own column names has no mapping to confirm."""
    try:
        survey = open_survey(source, None, project, skip_bad_rows=skip_bad_rows)
    except InputError:
        return None  # The next page offers the ways on, and shows the problems that are left.
    report = survey_quality(survey, project)
    return None if report.needs_mapping else keep_survey(service.store, survey, project, report=report)


class _Confirmation(Fields):
    currency: str | None = Field(None, pattern="^[A-Za-z]{3}$", title="Currency (three letters, such as KES)")
    skip_bad_rows: bool = False


@router.get("/uploads/{id}")
def mapping_form(held: Holding, id: str) -> Response:
    return _mapping_page(held.get(id))


def _mapping_page(
    upload: Held, problems: Sequence[Problem] = (), *, written: str | None = None, new_guesses: bool = False
) -> Response:
    draft = upload.draft
    # A list that is gathered from several of the file's columns has no one header to choose.
    gathered = {
        name: [*column.has.values(), *column.counts.values()]
        for name, column in draft.mapping.columns.items()
        if name not in draft.columns and (column.has or column.counts)
    }
    return page(
        "mapping.html",
        422 if problems else 200,
        problems=problems,
        name=upload.source.name,
        draft=draft,
        columns=COLUMNS,
        gathered=gathered,
        written=written,
        new_guesses=new_guesses,
        hold_minutes=HOLD_MINUTES,
    )


@router.post("/uploads/{id}", dependencies=HEAVY)
def confirm_mapping(service: TheService, held: Holding, id: str, form: Posted) -> Response:
    upload, texts = held.get(id), texts_of(form)
    written = texts.get("mapping")
    try:
        confirmation = _Confirmation.read(form)
        if written is None and _redraft(upload, texts, confirmation.currency):
            return _mapping_page(upload, new_guesses=True)
        mapping = upload.draft.toml if written is None else written
        survey = open_survey(
            upload.source,
            Source("the mapping", mapping.encode()),
            upload.project,
            skip_bad_rows=confirmation.skip_bad_rows,
        )
    except InputError as error:
        return _mapping_page(upload, error.problems, written=written)
    row = keep_survey(service.store, survey, upload.project, mapping)
    held.forget(id)
    return go_to(f"/surveys/{row.id}")


def _redraft(upload: Held, texts: dict[str, str], currency: str | None) -> bool:
    """Follow the user's choices, and tell whether they led to guesses that have not been seen yet."""
    before = upload.draft
    places = {str(place): header for place, header in enumerate(before.headers)}
    chosen = {name: places.get(texts[f"column.{name}"]) for name in COLUMNS if f"column.{name}" in texts}
    unchanged = all(header == before.columns.get(name) for name, header in chosen.items())
    if unchanged and (currency and currency.upper()) == before.mapping.currency:
        return False
    upload.draft = suggest_mapping(upload.source, chosen, currency=currency)
    return not set(upload.draft.notes) <= set(before.notes)
