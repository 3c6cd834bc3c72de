"""Yes and no, as words or as codes. A code is never a count."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from data_contracts.survey.answers import NO_ANSWER_CODES, BadAnswerError, answer_key
from data_contracts.tables import Table, fold
from data_contracts.tables.words import is_unknown, yes_or_no

UNKNOWN_CODES = frozenset(
    {*NO_ANSWER_CODES, -1, -8, -9, 77, 88, 96, 97, 98, 99, 777, 888, 997, 998, 999, 9999}
)
"""Codes for "don't know" and "refused", where the true answers are a few small codes."""
_MOST_DISTINCT = 200
_TICKED = ("checked", "selected", "ticked", "owned", "quoted", "mentioned", "coche", "marcado")
_WORDS = dict.fromkeys(_TICKED, True) | {
    f"{negation}{word}": False for word in _TICKED for negation in ("un", "not_", "non_", "no_", "nao_")
}


class Codes(NamedTuple):
    """What a mapping says of one column's codes."""

    missing: tuple[str, ...] = ()
    yes: tuple[str, ...] = ()
    no: tuple[str, ...] = ()


def worded_flag(text: str) -> bool | None:
    """Yes or no in words, perhaps beside its code as in "2. No". None for a bare number."""
    if not any(map(str.isalpha, text)):
        return None if any(map(str.isdigit, text)) else yes_or_no(text)
    word = re.sub(r"^\d_|_\d$", "", fold(text))
    return False if word == "none" else _WORDS.get(word, yes_or_no(word))


def code_in(text: str) -> int | None:
    """The whole number that a cell holds, if that is all."""
    return int(match[1]) if (match := re.fullmatch(r"(-?[0-9]{1,9})(?:[.,]0{1,2})?", text)) else None


def distinct_texts(table: Table, header: str, missing: Iterable[str] = ()) -> list[str]:
    """The first of a column's different answers, without those that say that there is none."""
    no_answer = set(map(answer_key, missing))
    texts = table.cells[header].unique()[:_MOST_DISTINCT].tolist()
    return [text for text in texts if not is_unknown(text) and answer_key(text) not in no_answer]


def codes_in(texts: Iterable[str]) -> set[int]:
    """The whole numbers among some answers, but for the usual codes for no answer."""
    return {code for code in map(code_in, texts) if code is not None and code not in UNKNOWN_CODES}


def are_flags(texts: list[str]) -> bool:
    """Whether answers are all yes or no: in words, as 0 and 1, or as 1 and 2."""
    worded = all(code_in(text) is not None or worded_flag(text) is not None for text in texts)
    return bool(texts) and worded and (codes_in(texts) <= {0, 1} or codes_in(texts) <= {1, 2})


def flag_parser(table: Table, header: str, codes: Codes) -> Callable[[str], bool | None]:
    """Reads a yes-or-no column's cells. In a column of 1 and 2, 2 is no, and the table's warnings say so."""
    own = dict.fromkeys(map(answer_key, codes.yes), True) | dict.fromkeys(map(answer_key, codes.no), False)
    found = codes_in(
        text for text in distinct_texts(table, header, codes.missing) if answer_key(text) not in own
    )
    usual = {} if own.get("2") and "0" not in own and 0 not in found else {0: False, 1: True}
    if 2 in found and found <= {1, 2, 7, 8, 9} and own.get("1", True):
        usual[2] = False
        table.warnings.append(
            f"In column {header}, 1 was read as yes and 2 as no. If that is wrong, give your codes as "
            "yes = [...] and no = [...] in a mapping file."
        )

    def parse(text: str) -> bool | None:
        code = code_in(text)
        if (
            flag := own.get(answer_key(text), worded_flag(text) if code is None else usual.get(code))
        ) is not None:
            return flag
        if is_unknown(text) or code in UNKNOWN_CODES:
            return None
        raise BadAnswerError(
            "This is neither yes nor no",
            "Write yes or no, or list your codes under yes, no or missing in a mapping file. "
            "A column that counts an appliance goes under counts.",
        )

    return parse
