"""Comparing words however they were typed, and the words that every table shares."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import islice

_ACCENTS = re.compile("[\u0300-\u036f\u200b-\u200d\ufeff'’]")
# Only punctuation is dropped: \W would also take the vowel signs of Indic scripts.
_PUNCTUATION = re.compile(r"[\s!-/:-@\[-`{-~¡¿«»\u2010-\u2027]+")


def fold(text: str) -> str:
    """Without case, accents or punctuation: " Dépense (KES)" becomes "depense_kes"."""
    if text.isascii() and text.isalnum():
        return text.lower()
    plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).casefold()
    return _PUNCTUATION.sub("_", plain).strip("_")


_UNKNOWN = frozenset({
    "", "na", "n_a", "nan", "nat", "null", "missing", "unknown", "dk", "dont_know", "do_not_know", "refused",
    "no_answer", "not_applicable", "nsp", "ne_sait_pas", "nao_sabe", "no_sabe", "sijui",
})  # fmt: skip
YES = frozenset({
    "yes", "y", "true", "t", "1", "1_0", "oui", "o", "vrai", "sim", "s", "verdadeiro", "si", "verdadero",
    "ndiyo", "ndio", "wahr", "ja", "x", "✓", "✔",
})  # fmt: skip
NO = frozenset({
    "no", "n", "false", "f", "0", "0_0", "non", "faux", "nao", "falso", "hapana", "la", "falsch", "nein",
})  # fmt: skip


def is_unknown(text: str) -> bool:
    """Whether a cell says that there is no answer: blank, a dash, "n/a", "don't know" and the like."""
    return fold(text) in _UNKNOWN


def yes_or_no(text: str) -> bool | None:
    """Yes or no from a word in one of six languages, a tick, or 1 and 0. None for anything else."""
    word = "" if text.startswith("-") else fold(text)
    return True if word in YES else False if word in NO else None


def listed(items: Iterable[object], count: int, most: int = 8) -> str:
    """The first of `count` items, for a message."""
    shown = ", ".join(str(item)[:80] for item in islice(items, most))
    return shown if count <= most else f"{shown} and {count - most:,} more"


def row_list(rows: Iterable[int]) -> str:
    """Such as "row 4" or "rows 4, 9"."""
    numbers = list(rows)
    return f"{'row' if len(numbers) == 1 else 'rows'} {listed(numbers, len(numbers))}"


def counted(count: int, noun: str) -> str:
    """Such as "1 row" or "2,000 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
