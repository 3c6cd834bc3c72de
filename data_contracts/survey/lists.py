"""Several-answer questions, as a joined column, tick boxes, counts, or any mix of them."""

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from data_contracts.survey.answers import (
    NO_COUNT_CODES,
    Answers,
    BadAnswerError,
    Items,
    add_item,
    merge,
    whole_count,
)
from data_contracts.survey.boxes import holds_ticks, read_boxes
from data_contracts.survey.cells import Objects, Part, merged_parts, objects, parse_distinct
from data_contracts.survey.columns import APPLIANCE_NAMES
from data_contracts.survey.flags import Codes, codes_in, distinct_texts, flag_parser, worded_flag
from data_contracts.survey.headers import Headers, names_for
from data_contracts.survey.mapping import ColumnMapping
from data_contracts.survey.questionnaire import count_question
from data_contracts.tables import Table, fold
from data_contracts.tables.numbers import parse_number
from data_contracts.tables.words import is_unknown, row_list


def read_list(
    headers: Headers,
    column: str,
    mapping: ColumnMapping,
    codes: Codes,
    rosters: Iterable[Part] = (),
    in_rosters: Collection[str] = (),
) -> Objects | None:
    """Each row's list as `Survey.customers` holds it, or None if the file has no such question.

    `in_rosters` are the headers that `rosters` were read from, which must not be read again.
    """
    answers, table = Answers(column, mapping), headers.table
    parts = list(rosters)
    if "header" in mapping.model_fields_set or mapping.has or mapping.counts:
        for name in mapping.header:
            found = _question(headers, answers, (name,), codes, in_rosters)
            if not found:
                headers.require(name, column)
            parts += found
    else:
        parts += _question(headers, answers, names_for(column), codes, in_rosters)
    counted = {
        header: item for item, name in mapping.counts.items() if (header := headers.require(name, column))
    }
    if column == "appliances_owned" and parts:
        counted |= {
            header: item for item in APPLIANCE_NAMES if (header := headers.find(*count_question(item)))
        }
    ticked = {header: item for item, name in mapping.has.items() if (header := headers.require(name, column))}
    for header, item in (ticked | counted).items():
        name = answers.lookup(item) or fold(item)
        if header in counted:
            parse = partial(_count, name)
        else:
            parse = partial(_has, name, flag_parser(table, header, _with_counts(table, header, codes)))
        parts.append(parse_distinct(table, header, parse, codes.missing))
    if not parts:
        return None
    places, lists = merged_parts(parts)
    return objects([answers.stored(items) for items in lists])[places]


def _with_counts(table: Table, header: str, codes: Codes) -> Codes:
    """A column of 0, 1, 2, 3 and so on was a count all along, and says who has any."""
    found = codes_in(distinct_texts(table, header, codes.missing))
    if codes.yes or codes.no or not {0, 2} <= found or not found & {3, 4, 5, 6}:
        return codes
    table.warnings.append(
        f"In column {header}, any number above 0 was read as yes. To read how many, name it under counts."
    )
    return codes._replace(yes=tuple(str(code) for code in found if code > 0))


def _question(
    headers: Headers, answers: Answers, names: tuple[str, ...], codes: Codes, in_rosters: Collection[str]
) -> list[Part]:
    table, joined = headers.table, headers.find(*names)
    boxes = dict(_suffixed(headers, answers, names)) | headers.tick_boxes(*names)
    boxes = {
        header: label
        for header, label in boxes.items()
        if header not in in_rosters and holds_ticks(table, header, label)
    }
    headers.used.update(boxes)
    if joined is None or joined in in_rosters:
        return [read_boxes(table, boxes, answers, codes)] if boxes else []
    if not boxes:
        return [parse_distinct(table, joined, answers.items, codes.missing)]
    ticks = read_boxes(table, boxes, answers, codes)
    return [_reconciled(table, joined, ticks, answers.knowing(boxes.values()), codes)]


def _reconciled(table: Table, joined: str, ticks: Part, answers: Answers, codes: Codes) -> Part:
    """The ticked answers, and those of the joined column that have no tick."""
    places, lists = ticks
    has_ticks = np.array([bool(items) for items in lists])[places]
    cells = table.cells[joined]
    # Beside tick boxes, the joined column may hold codes or names that nothing explains.
    unread = [text for text in cells[has_ticks].unique().tolist() if not answers.can_read(text)]
    table.cells[joined] = cells.mask(has_ticks & cells.isin(unread), "")
    joined_places, joined_lists = parse_distinct(table, joined, answers.items, codes.missing)
    table.cells[joined] = cells
    places, pairs = pd.factorize(places * len(joined_lists) + joined_places)
    both, differ = [], []
    for pair in pairs.tolist():
        ticked, written = lists[pair // len(joined_lists)], joined_lists[pair % len(joined_lists)]
        if ticked and written and not ticked.keys() <= written.keys():
            # A name that we do not know may then be another word for a ticked one.
            known = {name: count for name, count in written.items() if name in answers.spec.choices}
            written = known or None
        both.append(merge((ticked, written)))
        differ.append(ticked is not None and written is not None and ticked.keys() != written.keys())
    if rows := table.cells.index[np.array(differ)[places]].tolist():
        table.warnings.append(
            f"Column {joined} and its tick boxes disagree, so an answer in either was read: {row_list(rows)}."
        )
    return places, both


def _suffixed(headers: Headers, answers: Answers, names: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    """Tick boxes named `question_answer` or `question [answer]`, as other programs write them."""
    for name in map(fold, names):
        found = {
            header: answer
            for header in headers.table.headers
            if (answer := fold(header).removeprefix(f"{name}_")) != fold(header)
        }
        if any(map(answers.lookup, found.values())):
            for header, answer in found.items():
                is_marked = header.endswith("]") or "__" in header
                if answers.lookup(answer) is not None or (is_marked and not answer.isdigit()):
                    yield header, answer


def _has(item: str, parse: Callable[[str], bool | None], text: str) -> Items | None:
    return None if (flag := parse(text)) is None else _one(item, None if flag else 0)


def _count(item: str, text: str) -> Items | None:
    if number := parse_number(text):
        return None if number.with_point in NO_COUNT_CODES else _one(item, whole_count(number.with_point))
    if (flag := worded_flag(text)) is not None:
        return _one(item, None if flag else 0)
    if is_unknown(text):
        return None
    raise BadAnswerError("This is neither yes, no nor a count", "Correct it, or leave it blank.")


def _one(item: str, count: int | None) -> Items:
    items: Items = {}
    add_item(items, item, count)
    return items
