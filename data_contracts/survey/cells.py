"""Reading a column of text by its distinct cells, which are few however long the survey is."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_contracts.results import Ints
from data_contracts.survey.answers import BadAnswerError, Items, answer_key, merge
from data_contracts.tables import Table

Objects = NDArray[np.object_]
Part = tuple[Ints, list[Items | None]]
"""One account of every row's list: the row's place among the distinct lists, and those lists."""

_MAX_KINDS_OF_PROBLEM = 200
_ANY_FAULT = ("This answer is not understood", "Check that this is the right column.")


def objects(values: Sequence[Any]) -> Objects:
    """An array of exactly these objects: numpy would unpack tuples."""
    return np.fromiter(values, dtype=object, count=len(values))


def parse_distinct(
    table: Table, header: str, parse: Callable[[str], Any], missing: Iterable[str] = ()
) -> tuple[Ints, list[Any]]:
    """Each row's place in a list of parsed cells. A bad cell is None, and is noted in the table."""
    codes, distinct = pd.factorize(table.cells[header])
    no_answer = set(map(answer_key, missing))
    parsed: list[Any] = []
    faults: dict[tuple[str, str], list[int]] = defaultdict(list)
    for index, text in enumerate(distinct.tolist()):
        try:
            parsed.append(None if no_answer and answer_key(text) in no_answer else parse(text))
        except BadAnswerError as error:
            parsed.append(None)
            has_room = error.args in faults or len(faults) < _MAX_KINDS_OF_PROBLEM
            faults[error.args if has_room else _ANY_FAULT].append(index)
    for (message, fix), indices in faults.items():
        table.report(np.isin(codes, indices), header, message, fix)
    return codes, parsed


def parse_cells(
    table: Table, header: str, parse: Callable[[str], Any], missing: Iterable[str] = ()
) -> Objects:
    """Each row's parsed cell, as in `parse_distinct`."""
    codes, parsed = parse_distinct(table, header, parse, missing)
    return objects(parsed)[codes]


def merged_parts(parts: Sequence[Part]) -> Part:
    """Several accounts of every row's list as one."""
    codes, lists = parts[0]
    for more_codes, more in parts[1:]:
        codes, pairs = pd.factorize(codes * len(more) + more_codes)
        lists = [merge((lists[pair // len(more)], more[pair % len(more)])) for pair in pairs.tolist()]
    return codes, lists
