"""What one cell of a survey means. Files and JSON records share these rules."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from data_contracts.errors import suggest
from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.survey.mapping import ColumnMapping
from data_contracts.survey.vocabulary import NONE, vocabulary
from data_contracts.tables import fold
from data_contracts.tables.numbers import iso_currency
from data_contracts.tables.words import is_unknown, yes_or_no

Items = dict[str, int | None]
"""The answers ticked in a list, each with its count where one was given."""

MAX_COUNT = 10_000
# Enumerators' codes for "don't know" and "refused". No count or amount is negative.
NO_ANSWER_CODES = (
    -66, -77, -88, -96, -97, -98, -99, -666, -777, -888, -996, -997, -998, -999, -7777, -8888, -9998, -9999,
)  # fmt: skip
_CODE_TEXTS = frozenset(map(str, NO_ANSWER_CODES))
_SEPARATORS = re.compile(r"[;,|\r\n]")
_CONNECTIVES = frozenset({"and", "et", "e", "y", "na", ""})
_COUNTED = re.compile(
    r"(?P<name>.*?\D) ?(?:[:=*×(]| x| ) ?(?P<count>-?\d[\d.]*)\)?"
    r"|(?P<first>\d+)(?: ?[x×] | ?[×*] ?| )(?P<rest>\D.*)",
    re.IGNORECASE,
)


class BadAnswerError(ValueError):
    """Raised with what is wrong and how to mend it. The caller knows the place."""


def answer_key(text: str) -> str:
    """As `fold`, but keeping the signs that tell "<500" from ">500", and -1 from 1."""
    text = text.strip()
    if re.fullmatch(r"-?\d+[.,]0", text):
        text = text[:-2]
    signs = "".join(sign for sign in "<>+" if sign in text)
    return ("-" if re.match(r"-\d", text) else "") + signs + fold(text)


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def currency_code(text: str) -> str:
    if code := iso_currency(text):
        return code
    raise BadAnswerError("This is not a currency code", "Write its three ISO letters, such as KES.")


def category(text: str) -> str:
    """An `extra_*` answer, spelled one way so that a model meets the same category again."""
    flag = yes_or_no(text) if len(text) > 1 and text.isalpha() else None
    plain = tidy(unicodedata.normalize("NFKC", text)).casefold().rstrip(".")
    return plain if flag is None else "yes" if flag else "no"


def text_answer(column: str, text: str) -> str | bool | None:
    """A cell of a yes-or-no column, or of one that holds names."""
    if column == "customer_id":
        return text or None
    if column == "community":  # There are places called Na and Nan.
        return tidy(text) if fold(text) not in ("", "n_a") else None
    if is_unknown(text) or text in _CODE_TEXTS:
        return None
    if column == "currency":
        return currency_code(text)
    if column not in COLUMNS:
        return category(text)
    if (flag := yes_or_no(text)) is None:
        raise BadAnswerError(
            "This is neither yes nor no", "Write yes or no, or explain it in a mapping file."
        )
    return flag


def merge(lists: Iterable[Items | None]) -> Items | None:
    """Several accounts of one customer's list. The highest count stands."""
    merged: Items | None = None
    for items in lists:
        if items is not None:
            merged = merged or {}
            for name, count in items.items():
                merged[name] = max(merged.get(name) or 0, count or 0) or None
    return merged


def add_item(items: Items, name: str, count: int | None) -> None:
    if name and name != NONE and count != 0:
        items[name] = (items[name] or 1) + (count or 1) if name in items else count


def whole_count(number: float) -> int:
    if not (0 <= number <= MAX_COUNT and number == int(number)):
        raise BadAnswerError(f"A count must be a whole number from 0 to {MAX_COUNT:,}", "Correct it.")
    return int(number)


