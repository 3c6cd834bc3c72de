"""The meanings that a draft guessed for a column's answers, as boxes that a person can correct."""

from collections.abc import Mapping
from dataclasses import dataclass

from data_contracts.errors import InputError, Problem
from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.survey.mapping import Answer, SurveyMapping
from serving.http.pages.forms import typed_text


@dataclass(frozen=True)
class AnswerBox:
    field: str
    theirs: str
    guess: str
    choices: tuple[str, ...]
    """Empty where the meaning is a number, or a band."""


def answer_boxes(mapping: SurveyMapping, name: str) -> list[AnswerBox]:
    if name not in mapping.columns or name not in COLUMNS:
        return []
    column = COLUMNS[name]
    choices = {Kind.YES_NO: ("yes", "no"), Kind.APPLIANCES: ("none", *column.choices)}.get(
        column.kind, column.choices
    )
    boxes = []
    for number, (theirs, ours) in enumerate(mapping.columns[name].answers.items()):
        guess = _as_text(ours)
        offered = tuple(filter(None, dict.fromkeys([*choices, guess]))) if choices else ()
        boxes.append(AnswerBox(f"answer.{name}.{number}", theirs, guess, offered))
    return boxes


def corrected_answers(mapping: SurveyMapping, name: str, typed: Mapping[str, str]) -> dict[str, Answer]:
    return {
        box.theirs: _as_answer(name, box.theirs, text)
        for box in answer_boxes(mapping, name)
        if (text := typed.get(box.field, box.guess).strip()) != box.guess
    }


def _as_text(answer: Answer) -> str:
    if isinstance(answer, bool):
        return "yes" if answer else "no"
    return " to ".join(map(typed_text, answer)) if isinstance(answer, tuple) else typed_text(answer)


def _as_answer(name: str, theirs: str, text: str) -> Answer:
    kind = COLUMNS[name].kind
    if not text or kind not in (Kind.NUMBER, Kind.MONEY):
        return text == "yes" if text and kind is Kind.YES_NO else text
    try:
        low, *high = map(float, text.split(" to ", 1))
    except ValueError:
        fix = "Write a number with no commas, or a band such as 500 to 1000."
        raise InputError(Problem("This is not an amount", fix, key=theirs, value=text)) from None
    return (low, high[0]) if high else low
