"""Tick boxes: a column for each answer of a question, holding a tick, a code, a label or a count."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Literal

import numpy as np

from data_contracts.survey.answers import Answers, BadAnswerError, Items, add_item, answer_key, whole_count
from data_contracts.survey.cells import Part, merged_parts, parse_distinct
from data_contracts.survey.columns import Kind
from data_contracts.survey.flags import UNKNOWN_CODES, Codes, code_in, codes_in, distinct_texts, worded_flag
from data_contracts.survey.phrases import mentions
from data_contracts.tables import Table, fold
from data_contracts.tables.words import is_unknown, listed

Coding = Literal["ticks", "one_and_two", "counts"]
_FREE_TEXT = "specif|precis|especif|explain|describe|taja|text"
_NOT_TICKED = re.compile("(no_to|not)_")
_NOTES: dict[Coding, str] = {
    "ticks": "each holds its answer's code, which was read as a tick and not as a count",
    "one_and_two": "1 was read as yes and 2 as no",
    "counts": "the numbers were read as counts",
}


def holds_ticks(table: Table, header: str, label: str) -> bool:
    """Whether a column is a tick box for `label`, and not the free text that follows "other"."""
    texts = distinct_texts(table, header)
    words = [text for text in texts if code_in(text) is None and worded_flag(text) is None]
    words = [text for text in words if not _NOT_TICKED.match(fold(text))]
    if mentions(label, _FREE_TEXT) and words:
        return False
    return len(words) < len(texts) / 2 or len(set(map(fold, words))) <= 1


def read_boxes(table: Table, boxes: Mapping[str, str], answers: Answers, codes: Codes) -> Part:
    """Each row's ticked answers. `boxes` are the headers, each with the answer that it ticks."""
    own = dict.fromkeys(map(answer_key, codes.yes), True) | dict.fromkeys(map(answer_key, codes.no), False)
    numbers = {header: codes_in(distinct_texts(table, header, codes.missing)) for header in boxes}
    coding: Coding = "ticks"
    if any(code > 1 and str(code) not in own for found in numbers.values() for code in found):
        coding = _coding(table, boxes, numbers)
        if coding != "counts" or answers.spec.kind is Kind.APPLIANCES:
            table.warnings.append(f"In the tick boxes {listed(boxes, len(boxes), 3)}, {_NOTES[coding]}.")
    return merged_parts(
        [
            parse_distinct(table, header, partial(_box, answers, label, coding, own), codes.missing)
            for header, label in boxes.items()
        ]
    )


def _coding(table: Table, boxes: Mapping[str, str], numbers: Mapping[str, set[int]]) -> Coding:
    """What the numbers above 1 mean, judged over all the boxes of a question."""
    ticks = {header: found - {0} for header, found in numbers.items() if found - {0}}
    everything = set().union(*numbers.values())
    filled = (table.cells[list(ticks)] != "").to_numpy(dtype=bool).sum(axis=1)
    # Whoever codes no as 2 fills in every box.
    part_filled_share = np.mean(filled[filled > 0] < len(ticks))
    if all(found == {code_in(boxes[header])} for header, found in ticks.items()):
        return "ticks"
    if everything <= {1, 2} and part_filled_share == 0:
        return "one_and_two"
    if all(len(found) == 1 for found in ticks.values()) and len(everything - {0}) == len(ticks):
        return "ticks"
    if everything <= {1, 2} and part_filled_share < 0.2:
        return "one_and_two"
    if everything <= {1, 2} or (
        0 not in everything and everything <= {1, 2, 3, 7, 8, 9} and not part_filled_share
    ):
        table.refuse(
            "These tick boxes could hold counts, or codes for yes and no",
            "In a mapping file, give this column yes = [1], no = [2] and any other code under missing; "
            "or name the boxes under counts.",
            column=next(header for header, found in ticks.items() if max(found) > 1),
        )
    return "counts"


def _box(answers: Answers, label: str, coding: Coding, own: Mapping[str, bool], text: str) -> Items | None:
    code, count = code_in(text), None
    if (ticked := own.get(answer_key(text))) is not None:
        pass
    elif fold(text) == fold(label) and code != 0:
        ticked = True
    elif is_unknown(text) or code in UNKNOWN_CODES:
        return None
    elif code is not None:
        ticked = whole_count(code) > 0 and not (coding == "one_and_two" and code == 2)
        count = code if coding == "counts" and answers.spec.kind is Kind.APPLIANCES else None
    elif (ticked := worded_flag(text)) is None:
        if not any(map(str.isalpha, text)):
            raise BadAnswerError("This is neither yes, no nor a count", "Correct it, or leave it blank.")
        if answers.lookup(label) is None and answers.lookup(text) is not None:
            label = text  # The box is named by a code, and holds the label.
        ticked = answers.lookup(text) is not None or not _NOT_TICKED.match(fold(text))
    if ticked and answers.lookup(label) is None and is_unknown(label):
        return None
    items: Items = {}
    for name in answers.names(label) if ticked else ():
        add_item(items, name, count)
    return items
