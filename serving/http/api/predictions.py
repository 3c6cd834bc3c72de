"""Demand forecasts and wealth groups, which are answered at once."""

from dataclasses import replace
from typing import Annotated, Any, Self

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ConfigDict, Field, WithJsonSchema, model_validator

from data_contracts.errors import InputError, Problem, suggest
from data_contracts.project import Project
from data_contracts.survey import Survey, survey_from_records
from data_contracts.survey.columns import COLUMNS
from data_contracts.survey.quality import refuse_impossible_units
from serving.http.service import HEAVY, Service, TheService
from serving.jobs.inputs import Assumptions, Id, ModelName, Seed, refuse_named_files
from serving.usecases.communities import with_communities
from serving.usecases.demand import group_survey, predict_survey
from serving.usecases.models import load_model
from training.group_summary import GroupSummary
from training.prediction import Prediction

router = APIRouter(tags=["Predictions"])

MAX_CUSTOMERS_IN_BODY = 10_000
MAX_ROWS = 200_000
_FEW_CUSTOMERS = 100
_SMALL_REQUEST_CHARACTERS = 4_000
_CUSTOMER_SCHEMA: dict[str, Any] = {
    "type": "object",
    "description": "Answers under the survey's column names, written as in a survey file. All are optional.",
    "properties": {name: {"description": column.meaning} for name, column in COLUMNS.items()},
}


class CustomersRequest(Assumptions):
    customers: list[Annotated[dict[str, Any], WithJsonSchema(_CUSTOMER_SCHEMA)]] | None = Field(
        None, min_length=1, max_length=MAX_CUSTOMERS_IN_BODY
    )
    """Customers' answers, under the survey's column names. Nothing of them is kept."""
    survey_id: Id | None = None
    """A stored survey, instead."""
    community: str | None = Field(None, max_length=1000)
    """Only this community of the stored survey."""
    model: ModelName | None = None
    """A trained model, as NAME[:VERSION][/METHOD], or williams-2017. Else the project's `builtin_model`."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.customers is None) == (self.survey_id is None):
            raise ValueError("The customers must come from one place. Give customers or survey_id.")
        if self.customers and (self.community or self.currency):
            raise ValueError("community and currency apply to a stored survey. Put them in each customer.")
        return self

    def survey(self, service: Service) -> tuple[Survey, Project]:
        refuse_named_files(self)
        if self.survey_id is None:
            rates = self.project.units_per_usd
            survey = survey_from_records(self.customers or [], units_per_usd=rates)
            refuse_impossible_units(survey)
            return with_communities(survey, self.project)
        survey, project = self.open_to_compute(service.store, self.survey_id)
        if self.community is not None:
            names = survey.customers["community"]
            if not (chosen := names == self.community).any():
                fix = suggest(self.community, names.unique()[:1000])
                raise InputError(Problem("The survey has no such community", fix, value=self.community))
            survey = replace(survey, customers=survey.customers[chosen])
            own = {name: item for name, item in project.communities.items() if name == self.community}
            project = project.model_copy(update={"communities": own})
        if len(survey.customers) > MAX_ROWS:
            message = f"One answer holds at most {MAX_ROWS:,} customers"
            raise InputError(Problem(message, "Ask for one community at a time.", key="community"))
        return survey, project


class PredictionRequest(CustomersRequest):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "customers": [
                        {"customer_type": "home", "lights": 3, "appliances_owned": "tv;phone_charger"}
                    ]
                },
                {"survey_id": "SURVEY_ID"},
            ]
        }
    )

    ignore_meters: bool = False
    """Forecast from the answers alone, even where use is metered."""


class GroupsRequest(CustomersRequest):
    model_config = ConfigDict(json_schema_extra={"examples": [{"survey_id": "SURVEY_ID", "k": 3}]})

    k: int = Field(3, ge=1, le=10)
    """How many groups to form, where the model brings none."""
    seed: Seed = 0


def _json(result: BaseModel) -> Response:
    """Written here, on the caller's thread: FastAPI would stall the event loop with a whole survey."""
    return Response(result.model_dump_json(), media_type="application/json")


@router.post("/predictions", response_model=Prediction)
async def predict(service: TheService, request: PredictionRequest) -> Response:
    """Forecast daily use for each customer and community, with 90% intervals and the model's version."""
    project = request.project
    if request.survey_id and not request.model:
        project = await run_in_threadpool(request.project_for, service.store, request.survey_id)
    model = await service.model(request.model or project.builtin_model)

    def answer() -> Response:
        survey, project = request.survey(service)
        return _json(predict_survey(survey, model, project, ignore_meters=request.ignore_meters))

    if request.customers and len(request.customers) <= _FEW_CUSTOMERS:
        # Threads would spend longer passing the GIL around than one small forecast takes.
        return answer() if _is_small(request.customers) else await run_in_threadpool(answer)
    async with service.heavy_turns:
        return await run_in_threadpool(answer)


def _is_small(customers: list[dict[str, Any]]) -> bool:
    return len(repr(customers)) <= _SMALL_REQUEST_CHARACTERS


@router.post("/wealth-groups", response_model=GroupSummary, dependencies=HEAVY)
def find_wealth_groups(service: TheService, request: GroupsRequest) -> Response:
    """Sort customers into wealth groups, and give each community's shares."""
    survey, project = request.survey(service)
    saved = load_model(service.workspace, request.model or project.builtin_model).groups
    return _json(group_survey(survey, project, k=request.k, seed=request.seed, saved=saved))
