"""What one cell of a survey means. Files and JSON records share these rules."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from functools import lru_cache

from data_contracts.errors import suggest
from data_contracts.remedies import Remedy
from data_contracts.survey.columns import COLUMNS, Kind
from data_contracts.survey.mapping import ColumnMapping
from data_contracts.survey.splitting import Splitter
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
NO_COUNT_CODES = (*NO_ANSWER_CODES, 888, 998, 999, 9999)
_CODE_TEXTS = frozenset(map(str, NO_ANSWER_CODES))
_SEPARATORS = re.compile(r"[;,|\r\n\t•·、，；]")
_NEGATIONS = frozenset({"no", "not", "sans", "sem", "sin", "bila"})
_ALTERNATIVES = frozenset({"or", "ou", "au"})
_MAX_NAME = 60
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
    """With single spaces, and accents composed one way."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def currency_code(text: str) -> str:
    """The ISO code that a cell stands for."""
    if code := iso_currency(text):
        return code
    raise BadAnswerError(
        "This is not a currency code",
        "Write its three ISO letters, such as KES, or give them under [columns.currency.answers] in a "
        "mapping.",
    )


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
    """Put an entry in a list. Two entries of one name add up."""
    if name and name != NONE and count != 0:
        items[name] = (items[name] or 1) + (count or 1) if name in items else count


def whole_count(number: float) -> int:
    """A number as a count, if it can be one."""
    if not (0 <= number <= MAX_COUNT and number == int(number)):
        raise BadAnswerError(f"A count must be a whole number from 0 to {MAX_COUNT:,}", "Correct it.")
    return int(number)


