"""Drafting one column: the answers that need explaining, and its units."""

import re
from dataclasses import dataclass, field

import numpy as np

from data_contracts.survey.amounts import holds_geopoints, midpoint
from data_contracts.survey.answers import NO_ANSWER_CODES, Answers, BadAnswerError, answer_key
from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.survey.drafting.answers import guess_amount, guess_choice
from data_contracts.survey.drafting.hints import mentions, period_in
from data_contracts.survey.mapping import Answer, Period, period_of
from data_contracts.survey.questionnaire import PACKAGES
from data_contracts.tables import Table, fold
from data_contracts.tables.numbers import parse_number
from data_contracts.tables.words import is_unknown, yes_or_no

MAX_ANSWERS = 200


@dataclass
class DraftColumn:
    header: list[str]
    answers: dict[str, Answer] = field(default_factory=dict)
    has: dict[str, str] = field(default_factory=dict)
    counts: dict[str, str] = field(default_factory=dict)
    per: Period | None = None
    scale: float = 1.0
    checks: list[str] = field(default_factory=list)  # What the user should confirm.
    others: list[str] = field(default_factory=list)  # Other headers that could be meant.


def distinct_answers(table: Table, header: str) -> dict[str, int]:
    """A column's commonest answers, each with its number of rows."""
    counts = table.cells[header].value_counts().head(20_000)
    answers = zip(counts.index.tolist(), counts.tolist(), strict=True)
    codes = set(map(str, NO_ANSWER_CODES))
    return {text: rows for text, rows in answers if not is_unknown(text) and text not in codes}


def list_parts(answers: Answers, text: str) -> list[tuple[str, str | None]]:
    """The entries of a cell, each with what the reader makes of it: None where it would refuse."""
    parts: list[tuple[str, str | None]] = []
    for part in [text] if answers.spec.kind is Kind.CHOICE else re.split(r"[;,|\n]", text):
        try:
            if answers.spec.kind is Kind.CHOICE:
                parts.append((part, answers.choice(part) or ""))
            else:
                parts += [(name, name) for name in answers.items(part) or ()]
        except BadAnswerError:
            words = part.split()
            is_joined = answers.spec.kind is not Kind.CHOICE and all(
                "_" in word or word.isdigit() or answers.lookup(word) for word in words
            )
            parts += [(word, answers.lookup(word)) for word in (words if is_joined else [part.strip()])]
    return parts


def draft_column(table: Table, name: str, header: str, boxes: dict[str, str]) -> DraftColumn:
    draft = DraftColumn([header])
    kind = COLUMNS[name].kind if name in COLUMNS else Kind.TEXT
    if kind is Kind.TEXT or (not boxes and holds_geopoints(table.cells[header])):
        return draft
    texts = list(boxes.values() if boxes else distinct_answers(table, header))
    guesses: dict[str, Answer] = {}
    if kind in (Kind.NUMBER, Kind.MONEY):
        guesses = _amounts(name, texts)
        _units(draft, name, header, texts)
    elif kind is Kind.YES_NO:
        guesses = {text: _flag(text, texts) for text in texts if yes_or_no(text) is None}
    else:
        answers = Answers(name)
        for text in texts:
            parts = [(text, answers.lookup(text))] if boxes else list_parts(answers, text)
            strange = [part for part, answer in parts if answer not in (*answers.spec.choices, "none", "")]
            guesses |= {
                part: guess_choice(answers, part)
                for part in strange
                if part not in guesses and not is_unknown(part)
            }
            if len(guesses) > MAX_ANSWERS:
                break
    spellings = {answer_key(text): text for text in reversed(guesses)}
    draft.answers = {text: guesses[text] for text in guesses if spellings[answer_key(text)] == text}
    draft.answers = dict(list(draft.answers.items())[:MAX_ANSWERS])
    if draft.answers:
        draft.checks.append("The meanings of the answers are guesses.")
    if any(answer == "" for answer in draft.answers.values()):
        draft.checks.append(
            'Answers set to "" were not understood, and count as no answer until you fill them in.'
        )
    return draft


def _flag(text: str, texts: list[str]) -> Answer:
    if text == "2" and set(texts) <= {"1", "2"}:
        return False
    if mentions(text, "no_|not_|non_|rent|tenant|locataire"):
        return False
    return True if mentions(text, "yes_|own|has_|have_|proprie") else ""


def _amounts(name: str, texts: list[str]) -> dict[str, Answer]:
    understood = {"none", "nothing", "nil", *map(fold, PACKAGES)}
    worded = [text for text in texts if not parse_number(text) and fold(text) not in understood]
    if name in ("latitude", "longitude"):
        return {}
    guesses: dict[str, Answer] = {}
    for text in worded:
        guess = guess_amount(text)
        if (
            guess is not None
            and not isinstance(guess, str)
            and name == "months_connected"
            and mentions(text, "year")
        ):
            guess = (guess[0] * 12, guess[1] * 12) if isinstance(guess, tuple) else guess * 12
        guesses[text] = "" if guess is None else guess
    # Bands read best in order.
    return dict(sorted(guesses.items(), key=lambda pair: np.nan_to_num(midpoint(pair[1]), nan=np.inf)))


def _units(draft: DraftColumn, name: str, header: str, texts: list[str]) -> None:
    if ours := period_of(name):
        theirs = period_in(header)
        draft.per = theirs if theirs != ours else None
        if theirs is None:
            draft.checks.append(
                f'The amounts are taken to be for a {ours}. If not, add a line such as per = "week".'
            )
    if name.startswith("kwh") and mentions(header, "wh_"):
        draft.scale = 0.001
    if name == "months_connected" and mentions(header, "year") and all(map(parse_number, texts)):
        draft.scale = 12
