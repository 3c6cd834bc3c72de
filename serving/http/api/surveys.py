"""Uploading, listing and deleting surveys."""

from typing import Annotated, Literal

from fastapi import APIRouter, File, Form, Response, UploadFile

from data_contracts.meters import MeterSettings, read_meters
from data_contracts.settings import read_settings
from serving.examples import form
from serving.http.common import Page, Paged, StoredItem, gives_files
from serving.http.results import download
from serving.http.service import HEAVY, TheService
from serving.http.uploads import (
    keep_survey,
    keep_with_meters,
    optional_source,
    quality_of,
    source_of,
    uploaded_project,
)
from serving.storage.store import Store
from serving.storage.tables import SurveyRow
from serving.usecases.checking import MappingDraft, QualityReport, open_survey, suggest_mapping

router = APIRouter(tags=["Surveys"])

SurveyUpload = Annotated[
    UploadFile, File(description="The survey: CSV, xlsx, Stata, SPSS, Kobo JSON or a zip of tables.")
]


class SurveySummary(StoredItem):
    """A stored survey."""

    rows: int
    communities: int
    metered: bool
    """Whether it holds metered use, which a model can be trained on."""
    currencies: list[str]
    """Those that its money is in. Any but USD needs a rate in the project's `units_per_usd`."""


class SurveyDetails(SurveySummary):
    """A stored survey, with what was understood of it and what is doubtful."""

    quality: QualityReport


def _details(store: Store, row: SurveyRow) -> SurveyDetails:
    return SurveyDetails(**dict(SurveySummary.model_validate(row)), quality=quality_of(store, row.id))


@router.post("/surveys", status_code=201, dependencies=HEAVY)
def upload_survey(
    service: TheService,
    response: Response,
    file: SurveyUpload,
    mapping: Annotated[UploadFile | str | None, File(description="A mapping file, or its text.")] = None,
    project: Annotated[UploadFile | str | None, File(description="A project file, or its text.")] = None,
    skip_bad_rows: Annotated[bool, Form(description="Go on without the rows that have problems.")] = False,
) -> SurveyDetails:
    """Read and keep a survey. The file itself, and its columns that are not survey columns, are not kept.

    `quality.understood` shows what was read. If it holds `questions`, upload the survey again with a mapping
    that answers them.
    """
    assumptions, rules = (
        uploaded_project(optional_source(project, "project")),
        optional_source(mapping, "mapping"),
    )
    survey = open_survey(
        source_of(file), rules, assumptions, skip_bad_rows=skip_bad_rows, question_units=False
    )
    row = keep_survey(service.store, survey, assumptions, rules.text() if rules else "")
    response.headers["Location"] = f"/v1/surveys/{row.id}"
    return _details(service.store, row)


@router.get("/surveys")
def list_surveys(service: TheService, paging: Paged) -> Page[SurveySummary]:
    """Newest first."""
    return paging.newest(service.store, SurveyRow, SurveySummary.model_validate)


@router.get("/surveys/{id}")
def get_survey(service: TheService, id: str) -> SurveyDetails:
    """With its quality report."""
    return _details(service.store, service.store.get(SurveyRow, id))


@router.delete("/surveys/{id}", status_code=204)
def delete_survey(service: TheService, id: str) -> None:
    """Also deletes its jobs, their results, and the surveys made from it with meters or a community table.

    Models trained on it stay.
    """
    service.store.delete(SurveyRow, id)


@router.post("/surveys/{id}/meters", status_code=201, dependencies=HEAVY)
def add_meter_readings(
    service: TheService,
    response: Response,
    id: str,
    file: Annotated[UploadFile, File(description="Smart-meter readings, long or wide.")],
    unit: Annotated[
        str | None, Form(description="Wh, kWh, MWh, W, kW or MW, where the file does not say.")
    ] = None,
    settings: Annotated[UploadFile | str | None, File(description="Meter settings, in TOML.")] = None,
    days: Annotated[int, Form(ge=1, le=3660, description="Average each meter over this many days.")] = 30,
    skip_days: Annotated[
        int, Form(ge=0, le=3660, description="Start this long after its first reading.")
    ] = 0,
) -> SurveyDetails:
    """Make a new survey from this one, with each customer's metered use joined on `customer_id`."""
    service.store.get(SurveyRow, id)
    chosen = optional_source(settings, "settings")
    readings = read_meters(
        source_of(file),
        unit,
        settings=read_settings(chosen, MeterSettings) if chosen else None,
        how_to_set="put {key} = {value} in the settings part",
    )
    row = keep_with_meters(service.store, id, readings, days, skip_days)
    response.headers["Location"] = f"/v1/surveys/{row.id}"
    return _details(service.store, row)


@router.get("/questionnaire", response_class=Response, responses=gives_files("xlsx", "csv"))
def get_questionnaire(format: Literal["xlsform", "csv"] = "xlsform") -> Response:
    """A blank questionnaire for KoboToolbox or ODK, or a blank table. Their answers need no mapping."""
    file = "form.xlsx" if format == "xlsform" else "template.csv"
    return download(form.files()[file], "survey", file)


@router.post("/mappings", dependencies=HEAVY)
def draft_a_mapping(file: SurveyUpload) -> MappingDraft:
    """Guess a mapping from a file, which is not kept. Check `toml`, then upload the survey with it."""
    return suggest_mapping(source_of(file))
