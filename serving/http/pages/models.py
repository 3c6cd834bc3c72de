"""Training models, and comparing them."""

from collections.abc import Mapping, Sequence

from fastapi import APIRouter, Request, Response
from markupsafe import Markup
from pydantic import Field

from data_contracts.errors import InputError, Problem
from data_contracts.meters import read_meters
from serving.http.api.models import Version
from serving.http.pages.advice import in_page_words
from serving.http.pages.forms import Fields, Posted, file_in, texts_of
from serving.http.pages.rendering import go_to, page
from serving.http.service import HEAVY, Service, TheService
from serving.http.uploads import keep_with_meters, quality_of, reading_notes
from serving.jobs.kinds.training import TrainingRequest
from serving.output.wording.demand import (
    against_builtin,
    detail_tables,
    training_summary,
    training_tables,
    verdict_line,
)
from serving.storage.tables import SurveyRow
from serving.usecases.models import check_new_name, list_models, promote_model, show_model
from training.fitting.trainer import DEFAULT_SPLITS

router = APIRouter()
_MOST_COMPARED = 30


class _Training(Fields):
    survey_id: str = Field(max_length=64, title="Survey")
    name: str = Field(max_length=64, title="Name of the model")
    unit: str | None = Field(None, title="Unit of the readings")
    splits: int = Field(ge=1, le=1000, title="Random test splits")


@router.get("/models", dependencies=HEAVY)
def all_models(service: TheService, request: Request) -> Response:
    return _models_page(service, request.query_params)


def _models_page(service: Service, typed: Mapping[str, str], problems: Sequence[Problem] = ()) -> Response:
    versions = sorted(list_models(service.workspace).models, key=lambda model: model.created, reverse=True)
    newest = sorted(versions[:_MOST_COMPARED], key=lambda model: (model.name, -model.version))
    surveys = service.store.newest(SurveyRow, limit=200)
    chosen = next((survey for survey in surveys if survey.id == typed.get("survey_id")), None)
    return page(
        "models.html",
        422 if problems else 200,
        problems=in_page_words(problems, has_file=False),
        notes=reading_notes(quality_of(service.store, chosen.id)) if chosen else [],
        models=[show_model(service.workspace, f"{model.name}:{model.version}") for model in newest],
        against_builtin=against_builtin,
        older=len(versions) - len(newest),
        surveys=surveys,
        fields=_Training.model_fields,
        values={**dict.fromkeys(_Training.model_fields), "splits": DEFAULT_SPLITS, **typed},
    )


@router.post("/models")
def train(service: TheService, form: Posted) -> Response:
    typed = texts_of(form)
    try:
        chosen = _Training.read(form)
        check_new_name(chosen.name)
        if meters := file_in(form, "meters"):
            how_to_set = "choose the unit on this page, or else use the train command with {key} = {value}"
            readings = read_meters(meters, chosen.unit, how_to_set=how_to_set)
            typed["survey_id"] = keep_with_meters(service.store, chosen.survey_id, readings).id
        job = service.submit(
            TrainingRequest(survey_id=typed["survey_id"], name=chosen.name, splits=chosen.splits)
        )
    except InputError as error:
        return _models_page(service, typed, error.problems)
    return go_to(f"/runs/{job.id}")


@router.get("/models/{name}/{version}", dependencies=HEAVY)
def model(service: TheService, name: str, version: Version) -> Response:
    from serving.output.charts.demand import communities_chart, errors_chart
    from serving.output.charts.figures import svg_markup

    details = show_model(service.workspace, f"{name}:{version}")
    charts = [errors_chart(details), *([communities_chart(details)] if details.communities_left_out else [])]
    return page(
        "model.html",
        model=details,
        verdict=verdict_line(details.verdict),
        summary=training_summary(details),
        tables=list(training_tables(details)),
        details=list(detail_tables(details)),
        figures=[Markup(svg_markup(chart)) for chart in charts],
    )


@router.post("/models/{name}/{version}/promote")
def promote(service: TheService, name: str, version: Version) -> Response:
    promote_model(service.workspace, name, version)
    return go_to("/models")
