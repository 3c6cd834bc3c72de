"""Community tables: real sizes, places and tariffs for a survey, or a list to rank with no survey."""

from typing import Annotated

from fastapi import APIRouter, File, Form, Response, UploadFile

from serving.http.api.surveys import SurveyDetails, SurveySummary
from serving.http.communities import keep_communities
from serving.http.service import HEAVY, TheService
from serving.http.uploads import optional_source, quality_of, source_of, uploaded_project
from serving.jobs.inputs import Assumptions

router = APIRouter(tags=["Surveys"])


@router.post("/communities", status_code=201, dependencies=HEAVY)
def upload_communities(
    service: TheService,
    response: Response,
    file: Annotated[UploadFile, File(description="A table with a row for each community.")],
    survey_id: Annotated[
        str | None, Form(max_length=64, description="The survey that it describes, if any.")
    ] = None,
    project: Annotated[UploadFile | str | None, File(description="A project file, or its text.")] = None,
) -> SurveyDetails:
    """Make a new survey from a community table, alone or joined to a stored survey. Rank or forecast that."""
    assumptions = Assumptions(project=uploaded_project(optional_source(project, "project")))
    row = keep_communities(service.store, source_of(file), assumptions, survey_id)
    response.headers["Location"] = f"/v1/surveys/{row.id}"
    return SurveyDetails(**dict(SurveySummary.model_validate(row)), quality=quality_of(service.store, row.id))
