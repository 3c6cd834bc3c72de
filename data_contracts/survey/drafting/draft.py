"""Choosing a header for each of our columns."""

import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from data_contracts.errors import InputError, Problem, suggest
from data_contracts.results import Result
from data_contracts.settings import validate_settings
from data_contracts.source import SourceLike, open_source
from data_contracts.survey.amounts import find_coordinate, holds_geopoints
from data_contracts.survey.answers import Answers
from data_contracts.survey.columns import COLUMNS, EXTRA_PREFIX, Kind
from data_contracts.survey.currencies import MONEY_COLUMNS
from data_contracts.survey.drafting.answers import guess_amount
from data_contracts.survey.drafting.columns import DraftColumn, distinct_answers, draft_column, list_parts
from data_contracts.survey.drafting.hints import header_score, mentions
from data_contracts.survey.drafting.writing import mapping_toml
from data_contracts.survey.exports import PLANNED, SurveyFile
from data_contracts.survey.headers import names_for
from data_contracts.survey.mapping import SurveyMapping
from data_contracts.tables import Dialect, Table, fold
from data_contracts.tables.numbers import CURRENCY_SIGNS, parse_number
from data_contracts.tables.words import yes_or_no

_SAMPLE_ROWS = 2_000
_APPLIANCE_COLUMNS = ("appliances_owned", "appliances_planned")
_ABOUT_AN_ITEM = re.compile(
    r"(do|does|you|the|household|hh|own|owns|owned|has|have|a|an|any|number|no|num|n|of|how|many|count|qty|appliances?"
    rf"|to|buy|like|({PLANNED.pattern})\w*)"
)


class MappingDraft(Result):
    """A mapping guessed from a file's headers and values."""

    headers: list[str]
    """The file's questions, any of which a column can come from."""
    columns: dict[str, str]
    """Our columns that were found, each with its header."""
    notes: list[str]
    """The guesses that the user should confirm."""
    mapping: SurveyMapping
    toml: str
    """The same mapping as a commented file."""


def draft_mapping(
    source: SourceLike,
    chosen: Mapping[str, str | None] | None = None,
    *,
    currency: str | None = None,
    dialect: Dialect | None = None,
) -> MappingDraft:
    """`chosen` settles some of our columns: each gets that header, or with None is left empty."""
    file = SurveyFile(open_source(source), SurveyMapping(file=dialect or Dialect()))
    file.drop_rejected()
    questions = _questions(file)
    chosen = dict(chosen or {})
    _check_choices(chosen, questions, file.table.name)
    picked, others = _pick_headers(file, questions, chosen)
    drafts = {
        name: draft_column(file.table, name, header, questions[header]) for name, header in picked.items()
    }
    for name, draft in drafts.items():
        draft.others = others.get(name, [])
    taken = {header for question in picked.values() for header in (question, *questions[question])}
    items = _item_columns(
        file.table, [header for header in questions if header not in taken and not questions[header]]
    )
    drafts |= {name: draft for name, draft in items.items() if name not in drafts and name not in chosen}
    drafts |= {
        name: DraftColumn([]) for name, header in chosen.items() if not header and _as_named(file, name)
    }
    taken |= {header for draft in drafts.values() for header in (*draft.has.values(), *draft.counts.values())}
    unused = [header for header in file.headers.ignored() if header in questions and header not in taken]
    money = [picked[name] for name in MONEY_COLUMNS if name in picked]
    drafts = {name: drafts[name] for name in dict.fromkeys([*COLUMNS, *drafts]) if name in drafts}
    toml, notes = mapping_toml(
        drafts,
        currency=currency.upper() if currency else _currency(file.table, money),
        ask_currency=bool(money) and not currency and "currency" not in picked,
        dialect=file.mapping.file,
        decimal=None if file.mapping.file.decimal else _decimal_mark(file.table, picked),
        unused=unused,
    )
    mapping = validate_settings(tomllib.loads(toml), SurveyMapping)
    return MappingDraft(headers=list(questions), columns=picked, notes=notes, mapping=mapping, toml=toml)


