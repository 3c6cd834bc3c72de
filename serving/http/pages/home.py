"""The first page, where a survey or a list of communities is given."""

from collections.abc import Sequence

from fastapi import APIRouter, Response

from data_contracts.errors import InputError, Problem
from data_contracts.project import Project, read_project
from data_contracts.source import Source
from serving.examples import village
from serving.http.communities import keep_communities
from serving.http.pages.forms import Posted, file_in, texts_of
from serving.http.pages.held import Held, Holding
from serving.http.pages.lists import is_a_list, with_headers
from serving.http.pages.rendering import go_to, page
from serving.http.pages.runs import SHOWN
from serving.http.service import HEAVY, Service, TheService
from serving.http.uploads import keep_survey, uploaded_project
from serving.jobs.inputs import Assumptions
from serving.storage.tables import JobRow, SurveyRow
from serving.usecases.checking import open_survey, suggest_mapping, survey_quality
from serving.usecases.column_samples import column_samples

router = APIRouter()
_RECENT = 5


@router.get("/")
def home(service: TheService) -> Response:
    return _home(service)


def _home(service: Service, problems: Sequence[Problem] = (), typed_list: str | None = None) -> Response:
    return page(
        "home.html",
        422 if problems else 200,
        problems=problems,
        typed_list=typed_list,
        max_upload_bytes=service.config.largest_upload_bytes,
        surveys=service.store.newest(SurveyRow, limit=_RECENT),
        runs=service.store.newest(JobRow, SHOWN, limit=_RECENT),
    )


@router.post("/example", dependencies=HEAVY)
def try_the_example(service: TheService) -> Response:
    files = village.files()
    project = read_project(Source("project.toml", files["project.toml"]))
    survey = open_survey(Source("Six synthetic villages", files["survey.csv"]), None, project)
    return go_to(f"/surveys/{keep_survey(service.store, survey, project).id}")


@router.post("/uploads")
def upload(service: TheService, held: Holding, form: Posted) -> Response:
    source, mapping, skip = file_in(form, "file"), file_in(form, "mapping"), "skip_bad_rows" in form
    try:
        if source is None:
            raise InputError(Problem("No survey was chosen", "Choose its file."))
        project = uploaded_project(file_in(form, "project"))
        if mapping:
            survey = open_survey(source, mapping, project, skip_bad_rows=skip)
            return go_to(f"/surveys/{keep_survey(service.store, survey, project, mapping.text()).id}")
        if is_a_list(source):
            return go_to(
                f"/surveys/{keep_communities(service.store, source, Assumptions(project=project)).id}"
            )
        if row := _keep_if_plain(service, source, project, skip_bad_rows=skip):
            return go_to(f"/surveys/{row.id}")
        draft = suggest_mapping(source)
        return go_to(f"/uploads/{held.add(Held(source, project, draft, column_samples(source, draft)))}")
    except InputError as error:
        return _home(service, error.problems)


@router.post("/lists")
def give_a_list(service: TheService, form: Posted) -> Response:
    text = with_headers(texts_of(form).get("list", "").strip())
    source = file_in(form, "list_file") or Source("A list of communities", text.encode(errors="replace"))
    try:
        if not source.data:
            raise InputError(Problem("No list was given", "Type it, or choose its file."))
        assumptions = Assumptions(project=uploaded_project(file_in(form, "list_project")))
        return go_to(f"/surveys/{keep_communities(service.store, source, assumptions).id}")
    except InputError as error:
        return _home(service, error.problems, text)


def _keep_if_plain(
    service: Service, source: Source, project: Project, *, skip_bad_rows: bool
) -> SurveyRow | None:
    """A file in our own column names has no mapping to confirm."""
    try:
        survey = open_survey(source, None, project, skip_bad_rows=skip_bad_rows)
    except InputError:
        return None  # A mapping may mend it; confirming one shows the problems that are left.
    report = survey_quality(survey, project)
    return None if report.needs_mapping else keep_survey(service.store, survey, project, report=report)
