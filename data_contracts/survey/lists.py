"""Several-answer questions, as a joined column, tick boxes, counts, or any mix of them."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from data_contracts.results import Ints
from data_contracts.survey.answers import (
    NO_ANSWER_CODES,
    Answers,
    BadAnswerError,
    Items,
    add_item,
    merge,
    whole_count,
)
from data_contracts.survey.cells import Objects, objects, parse_distinct
from data_contracts.survey.columns import APPLIANCE_NAMES, Kind
from data_contracts.survey.headers import Headers, names_for
from data_contracts.survey.mapping import ColumnMapping
from data_contracts.survey.questionnaire import count_question
from data_contracts.tables import Table, fold
from data_contracts.tables.numbers import parse_number
from data_contracts.tables.words import is_unknown, yes_or_no

Part = tuple[Ints, list[Items | None]]
"""One account of every row's list: the row's place among the distinct lists, and those lists."""


def read_list(
    headers: Headers,
    column: str,
    mapping: ColumnMapping,
    missing: tuple[str, ...],
    rosters: Iterable[Part] = (),
) -> Objects | None:
    answers, table = Answers(column, mapping), headers.table
    parts = list(rosters)
    if "header" in mapping.model_fields_set or mapping.has or mapping.counts:
        for name in mapping.header:
            found = _question(headers, answers, (name,), missing)
            if not found:
                headers.require(name, column)
            parts += found
    else:
        parts += _question(headers, answers, names_for(column), missing)
    counted = {
        header: item for item, name in mapping.counts.items() if (header := headers.require(name, column))
    }
    if column == "appliances_owned" and parts:
        counted |= {
            header: item for item in APPLIANCE_NAMES if (header := headers.find(*count_question(item)))
        }
    ticked = {header: item for item, name in mapping.has.items() if (header := headers.require(name, column))}
    for header, item in (ticked | counted).items():
        parse = partial(_tick, answers.lookup(item) or fold(item), header in counted)
        parts.append(parse_distinct(table, header, parse, missing))
    if not parts:
        return None
    codes, lists = _merged(parts)
    return objects([answers.stored(items) for items in lists])[codes]


def _question(
    headers: Headers, answers: Answers, names: tuple[str, ...], missing: tuple[str, ...]
) -> list[Part]:
    joined = headers.find(*names)
    boxes = dict(_underscored(headers, answers, names)) | headers.tick_boxes(*names)
    boxes = {header: answer for header, answer in boxes.items() if _holds_ticks(headers.table, header)}
    headers.used.update(boxes)
    table = headers.table
    parts = [
        parse_distinct(table, header, partial(_box, answers, answer), missing)
        for header, answer in boxes.items()
    ]
    if joined is None:
        return parts
    if not parts:
        return [parse_distinct(table, joined, answers.items, missing)]
    # Labels with spaces make the joined column ambiguous, so it only serves rows with no tick boxes.
    codes, lists = _merged(parts)
    unanswered = np.array([items is None for items in lists])[codes]
    table.cells[joined] = table.cells[joined].where(unanswered, "")
    return [(codes, lists), parse_distinct(table, joined, answers.items, missing)]


def _underscored(headers: Headers, answers: Answers, names: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    """Tick boxes named `question_answer`, as statistics packages rename them."""
    for header in headers.table.headers:
        for name in map(fold, names):
            answer = fold(header).removeprefix(f"{name}_")
            if answer != fold(header) and answers.lookup(answer):
                yield header, answer


def _holds_ticks(table: Table, header: str) -> bool:
    """Not so the free text that follows "other"."""
    texts = [text for text in table.cells[header].unique()[:50].tolist() if not is_unknown(text)]
    return not texts or any(yes_or_no(text) is not None or text.isdigit() for text in texts)


def _box(answers: Answers, answer: str, text: str) -> Items | None:
    items = _tick("ticked", False, text)
    if not items:
        return items
    if answers.lookup(answer) is None and is_unknown(answer):
        return None
    named: Items = {}
    add_item(named, answers.item(answer), items["ticked"] if answers.spec.kind is Kind.APPLIANCES else None)
    return named


def _tick(item: str, is_count: bool, text: str) -> Items | None:
    items: Items = {}
    number, flag = parse_number(text), yes_or_no(text)
    if number and number.with_point in NO_ANSWER_CODES:
        return None
    if number and (is_count or flag is None):
        add_item(items, item, whole_count(number.with_point))
    elif flag is not None or fold(text) == "none":
        add_item(items, item, None if flag else 0)
    elif is_unknown(text):
        return None
    else:
        raise BadAnswerError("This is neither yes, no nor a count", "Correct it, or leave it blank.")
    return items


def _merged(parts: list[Part]) -> Part:
    codes, lists = parts[0]
    for more_codes, more in parts[1:]:
        codes, pairs = pd.factorize(codes * len(more) + more_codes)
        lists = [merge((lists[pair // len(more)], more[pair % len(more)])) for pair in pairs.tolist()]
    return codes, lists
