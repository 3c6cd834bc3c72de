"""The one error that bad input raises."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input: what, how to mend it, and where."""

    message: str
    fix: str
    file: str | None = None
    sheet: str | None = None
    row: int | None = None  # As a spreadsheet or an editor shows it.
    column: str | None = None
    key: str | None = None  # A setting, such as "costs.pv_usd_per_kwp".
    value: str | None = None

    def __str__(self) -> str:
        places = [
            self.file,
            self.sheet and f"sheet {self.sheet}",
            self.row and f"row {self.row}",
            self.column and f"column {self.column}",
            self.key,
        ]
        place = ", ".join(part for part in places if part)
        found = "" if self.value is None else f" (found {self.value[:80]!r})"
        return f"{place + ': ' if place else ''}{self.message.rstrip('.')}{found}. {self.fix}"


class InputError(ValueError):
    """Input that the user must mend. It carries every problem found, not only the first."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def suggest(word: str, choices: Iterable[str]) -> str:
    """A fix that names the nearest choice, or lists them all where none is near."""
    names = list(choices)
    if nearest := get_close_matches(word.lower(), names, n=1):
        return f"Did you mean {nearest[0]}?"
    return f"Use one of: {', '.join(names)}."