class Answers:
    """Reads the choices or lists of one column, with the user's own words where a mapping gives them."""

    def __init__(self, column: str, mapping: ColumnMapping | None = None) -> None:
        self.column = column
        self.spec = COLUMNS[column]
        own = mapping.answers if mapping else {}
        self._use(vocabulary(column), {theirs: str(ours) for theirs, ours in own.items()})

    def _use(self, words: dict[str, str], own: dict[str, str]) -> None:
        # One answer may stand for several, which stay joined by ";" until they are read.
        meanings = {answer_key(theirs): ";".join(map(fold, ours.split(";"))) for theirs, ours in own.items()}
        self.words = words | meanings
        self._own = own
        self._whole = sorted((theirs for theirs in own if _SEPARATORS.search(theirs)), key=len, reverse=True)
        self._splitter = Splitter(self.words, self.lookup, self.spec.kind is Kind.APPLIANCES)
        self._part = lru_cache(maxsize=10_000)(self._read_part)

    def knowing(self, labels: Iterable[str]) -> "Answers":
        """A reader for which each of `labels`, however many words it has, is one answer."""
        own = dict(self._own)
        for label in labels:
            with suppress(BadAnswerError):
                own.setdefault(label, "" if is_unknown(label) else ";".join(self.names(label)))
        reader = copy(self)
        reader._use(self.words, own)
        return reader

    def lookup(self, text: str) -> str | None:
        """Our answer for a text that is one known answer: "" if it is to be ignored, and None if unknown."""
        key = answer_key(text)
        # Drafts of release 0.1 cut long answers short.
        return self.words.get(
            key, self.words.get(key[:_MAX_NAME].rstrip("_")) if len(key) > _MAX_NAME else None
        )

    def names(self, label: str) -> list[str]:
        """What one label of a questionnaire stands for. "Radio/cassette" is one thing, and not a list."""
        if (answer := self.lookup(label)) is not None:
            return answer.split(";")
        if self.spec.kind is Kind.APPLIANCES:
            words = fold(re.sub(r"\(.*?\)", "", label)).split("_")
            runs = [run for run in self._splitter.runs(words) if fold(run) not in _ALTERNATIVES]
            found = [self.lookup(run) for run in runs]
            is_choice = "/" in label or _ALTERNATIVES.intersection(words)
            if found and found[0] and (len(set(found)) == 1 or (is_choice and found[0] != NONE)):
                return found[0].split(";")
        return [self.item(label)]

    def entry(self, text: str) -> Items | None:
        """The appliance that a row of a roster names, or several if it lists them."""
        if _SEPARATORS.search(re.sub(r"\(.*?\)", "", text)) or ":" in text or text in _CODE_TEXTS:
            return self.items(text)
        if len(self.appliances_in(text)) > 1 and not re.search(r"/|\b(or|ou)\b|\(", text):
            return self.items(text)
        return dict.fromkeys(name for name in self.names(text) if name not in ("", NONE))

    def can_read(self, text: str) -> bool:
        """Whether `items` would take the text."""
        try:
            self.items(text)
        except BadAnswerError:
            return False
        return True

    def appliances_in(self, text: str) -> set[str]:
        """Those of our answers that a text names, but for "other"."""
        found = (self.items(text) or {}) if len(text) < 500 and self.can_read(text) else {}
        return set(found).intersection(self.spec.choices) - {"other"}

    def choice(self, text: str) -> str | None:
        """The one answer in a cell, or None where there is none."""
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
        return fold(text)[:_MAX_NAME]

    def items(self, text: str) -> Items | None:
        """None where nobody answered."""
        # A label may itself hold a comma.
        for label in self._whole:
            text = text.replace(label, _SEPARATORS.sub(" ", label))
        parts = [text] if "," in text and self.lookup(text) is not None else _SEPARATORS.split(text)
        entries = [entry for part in parts for entry in self._part(part)]
        if not any(name for name, _ in entries):
            return None
        items: Items = {}
        for names, count in entries:
            for name in names.split(";"):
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
        text = " ".join(text.split()).strip("[]{}'\" ")
        if (answer := self.lookup(text)) is not None:
            return [(answer, None)]
        if is_unknown(text) or text in _CODE_TEXTS:
            return []
        first, _, rest = fold(text).partition("_")
        if first in _NEGATIONS and self.lookup(rest):
            return [(NONE, None)]
        words = re.split(r"[ /&]+| ?\+ ", re.sub(r" ?: ?", ":", text))[:200]
        runs = self._splitter.runs(words)
        if runs and all(self.lookup(run) is not None and run.lower() not in ("no", "0") for run in runs):
            return self._entries(runs)
        counted = _COUNTED.fullmatch(text[:200])
        if counted and self.lookup(counted["name"] or counted["rest"]) is not None:
            return [self._entry(text)]
        if len(pieces := re.split(r" (?:and|et|e|y|na|&|\+) ", text)) > 1:
            return [entry for piece in pieces for entry in self._part(piece)]
        if (unglued := self._unglued(text)) is not None:
            return unglued
        # Kobo and ODK join answers with spaces. A "no" among other words may change their sense.
        known = [self._splitter.meaning(run) for run in runs]
        if len(runs) > 1 and NONE not in known and (any(known) or all("_" in run for run in runs)):
            if not any(run.isdigit() for run in runs):
                return self._entries(runs)
            counted_runs = re.findall(r"\d+ \D+" if text[0].isdigit() else r"\D+\d*", text)
            if len(counted_runs) > 1:
                return [entry for run in counted_runs for entry in self._part(run)]
        return [self._entry(text)]

    def _unglued(self, text: str) -> list[tuple[str, int | None]] | None:
        """The entries of a list joined by underscores, hyphens, points, capitals or nothing; else None."""
        words = self._splitter.unglued(text)
        if words == text.split() or {fold(word) for word in words} & (_NEGATIONS | _ALTERNATIVES):
            return None
        runs = self._splitter.runs(words)
        known = [self._splitter.meaning(run) for run in runs]
        if runs and None not in known:
            return self._entries(runs)
        # One known word among others is more likely a name of its own, such as "shop_lights".
        was_known = {self._splitter.meaning(run) for run in self._splitter.runs(text.split())}
        is_list = self.spec.kind is Kind.APPLIANCES and len(set(known) - was_known - {None}) > 1
        return self._entries(runs) if is_list and not any(map(str.isdigit, runs)) else None

    def _entries(self, runs: list[str]) -> list[tuple[str, int | None]]:
        """Two words in a row for one thing, as in "laptop computer", are one entry."""
        entries = [self._entry(run) for run in runs]
        return [
            entry
            for place, entry in enumerate(entries)
            if not place or entry != entries[place - 1] or entry[1]
        ]

    def _entry(self, text: str) -> tuple[str, int | None]:
        counted = _COUNTED.fullmatch(text[:200]) if self.spec.kind is Kind.APPLIANCES else None
        if not counted or self.lookup(text) is not None:
            return self.item(text), None
        name, digits = counted["name"] or counted["rest"], counted["count"] or counted["first"]
        if digits in _CODE_TEXTS:
            return self.item(name), None
        return self.item(name), whole_count(float(digits) if digits.count(".") < 2 else -1)

    def _not_ours(self, text: str) -> BadAnswerError:
        fix = f"{suggest(fold(text), self.spec.choices)} {Remedy.MAP_ANSWER}"
        which = "This" if self.spec.kind is Kind.CHOICE else repr(text[:80])
        return BadAnswerError(f"{which} is not an answer that {self.column} allows", fix)
