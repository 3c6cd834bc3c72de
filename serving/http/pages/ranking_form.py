"""The form that starts a ranking: what it starts from, and the request that it makes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from pydantic import Field

from data_contracts.errors import InputError, Problem
from data_contracts.project import Project
from data_contracts.settings import validate_settings
from serving.http.pages.assumptions import BOXES, apply_boxes, stated_keys
from serving.http.pages.forms import Money
from serving.http.pages.villages import Village, apply_villages, villages_of
from serving.http.results import request_of
from serving.http.service import Service
from serving.jobs.inputs import stored_project
from serving.jobs.kinds.ranking import MAX_SAMPLED_TO_KEEP, RankingRequest
from serving.output.wording.demand import verdict_line
from serving.storage.store import MAX_NAME_LENGTH, Store
from serving.storage.tables import JobRow, SurveyRow
from serving.usecases.models import ModelList, list_models
from serving.usecases.weather_services import Provider
from training.builtin import BUILTIN_NAME, WILLIAMS_NAME

_TICKS = ("quick", "ignore_meters", "download")
_SCREENING_SAMPLES = 100
_BUILTIN_MODELS = [
    (BUILTIN_NAME, "Built-in", "Fitted to village mini-grids in Africa. With meters, train your own."),
    (WILLIAMS_NAME, "Williams (2017)", "The thesis's model, from four Tanzanian villages."),
]


class Options(Money):
    name: str | None = Field(None, max_length=MAX_NAME_LENGTH, title="Name of this run")
    weather_id: str | None = Field(None, title="Weather")
    provider: Provider = Field("nasa-power", title="Weather service")
    model: str | None = Field(None, title="Demand model")
    samples: int = Field(ge=1, le=10_000, title="Simulated futures")


@dataclass(frozen=True)
class RankingForm:
    """A survey's form. It starts from one of the survey's runs, or else from its own project."""

    survey: SurveyRow
    run: JobRow | None
    start: RankingRequest
    own: Project
    """The project that was uploaded with the survey, or the defaults."""
    shown: Project
    villages: list[Village]
    next_name: str

    @classmethod
    def of(cls, store: Store, survey_id: str, run_id: str | None) -> Self:
        """With no `run_id`, from the last run; with an empty one, from none."""
        row = store.get(SurveyRow, survey_id)
        its_runs = (JobRow.survey_id == row.id, JobRow.kind == RankingRequest.kind)
        if run_id is None:
            run = next(iter(store.newest(JobRow, *its_runs, limit=1)), None)
        else:
            run = store.get(JobRow, run_id, *its_runs) if run_id else None
        start = request_of(store, run) if run else RankingRequest(survey_id=row.id)
        if not run and row.communities * start.samples > MAX_SAMPLED_TO_KEEP:
            start = start.model_copy(update={"quick": True, "samples": _SCREENING_SAMPLES})
        survey, shown = start.open(store, row.id)
        name, earlier = shown.name or row.name, store.count(JobRow, *its_runs)
        return cls(
            row,
            run,
            start,
            stored_project(store, row.id, {}),
            shown,
            villages_of(survey, shown, start.weather_ids),
            f"{name[: MAX_NAME_LENGTH - 20]}, run {earlier + 1}" if earlier else name[:MAX_NAME_LENGTH],
        )

    @property
    def _currency(self) -> str | None:
        """None where nobody has said that the money is anything but dollars."""
        return self.start.currency or next((code for code in self.survey.currencies if code != "USD"), None)

    def values(self, typed: Mapping[str, str], model: str) -> dict[str, Any]:
        """What each field holds: what was typed, if the form was sent, or else what it starts with."""
        start, rates = self.start, self.shown.units_per_usd
        ticks = {
            "quick": start.quick,
            "ignore_meters": start.ignore_meters,
            "download": start.download_weather,
        }
        return {
            **{box.name: box.text(self.shown, self.own) for box in BOXES.values()},
            **{f"rate.{code}": rates.get(code) for code in self.survey.currencies},
            **(dict.fromkeys(_TICKS) if typed else ticks),
            "name": "",
            "currency": self._currency,
            "rate": rates.get(self._currency or ""),
            "weather_id": start.weather_id,
            "provider": start.download_weather,
            "model": model,
            "samples": start.samples,
            **typed,
        }

    def other_settings(self) -> list[str]:
        """Those in force that have no box."""
        shown_elsewhere = {*BOXES, "name", "synthetic", "format_version", "builtin_model"}
        keys = stated_keys(self.shown) - shown_elsewhere
        return sorted(key for key in keys if not key.startswith("units_per_usd."))

    def models(self, service: Service, *, keep_runs_model: bool) -> tuple[list[tuple[str, str, str]], str]:
        """Each choice with its label and its verdict, and the one to preselect."""
        try:
            listed = list_models(service.workspace)
        except InputError:  # The built-in models need no registry, and the page of models says what is wrong.
            listed = ModelList(models=[])
        choices, chosen = list(_BUILTIN_MODELS), self.start.model or self.shown.builtin_model
        for model in (model for model in listed.models if model.is_champion):
            is_better = model.name == listed.recommended
            verdict = verdict_line(listed.verdicts.get(f"{model.name}:{model.version}"))
            choices.append((model.name, model.name + " (recommended)" * is_better, verdict))
            # A run that had this model to choose, and took another, is followed.
            if is_better and not (self.run and (keep_runs_model or self.run.created_at > model.created)):
                chosen = model.name
        if chosen not in (name for name, _, _ in choices):
            choices.append((chosen, chosen, "As in the earlier run."))
        return choices, chosen

    def request(self, store: Store, typed: Mapping[str, str]) -> RankingRequest:
        """The run that the form started from, with what was changed. All slips are reported at once."""
        changes = self.start.project.model_dump(mode="json", exclude_unset=True)
        options: dict[str, Any] = {}
        problems: list[Problem] = []
        steps: tuple[Callable[[], None], ...] = (
            lambda: apply_villages(changes, self.villages, typed, self.shown),
            lambda: apply_boxes(changes, typed, self.shown, self.own),
            lambda: options.update(self._options(changes, typed)),
        )
        for step in steps:
            try:
                step()
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)
        try:
            request = validate_settings(
                self.start.model_dump(mode="json", exclude_unset=True) | options | {"project": changes},
                RankingRequest,
            )
            site = request.project_for(store, self.survey.id).site
        except InputError as error:
            raise InputError(map(_by_label, error.problems)) from error
        if (site.latitude is None) != (site.longitude is None):
            raise InputError(
                Problem("A location needs both latitude and longitude", "Give both, or neither.")
            )
        return request

    def _options(self, changes: dict[str, Any], typed: Mapping[str, str]) -> dict[str, Any]:
        chosen = Options.read(typed)
        if chosen.currency not in (None, "USD") and chosen.rate is None:
            raise InputError(
                Problem("The exchange rate is needed", f"Give the {chosen.currency} that one USD buys.")
            )
        several = {key.removeprefix("rate."): text for key, text in typed.items() if key.startswith("rate.")}
        if rates := {code: text for code, text in several.items() if text} | chosen.units_per_usd():
            changes.setdefault("units_per_usd", {}).update(rates)
        return {
            **chosen.model_dump(include={"weather_id", "model", "samples"}),
            # Clearing a currency says dollars. A box that was always empty says nothing.
            "currency": chosen.currency or ("USD" if self._currency and "currency" in typed else None),
            "name": chosen.name or self.next_name,
            "quick": "quick" in typed,
            "ignore_meters": "ignore_meters" in typed,
            "download_weather": chosen.provider if "download" in typed else None,
        }


def _by_label(problem: Problem) -> Problem:
    box = BOXES.get((problem.key or "").removeprefix("project."))
    return replace(problem, key=box.title) if box else problem