def _questions(file: SurveyFile) -> dict[str, dict[str, str]]:
    """Each header with its tick boxes, which stand under their question whether or not it has a column."""
    questions: dict[str, dict[str, str]] = {}
    for header in file.table.headers:
        if question := file.headers.question_of(header):
            questions.setdefault(question, {})[header] = header[len(question) + 1 :].strip()
        else:
            questions.setdefault(header, {})
    return questions


def _check_choices(chosen: Mapping[str, str | None], questions: Mapping[str, object], name: str) -> None:
    problems = [
        Problem("This is not a survey column", suggest(column, COLUMNS), value=column)
        for column in chosen
        if column not in COLUMNS and not column.startswith(EXTRA_PREFIX)
    ]
    problems += [
        Problem("The file has no such column", "Choose one of its headers.", name, column=header)
        for header in chosen.values()
        if header and header not in questions
    ]
    if problems:
        raise InputError(problems)


def _as_named(file: SurveyFile, column: str) -> str | None:
    """The header that the reader finds with no mapping."""
    header = file.headers.find(*names_for(column))
    if header is None and column in ("latitude", "longitude"):
        return find_coordinate(file.headers, column)
    boxes = file.headers.tick_boxes(*names_for(column))
    return header or next(filter(None, map(file.headers.question_of, boxes)), None)


def _pick_headers(
    file: SurveyFile, questions: dict[str, dict[str, str]], chosen: Mapping[str, str | None]
) -> tuple[dict[str, str], dict[str, list[str]]]:
    """The likeliest pairs first, each header once; and the runners-up."""
    picked = {name: header for name, header in chosen.items() if header}
    for name in COLUMNS:
        header = None if name in chosen else _as_named(file, name)
        if header in questions and header not in chosen.values():
            picked[name] = str(header)
    sample = replace(file.table, cells=file.table.cells.head(_SAMPLE_ROWS))
    free = set(file.headers.ignored()) | {question for question, boxes in questions.items() if boxes}
    scored = [
        (score, name, header)
        for header in questions
        if header in free and header not in picked.values() and not fold(header).startswith(EXTRA_PREFIX)
        for name in COLUMNS
        if name not in picked
        and name not in chosen
        and (score := _score(sample, name, header, questions[header]))
    ]
    scored.sort(key=lambda entry: -entry[0])
    for _, name, header in scored:
        if name not in picked and header not in picked.values():
            picked[name] = header
    others: dict[str, list[str]] = {}
    for _, name, header in scored:
        if header not in picked.values():
            others.setdefault(name, []).append(header)
    return {name: picked[name] for name in (*COLUMNS, *chosen) if name in picked}, others


def _score(table: Table, name: str, header: str, boxes: dict[str, str]) -> float:
    """How well the header's words and its values both fit our column. 0 rules it out."""
    kind, words = COLUMNS[name].kind, header_score(header, name)
    by_values = kind in (Kind.CHOICE, Kind.CHOICES) or name == "appliances_owned"
    if not (words or by_values) or (boxes and kind not in (Kind.CHOICES, Kind.APPLIANCES)):
        return 0.0
    counts = Counter(boxes.values()) if boxes else Counter(distinct_answers(table, header))
    if not counts:
        return 0.0
    if kind in (Kind.CHOICE, Kind.CHOICES, Kind.APPLIANCES):
        return _choice_score(name, header, words, counts)
    if kind is Kind.TEXT:
        distinct_share = len(counts) / counts.total()
        if name == "customer_id":
            return words if distinct_share > 0.7 else 0.0
        return 0.0 if holds_geopoints(table.cells[header]) else words + (1 - distinct_share) / 4
    if kind is Kind.YES_NO:
        return words if len(counts) <= 6 else 0.0
    spec = COLUMNS[name]
    fitting = sum(rows for text, rows in counts.items() if _is_amount(text, spec.maximum))
    return words + fitting / counts.total() / 2 if fitting >= counts.total() / 2 else 0.0