class Answers:
    """Reads the choices or lists of one column, with the user's own words where a mapping gives them."""

    def __init__(self, column: str, mapping: ColumnMapping | None = None) -> None:
        self.column = column
        self.spec = COLUMNS[column]
        own = mapping.answers if mapping else {}
        self.words = vocabulary(column) | {
            answer_key(theirs): fold(str(ours)) for theirs, ours in own.items()
        }
        self._longest = max(word.count("_") for word in self.words) + 3
        self._part = lru_cache(maxsize=10_000)(self._read_part)

    def lookup(self, text: str) -> str | None:
        return self.words.get(answer_key(text))

    def choice(self, text: str) -> str | None:
        if (answer := self.lookup(text)) is not None:
            return answer or None
        if is_unknown(text) or text in _CODE_TEXTS:
            return None
        raise self._not_ours(text)

    def item(self, text: str) -> str:
        """One entry of a list. An appliance that we don't know keeps its name, for the quality report."""
        if (answer := self.lookup(text)) is not None:
            return answer
        if self.spec.kind is not Kind.APPLIANCES:
            raise self._not_ours(text)
        if not any(map(str.isalpha, text)) or yes_or_no(text):
            fix = "Name the appliances, as in lights:4;tv, or explain the codes in a mapping file."
            raise BadAnswerError("This does not name an appliance", fix)
        if ":" in text:
            raise BadAnswerError("A count must be a number", "Write it as in lights:4;tv.")
        return fold(text)[:60]

    def items(self, text: str) -> Items | None:
        """None where nobody answered."""
        # A label may itself hold a comma.
        parts = [text] if "," in text and self.lookup(text) is not None else _SEPARATORS.split(text)
        entries = [entry for part in parts for entry in self._part(part)]
        if not any(name for name, _ in entries):
            return None
        items: Items = {}
        for name, count in entries:
            add_item(items, name, count)
        return items

    def stored(self, items: Items | None) -> tuple[object, ...] | None:
        """A list as `Survey.customers` holds it."""
        if items is None:
            return None
        if self.spec.kind is Kind.APPLIANCES:
            return tuple(sorted(items.items()))
        return tuple(sorted(items)) or ((NONE,) if NONE in self.spec.choices else None)

    def _read_part(self, text: str) -> list[tuple[str, int | None]]:
        text = " ".join(text.split())
        if (answer := self.lookup(text)) is not None:
            return [(answer, None)]
        if is_unknown(text) or text in _CODE_TEXTS:
            return []
        if text[:3].lower() == "no " and self.lookup(text[3:]):
            return [(NONE, None)]
        words = re.split(r"[ /&]+| ?\+ ", re.sub(r" ?: ?", ":", text))[:200]
        runs = self._runs(words)
        if len(runs) > 1 and all(self.lookup(run) is not None and run.lower() != "no" for run in runs):
            return [self._entry(run) for run in runs]
        counted = _COUNTED.fullmatch(text[:200])
        if counted and self.lookup(counted["name"] or counted["rest"]) is not None:
            return [self._entry(text)]
        if len(pieces := re.split(r" (?:and|et|&|\+) ", text)) > 1:
            return [entry for piece in pieces for entry in self._part(piece)]
        # Kobo and ODK join answers with spaces. A "no" among other words may change their sense.
        known = [self.lookup(run.partition(":")[0]) for run in runs]
        if len(runs) > 1 and NONE not in known and (any(known) or all("_" in run for run in runs)):
            if not any(run.isdigit() for run in runs):
                return [self._entry(run) for run in runs]
            counted_runs = re.findall(r"\d+ \D+" if text[0].isdigit() else r"\D+\d*", text)
            if len(counted_runs) > 1:
                return [entry for run in counted_runs for entry in self._part(run)]
        return [self._entry(text)]

    def _runs(self, words: list[str]) -> list[str]:
        """Words grouped into the longest answers that are known."""
        runs, start = [], 0
        while start < len(words):
            for end in range(min(len(words), start + self._longest), start, -1):
                run = " ".join(words[start:end])
                if (
                    ":" not in " ".join(words[start : end - 1])
                    and self.lookup(run.partition(":")[0]) is not None
                ):
                    break
            if self.lookup(run) is not None or fold(run) not in _CONNECTIVES:
                runs.append(run)
            start = end
        return runs

    def _entry(self, text: str) -> tuple[str, int | None]:
        counted = _COUNTED.fullmatch(text[:200]) if self.spec.kind is Kind.APPLIANCES else None
        if not counted or self.lookup(text) is not None:
            return self.item(text), None
        name, digits = counted["name"] or counted["rest"], counted["count"] or counted["first"]
        if digits in _CODE_TEXTS:
            return self.item(name), None
        return self.item(name), whole_count(float(digits) if digits.count(".") < 2 else -1)

    def _not_ours(self, text: str) -> BadAnswerError:
        fix = suggest(fold(text), self.spec.choices)
        fix += " Or explain it in a mapping, which check --suggest-mapping can draft."
        which = "This" if self.spec.kind is Kind.CHOICE else repr(text[:80])
        return BadAnswerError(f"{which} is not an answer that {self.column} allows", fix)
