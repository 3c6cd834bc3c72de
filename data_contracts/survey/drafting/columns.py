"""Drafting one column: the answers that need explaining, and its units."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from data_contracts.remedies import Remedy
from data_contracts.survey.amounts import holds_geopoints, midpoint
from data_contracts.survey.answers import NO_ANSWER_CODES, Answers, answer_key
from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.survey.drafting.answers import guess_amount, guess_choice, guess_flag, list_parts
from data_contracts.survey.drafting.hints import FILLERS, wording_of
from data_contracts.survey.flags import code_in, codes_in, worded_flag
from data_contracts.survey.mapping import Answer, period_of
from data_contracts.survey.phrases import YEARLY, Period, mentions, question_in, span_in, without
from data_contracts.survey.questionnaire import PACKAGES
from data_contracts.tables import Table, fold
from data_contracts.tables.numbers import parse_number
from data_contracts.tables.words import is_unknown, listed

MAX_ANSWERS = 200
_PERIOD_HEADER = "period|frequen|freq_|unit|basis|per_$|interval|time_|kipindi|muda_"
_CODE_TEXTS = frozenset(map(str, NO_ANSWER_CODES))


@dataclass
class DraftColumn:
    """What a draft says of one of our columns."""

    header: list[str] | None  # None for a column that only a roster fills.
    answers: dict[str, Answer] = field(default_factory=dict)
    has: dict[str, str] = field(default_factory=dict)
    counts: dict[str, str] = field(default_factory=dict)
    no: list[int] = field(default_factory=list)
    per: Period | None = None
    days: float | None = None
    per_header: str | None = None
    scale: float = 1.0
    evidence: str = ""
    checks: list[str] = field(default_factory=list)  # What the user should confirm.
    others: list[str] = field(default_factory=list)  # Other headers that could be meant.


def distinct_answers(table: Table, header: str) -> dict[str, int]:
    """A column's commonest answers, each with its number of rows."""
    counts = table.cells[header].value_counts().head(20_000)
    answers = zip(counts.index.tolist(), counts.tolist(), strict=True)
    return {text: rows for text, rows in answers if not is_unknown(text) and text not in _CODE_TEXTS}


def draft_column(table: Table, name: str, header: str, boxes: Mapping[str, str]) -> DraftColumn:
    """The answers and units of the column, or the question of tick `boxes`, that fills one of ours."""
    draft = DraftColumn([header])
    kind = COLUMNS[name].kind if name in COLUMNS else Kind.TEXT
    if kind is Kind.TEXT or (not boxes and holds_geopoints(table.cells[header])):
        return draft
    texts = list(boxes.values() if boxes else distinct_answers(table, header))
    if kind in (Kind.NUMBER, Kind.MONEY):
        _units(draft, table, name, header, texts)
        _set_answers(draft, _amounts(name, texts))
    elif kind is Kind.YES_NO:
        worded = [text for text in texts if code_in(text) is None and worded_flag(text) is None]
        _set_answers(draft, {text: guess_flag(text) for text in worded})
        if 2 in (codes := codes_in(texts)) and codes <= {1, 2}:
            draft.no = [2]
            draft.checks.append("1 is read as yes, and 2 as no.")
    else:
        explain_choices(draft, name, texts, are_labels=bool(boxes))
    return draft


def explain_choices(draft: DraftColumn, name: str, texts: Iterable[str], *, are_labels: bool) -> None:
    """Guess at the answers that the reader does not know. A strange appliance keeps its name."""
    answers = Answers(name)
    guesses: dict[str, Answer] = {}
    kept: dict[str, None] = {}
    for text in texts:
        for part, answer in list_parts(answers, text, is_label=are_labels):
            if (
                answer not in (*answers.spec.choices, "none", "")
                and part not in guesses
                and not is_unknown(part)
            ):
                if (guess := guess_choice(answers, part)) or answer is None:
                    guesses[part] = guess
                else:
                    kept[part] = None
        if len(guesses) + len(kept) > MAX_ANSWERS:
            break
    _set_answers(draft, guesses)
    if kept:
        draft.checks.append(
            f"These are not in the catalogue, and keep their names: {listed(kept, len(kept), 40)}. Under "
            "answers, "
            'give each one of ours, or "none" if it uses no electricity.'
        )


def _set_answers(draft: DraftColumn, guesses: Mapping[str, Answer]) -> None:
    spellings = {answer_key(text): text for text in reversed(list(guesses))}
    chosen = [text for text in guesses if spellings[answer_key(text)] == text][:MAX_ANSWERS]
    draft.answers |= {text: guesses[text] for text in chosen}
    if draft.answers:
        draft.checks.append("The meanings of the answers are guesses.")
    if "" in draft.answers.values():
        draft.checks.append(Remedy.FILL_ANSWERS.value)


def _amounts(name: str, texts: list[str]) -> dict[str, Answer]:
    if name in ("latitude", "longitude"):
        return {}
    understood = {"none", "nothing", "nil", *map(fold, PACKAGES)}
    guesses: dict[str, Answer] = {}
    for text in (text for text in texts if not parse_number(text) and fold(text) not in understood):
        guess = guess_amount(text)
        if guess is not None and name == "months_connected" and span_in(re.sub(r"\d", "", text)) == "year":
            guess = (guess[0] * 12, guess[1] * 12) if isinstance(guess, tuple) else guess * 12
        guesses[text] = "" if guess is None else guess
    # Bands read best in order.
    return dict(sorted(guesses.items(), key=lambda pair: np.nan_to_num(midpoint(pair[1]), nan=np.inf)))


def _units(draft: DraftColumn, table: Table, name: str, header: str, texts: list[str]) -> None:
    wording = question_in(wording_of(table, header, name))
    if ours := period_of(name):
        theirs = span_in(wording) or span_in(question_in(header))
        if isinstance(theirs, float):
            draft.days = theirs
        elif theirs != ours:
            draft.per = theirs
        if theirs is None and (stated := _period_column(table, header)):
            draft.per_header = stated
            draft.checks.append(
                f"Each row's span of time is read from {stated}. Explain any codes under per_answers."
            )
        elif theirs is None:
            draft.checks.append(f"The amounts are taken to be for a {ours}. {Remedy.SET_PERIOD}")
    if name.startswith("kwh") and mentions(wording, "wh_"):
        draft.scale = 0.001
    if name == "months_connected" and mentions(wording, YEARLY) and all(map(parse_number, texts)):
        draft.scale = 12


def _period_column(table: Table, header: str) -> str | None:
    """The column beside an amount that says what span of time it covers."""
    place, own_words = table.headers.index(header), set(without(header, FILLERS))
    for other in table.headers[place + 1 : place + 2] + table.headers[max(place - 1, 0) : place]:
        wording, texts = table.labels.get(other) or question_in(other), list(distinct_answers(table, other))
        is_about_it = set(without(wording, f"{_PERIOD_HEADER}|{FILLERS}|often|pay")) <= own_words
        if 0 < len(texts) < 12 and is_about_it:
            are_spans = sum(span_in(text) is not None for text in texts) > len(texts) / 2
            if are_spans or (mentions(wording, _PERIOD_HEADER) and len(codes_in(texts)) == len(texts)):
                return other
    return None
