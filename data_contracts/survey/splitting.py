"""Finding the answers in a list whose joints are not marked: spaces, underscores, capitals or nothing."""

import re
from collections.abc import Callable, Collection
from functools import cached_property

from data_contracts.survey.vocabulary import ADJECTIVES, ANOTHER_THING
from data_contracts.tables import fold

_CONNECTIVES = frozenset({"and", "et", "e", "y", "na", ""})
_GLUE = re.compile(r"(?<=[a-z])(?=[A-Z][a-z]|TV)|(?<=TV)(?=[A-Z][a-z])|[-_.\\~*#^–—+]+(?=[^\W\d_]| |$)")
_MAX_TEXT = 2_000
_MAX_WORD = 200


class Splitter:
    """Groups words into answers. `keys` are the folded answers that `lookup` knows."""

    def __init__(
        self, keys: Collection[str], lookup: Callable[[str], str | None], is_appliances: bool
    ) -> None:
        self._keys, self._lookup, self._is_appliances = keys, lookup, is_appliances
        self._longest = max(key.count("_") for key in keys) + 3

    def meaning(self, run: str) -> str | None:
        """Our answer for a run, whatever count follows it."""
        return self._lookup(run.partition(":")[0])

    def runs(self, words: list[str]) -> list[str]:
        """Words grouped into the longest answers that are known, and the names that lie between them."""
        runs: list[str] = []
        start, is_open = 0, False  # Whether the last run takes the next into its name, as "gas" does.
        while start < len(words):
            for end in range(min(len(words), start + self._longest), start, -1):
                run = " ".join(words[start:end])
                is_known = self.meaning(run) is not None
                if is_known and ":" not in " ".join(words[start : end - 1]):
                    break
            start, word = end, fold(run)
            is_strange = self._is_appliances and not is_known
            if (not is_known and word in _CONNECTIVES) or (is_strange and word in ADJECTIVES):
                continue
            side = ANOTHER_THING.get(word) if is_strange else None
            goes_on = is_strange and run.isalpha() and side != "before" and self._ends_in_a_plain_name(runs)
            if runs and (is_open or side == "after" or goes_on):
                runs[-1] += f" {run}"
            else:
                runs.append(run)
            is_open = side == "before"
        return runs

    def _ends_in_a_plain_name(self, runs: list[str]) -> bool:
        return bool(runs) and runs[-1].replace(" ", "").isalpha() and self._lookup(runs[-1]) is None

    def unglued(self, text: str) -> list[str]:
        """The words of a text, parted at underscores, hyphens, points and capitals, or between answers."""
        spaced = _GLUE.sub(" ", re.sub(r"(?<=[^\W\d_])[-_](?=\d)| ?: ?", ":", text[:_MAX_TEXT]))
        return [piece for word in re.split(r"[ /&]+", spaced) for piece in self._pieces(word) or [word]]

    @cached_property
    def _closed_up(self) -> dict[str, str]:
        return {key.replace("_", ""): key for key in self._keys if len(key) > 2 or key == "tv"}

    def _pieces(self, word: str) -> list[str] | None:
        """A word as the known answers that it is made of, the longest first."""
        if not word.isalpha() or len(word) > _MAX_WORD or self._lookup(word) is not None:
            return None
        plain = fold(word)
        tails: dict[int, list[str]] = {len(plain): []}
        for start in reversed(range(len(plain))):
            if end := next((end for end in tails if plain[start:end] in self._closed_up), None):
                tails[start] = [self._closed_up[plain[start:end]], *tails[end]]
        return tails.get(0)
