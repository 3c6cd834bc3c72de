"""Confirming which of a file's columns are ours."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from typing import get_args

import tomli_w
from fastapi import APIRouter, Response
from pydantic import Field

from data_contracts.errors import InputError, Problem
from data_contracts.source import Source
from data_contracts.survey.columns import COLUMNS
from data_contracts.survey.mapping import Period, period_of
from data_contracts.survey.units import USE_COLUMNS
from serving.http.pages.advice import in_box_words, in_page_words
from serving.http.pages.answers import answer_boxes, corrected_answers
from serving.http.pages.forms import Money, Posted, texts_of
from serving.http.pages.held import HOLD_MINUTES, Held, Holding
from serving.http.pages.rendering import go_to, page
from serving.http.service import TheService
from serving.http.uploads import keep_survey
from serving.usecases.checking import MappingDraft, open_survey, suggest_mapping

router = APIRouter()
_METER_UNITS = {"kWh": 1.0, "Wh": 0.001}


class _Confirmation(Money):
    skip_bad_rows: bool = Field(False, title="Skip bad rows")


@router.get("/uploads/{id}")
def mapping_form(held: Holding, id: str) -> Response:
    return _mapping_page(held.get(id), {})


def _mapping_page(
    upload: Held, typed: Mapping[str, str], problems: Sequence[Problem] = (), *, new_guesses: bool = False
) -> Response:
    draft = upload.draft
    notes: dict[str, list[str]] = {}
    for note in filter(None, map(in_box_words, draft.notes)):
        name, _, text = note.partition(": ")
        notes.setdefault(name if name in COLUMNS else "", []).append(text if name in COLUMNS else note)
    currency = draft.mapping.currency
    starting = {"currency": currency, "rate": upload.project.units_per_usd.get(currency or "")}
    # A period that was asked for stays a question, so that the answer is stated even if it is ours.
    asked = {problem.column for problem in problems if problem.asks == "period"}
    asked |= {name for name in USE_COLUMNS if f"unit.{name}" in typed}
    return page(
        "mapping.html",
        422 if problems else 200,
        problems=in_page_words(problems, has_file=True),
        samples={header: upload.samples.get(header, []) for header in draft.headers},
        asked=asked,
        meter_units=_METER_UNITS,
        name=upload.source.name,
        draft=draft,
        columns=COLUMNS,
        matched={
            *draft.columns,
            *(name for name, rule in draft.mapping.columns.items() if rule.has or rule.counts),
            *(roster.into for roster in draft.mapping.rosters),
        },
        notes=notes,
        answers={name: answer_boxes(draft.mapping, name) for name in COLUMNS},
        periods={name: _period(draft, name) for name in draft.columns if period_of(name)},
        all_periods=get_args(Period),
        fields=_Confirmation.model_fields,
        values={**starting, **typed},
        new_guesses=new_guesses,
        hold_minutes=HOLD_MINUTES,
    )


def _period(draft: MappingDraft, name: str) -> Period | None:
    """None where the draft has a number of days, such as a fortnight's."""
    column = draft.mapping.columns.get(name)
    if column and column.days:
        return None
    return (column and column.per) or period_of(name)


@router.post("/uploads/{id}")
def confirm_mapping(service: TheService, held: Holding, id: str, form: Posted) -> Response:
    upload, typed = held.get(id), texts_of(form)
    try:
        confirmation = _Confirmation.read(form)
        if (mapping := typed.get("mapping")) is None:
            shown = upload.draft
            upload.draft = _redrafted(upload, typed, confirmation.currency)
            for name in shown.columns.keys() | upload.draft.columns.keys():
                if shown.columns.get(name) != upload.draft.columns.get(name):
                    # They were chosen for another of the file's columns.
                    stale = (
                        f"per.{name}",
                        f"unit.{name}",
                        *(box.field for box in answer_boxes(shown.mapping, name)),
                    )
                    typed = {field: text for field, text in typed.items() if field not in stale}
            if not set(upload.draft.notes) <= set(shown.notes):
                return _mapping_page(upload, typed, new_guesses=True)
            mapping = _corrected(upload.draft, typed)
        rates = upload.project.units_per_usd | confirmation.units_per_usd()
        project = upload.project.model_copy(update={"units_per_usd": rates})
        rules = Source("the mapping", mapping.encode(errors="replace"))
        survey = open_survey(upload.source, rules, project, skip_bad_rows=confirmation.skip_bad_rows)
    except InputError as error:
        return _mapping_page(upload, typed, error.problems)
    row = keep_survey(service.store, survey, project, rules.text())
    held.forget(id)
    return go_to(f"/surveys/{row.id}")


def _redrafted(upload: Held, typed: Mapping[str, str], currency: str | None) -> MappingDraft:
    draft = upload.draft
    headers = {str(place): header for place, header in enumerate(draft.headers)}
    chosen = {name: headers.get(typed[f"column.{name}"]) for name in COLUMNS if f"column.{name}" in typed}
    unchanged = all(header == draft.columns.get(name) for name, header in chosen.items())
    if unchanged and currency == draft.mapping.currency:
        return draft
    # Clearing a guessed currency says dollars. A box that was always empty says nothing.
    return suggest_mapping(upload.source, chosen, currency=currency or (draft.mapping.currency and "USD"))


def _corrected(draft: MappingDraft, typed: Mapping[str, str]) -> str:
    """The draft's text, or where the user has changed a period, a unit or an answer's meaning, a new one."""
    mapping = draft.mapping.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    as_drafted = deepcopy(mapping)
    for name in draft.mapping.columns:
        if answers := corrected_answers(draft.mapping, name, typed):
            mapping["columns"][name]["answers"] |= answers
    for name, header in draft.columns.items():
        period, unit = typed.get(f"per.{name}"), typed.get(f"unit.{name}")
        if period and (period != _period(draft, name) or unit):
            rule = mapping.setdefault("columns", {}).setdefault(name, {"header": header})
            rule["per"] = period
            rule.pop("days", None)
            if unit in _METER_UNITS:
                rule["scale"] = _METER_UNITS[unit]
    return draft.toml if mapping == as_drafted else tomli_w.dumps(mapping)
