"""A survey's page: its quality report, and the assumptions to run it under."""

from collections.abc import Mapping, Sequence
from typing import Any

from fastapi import APIRouter, Response
from pydantic import Field

from data_contracts.errors import InputError, Problem
from data_contracts.settings import validate_settings
from data_contracts.survey.columns import COLUMNS
from serving.http.common import Paged
from serving.http.pages.forms import Affordability, Money, Posted, file_in, texts_of
from serving.http.pages.rendering import go_to, page
from serving.http.pages.runs import SHOWN
from serving.http.results import download
from serving.http.service import Service, TheService
from serving.http.uploads import keep_file, quality_of
from serving.jobs.kinds.ranking import RankingRequest
from serving.storage.store import Store
from serving.storage.tables import FileRow, JobRow, SurveyRow
from serving.usecases.models import list_models

router = APIRouter()


class _Assumptions(Affordability, Money):
    latitude: float | None = Field(None, ge=-90, le=90, title="Latitude, degrees north")
    longitude: float | None = Field(None, ge=-180, le=180, title="Longitude, degrees east")
    insolation_kwh_per_m2_day: float = Field(gt=0, le=9, title="Mean sunshine, kWh/m² a day")
    weather_id: str | None = Field(None, title="Weather")
    tariff_usd_per_kwh: float | None = Field(None, ge=0, le=100, title="Tariff, USD a kWh")
    model: str | None = Field(None, title="Demand model")
    samples: int = Field(ge=1, le=10_000, title="Simulated futures")


@router.get("/surveys")
def all_surveys(service: TheService, paging: Paged) -> Response:
    return page("surveys.html", listed=paging.newest(service.store, SurveyRow, lambda row: row))


@router.get("/surveys/{id}")
def survey(service: TheService, id: str) -> Response:
    return _survey_page(service, id)


def _survey_page(
    service: Service, id: str, typed: Mapping[str, str] | None = None, problems: Sequence[Problem] = ()
) -> Response:
    store = service.store
    row, report = store.get(SurveyRow, id), quality_of(store, id)
    findings = set(map(str, report.findings))
    return page(
        "survey.html",
        422 if problems else 200,
        problems=problems,
        survey=row,
        report=report,
        notes=[text for text in report.warnings if text not in findings],
        columns=COLUMNS,
        fields=_Assumptions.model_fields,
        values={**_starting_values(store, row), **(typed or {})},
        has_mapping=bool(store.read(SurveyRow.mapping, id)),
        weather_choices=[
            (file.id, file.name) for file in store.newest(FileRow, FileRow.kind == "weather", limit=50)
        ],
        model_choices=_model_choices(service),
        runs=store.newest(JobRow, SHOWN, JobRow.survey_id == id, limit=10),
    )


def _model_choices(service: Service) -> list[tuple[str, str]]:
    try:
        return [
            (model.name, model.name) for model in list_models(service.workspace).models if model.is_champion
        ]
    except InputError:
        return []  # The built-in model needs no registry, and the page of models says what is wrong with it.


def _starting_values(store: Store, row: SurveyRow) -> dict[str, Any]:
    """Those of the survey's last ranking, or else of its project."""
    last = RankingRequest(survey_id=row.id)
    for job in store.newest(JobRow, JobRow.survey_id == row.id, JobRow.kind == RankingRequest.kind, limit=1):
        last = RankingRequest.model_validate_json(store.read(JobRow.request, job.id))
    project = last.project_for(store, row.id)
    currency = last.currency or (row.currencies[0] if row.currencies else "USD")
    return {
        **last.model_dump(include={"weather_id", "model", "samples"}),
        **project.site.model_dump(include={"latitude", "longitude", "insolation_kwh_per_m2_day"}),
        **{f"rate.{code}": project.units_per_usd.get(code) for code in row.currencies},
        "currency": currency,
        "rate": project.units_per_usd.get(currency),
        "tariff_usd_per_kwh": project.tariff_usd_per_kwh,
        "share_percent": 100 * project.ability_to_pay.share,
        "lifetime_years": project.ability_to_pay.lifetime_years,
        "budget_usd": project.ranking.budget_usd,
    }


@router.post("/surveys/{id}")
def rank(service: TheService, id: str, form: Posted) -> Response:
    typed = texts_of(form)
    try:
        # The weather is kept first, so that a slip in another field does not mean uploading it again.
        if weather := file_in(form, "weather_file"):
            typed["weather_id"] = keep_file(service.store, "weather", weather).id
        job = service.submit(_request(id, typed))
    except InputError as error:
        return _survey_page(service, id, typed, error.problems)
    return go_to(f"/runs/{job.id}")


def _request(survey_id: str, typed: Mapping[str, str]) -> RankingRequest:
    chosen = _Assumptions.read(typed)
    if (chosen.latitude is None) != (chosen.longitude is None):
        raise InputError(Problem("A location needs both latitude and longitude", "Give both, or neither."))
    rates: dict[str, object] = {
        name.removeprefix("rate."): text for name, text in typed.items() if name.startswith("rate.") and text
    }
    if chosen.currency not in (None, "USD") and chosen.rate is None:
        raise InputError(
            Problem("The exchange rate is needed", f"Give the {chosen.currency} that one USD buys.")
        )
    rates |= chosen.units_per_usd()
    project = {
        "site": chosen.model_dump(include={"latitude", "longitude", "insolation_kwh_per_m2_day"}),
        "units_per_usd": rates,
        "tariff_usd_per_kwh": chosen.tariff_usd_per_kwh,
        "ability_to_pay": chosen.ability_to_pay,
        "ranking": {"budget_usd": chosen.budget_usd},
    }
    rest = chosen.model_dump(include={"currency", "weather_id", "model", "samples"})
    if "currency" in typed:
        rest["currency"] = chosen.currency or "USD"  # What the empty box shows.
    return validate_settings({"survey_id": survey_id, "project": project, **rest}, RankingRequest)


@router.get("/surveys/{id}/mapping")
def download_mapping(service: TheService, id: str) -> Response:
    name = service.store.get(SurveyRow, id).name
    return download(service.store.read(SurveyRow.mapping, id), name, "mapping.toml")


@router.post("/surveys/{id}/delete")
def delete(service: TheService, id: str) -> Response:
    service.store.delete(SurveyRow, id)
    return go_to("/surveys")