def _is_amount(text: str, maximum: float) -> bool:
    if number := parse_number(text):
        return min(number.with_point, number.with_comma) <= maximum
    return guess_amount(text) is not None or fold(text) in ("none", "nothing")


def _choice_score(name: str, header: str, words: float, counts: Counter[str]) -> float:
    answers = Answers(name)
    found: Counter[str] = Counter()
    for text, rows in counts.most_common(100):
        for _, answer in list_parts(answers, text):
            found[answer or ""] += rows
    ours = {answer for answer in found if answer in answers.spec.choices} - {"none", "other"}
    share = sum(found[answer] for answer in ours) / max(1, found.total() - found["none"])
    if words and name in _APPLIANCE_COLUMNS:
        is_coded = all(re.fullmatch(r"[\d ;,]+", text) for text in counts) and not all(
            map(str.isdigit, counts)
        )
        return words + share if ours or is_coded else 0.0
    if words:
        is_flag = all(yes_or_no(text) is not None and not text.isdigit() for text in counts)
        return 0.0 if is_flag else words + share
    is_other_list = name == "appliances_owned" and mentions(header, f"{PLANNED.pattern}|add|buy|bought")
    return share if share >= 0.6 and len(ours) > 1 and not is_other_list else 0.0


def _item_columns(table: Table, headers: list[str]) -> dict[str, DraftColumn]:
    """Appliances that each have a column of their own, such as "Has TV" or "Number of fans"."""
    answers = Answers("appliances_owned")
    drafts: dict[str, DraftColumn] = {}
    for header in headers:
        words = fold(header.rpartition("/")[2]).split("_")
        item = answers.lookup("_".join(word for word in words if not _ABOUT_AN_ITEM.fullmatch(word)))
        if item in (None, "none", "other"):
            continue
        texts = list(distinct_answers(table, header))
        are_flags = all(yes_or_no(text) is not None for text in texts) and not mentions(
            header, "num|how_many|count"
        )
        # A longer number under "Phone" is one to ring, and must not be read at all.
        if texts and (are_flags or all(re.fullmatch(r"\d{1,3}|-.*", text) for text in texts)):
            draft = drafts.setdefault(_APPLIANCE_COLUMNS[bool(PLANNED.search(fold(header)))], DraftColumn([]))
            (draft.has if are_flags else draft.counts).setdefault(str(item), header)
    return drafts


def _currency(table: Table, money: list[str]) -> str | None:
    """The currency that the money's headers and answers name most, as in "Income (KSh)" or "0_200_nkes"."""
    texts = [*money, *(text for header in money for text in list(distinct_answers(table, header))[:100])]
    words = [word for text in texts for word in re.findall(r"[a-z]+\$?|[^\w\s]", text.lower())]
    named = Counter(CURRENCY_SIGNS.get(word) or CURRENCY_SIGNS.get(word.removeprefix("n")) for word in words)
    return next((code for code, _ in named.most_common() if code), None)


def _decimal_mark(table: Table, picked: Mapping[str, str]) -> tuple[str, str] | None:
    """A guess and the number that needs it, where the file leaves 1,234 open."""
    for name, header in picked.items():
        if COLUMNS.get(name) and COLUMNS[name].kind in (Kind.NUMBER, Kind.MONEY) and header in table.cells:
            probe = replace(table, problems=[], warnings=[], bad_rows=set(), can_skip=True)
            probe.numbers(header)
            if not probe.can_skip and name not in ("latitude", "longitude"):
                example = str(probe.problems[0].value)
                is_thousands = COLUMNS[name].kind is Kind.MONEY  # Money is rarely in thousandths.
                return "." if ("," in example) == is_thousands else ",", example
    return None
