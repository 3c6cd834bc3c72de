"""Two runs side by side."""

from typing import Any

from fastapi import APIRouter, Request, Response

from data_contracts.distributions import Distribution, median_of
from serving.http.pages.forms import typed_text
from serving.http.pages.rendering import page
from serving.http.pages.runs import FIRST_ROWS
from serving.http.pages.villages import Cells
from serving.http.results import compared, finished_job
from serving.http.service import HEAVY, TheService
from serving.jobs.kinds.ranking import RankingRequest
from serving.output.wording.assumptions import NAMES, REVENUES, scale_of
from serving.output.wording.ranking import RANK_CHOICES
from serving.usecases.run_comparison import Difference
from serving.usecases.weather_services import SERVICES

router = APIRouter()
_LABELS = {
    "survey": "Survey",
    "model": "Demand model",
    "samples": "Simulated futures",
    "synthetic": "Synthetic data",
    "months_connected": "Months since connection",
    "revenue": "Revenue counted",
    "seed": "Random seed",
    "quick": "Quick screening",
    "currency": "The survey's currency",
    "download_weather": "Downloaded weather",
    "ignore_meters": "Meters ignored",
    "product_version": "Release",
    "site.weather_file": "Weather file",
    "ranking.rank_by": "Order",
    "counts": "Customers by type",
    **{name: field.title for name, field in Cells.model_fields.items()},
    **{key: ", ".join(name) for key, name in NAMES.items()},
}
_CHOICES: dict[str, dict[Any, str]] = {
    "ranking.rank_by": dict(RANK_CHOICES),
    "revenue": {name: words.capitalize() for name, words in REVENUES.items()},
    "download_weather": {name: service.title for name, service in SERVICES.items()},
}


@router.get("/compare", dependencies=HEAVY)
def compare(service: TheService, before: str, after: str, request: Request) -> Response:
    jobs = [finished_job(service.store, RankingRequest.kind, id) for id in (before, after)]
    comparison = compared(service.store, *jobs)
    return page(
        "comparison.html",
        before=jobs[0],
        after=jobs[1],
        comparison=comparison,
        listed=comparison.communities[: None if "all" in request.query_params else FIRST_ROWS],
        differences=[(one.community, *_in_words(one)) for one in comparison.differences],
    )


def _in_words(difference: Difference) -> tuple[str, str, str]:
    key, values = difference.key, (difference.before, difference.after)
    label = _LABELS.get(key) or key.replace("units_per_usd.", "One USD in ")
    shown = (_CHOICES[key].get(value, value) for value in values) if key in _CHOICES else values
    before, after = (_value(value, scale_of(key)) for value in shown)
    if before == after:  # Only the spread differs, or a digit that was rounded off.
        before, after = (_parts(value) if isinstance(value, dict) else str(value) for value in values)
    return label, before, after


def _parts(table: dict[str, Any]) -> str:
    return ", ".join(f"{name} {typed_text(item)}" for name, item in table.items())


def _value(value: Any, scale: int) -> str:
    if value is None:
        return "Not set"
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, dict) and "distribution" in value:
        return f"About {_value(float(f'{median_of(Distribution.model_validate(value)):.3g}'), scale)}"
    if isinstance(value, dict):
        return _parts(value)
    return f"{value * scale:,.10g}" if isinstance(value, int | float) else typed_text(value)
