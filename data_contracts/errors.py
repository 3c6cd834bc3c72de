"""The error that bad input raises, and its two kinds for which the input is not to blame."""

import errno
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

# SQLite reports a quota, a file-size limit or a full disk under its index only as a failure to write.
_SQLITE_FULL = ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE")

AskedUnit = Literal["currency", "period"]


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input: what, how to mend it, and where.

    Parameters
    ----------
    message, fix
        What is wrong, and what to do.
    file, sheet, row, column
        The place in a table. Rows are numbered as a spreadsheet shows them.
    key
        The place among settings, such as "costs.pv_usd_per_kwp".
    value
        What was found there.
    asks
        The unit that must be stated, where the problem is a question about one.

    Examples
    --------
    >>> from data_contracts import Problem
    >>> print(Problem("This is not a number", "Write digits.", row=4, column="lights", value="few"))
    row 4, column lights: This is not a number (found 'few'). Write digits.
    """

    message: str
    fix: str
    file: str | None = None
    sheet: str | None = None
    row: int | None = None  # As a spreadsheet or an editor shows it.
    column: str | None = None
    key: str | None = None  # A setting, such as "costs.pv_usd_per_kwp".
    value: str | None = None
    asks: AskedUnit | None = None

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
    """Input that the user must mend. It carries every problem found, not only the first.

    Parameters
    ----------
    problems
        One `Problem` or several. The attribute of this name holds them as a tuple.

    Examples
    --------
    >>> import pandas as pd
    >>> import surveyload
    >>> try:
    ...     surveyload.read_survey(pd.DataFrame({"lights": [3, -1]}))
    ... except surveyload.InputError as error:
    ...     [(problem.row, problem.column) for problem in error.problems]
    [(3, 'lights')]
    """

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class DiskFullError(InputError):
    """There is no room to store something. The same call works once there is."""


class UnavailableError(InputError):
    """A store or a server that the call needs cannot be used. The same call works once it can."""


def is_disk_full(error: BaseException | None) -> bool:
    """Whether `error`, or one that caused it, says that a disk, a quota or a file-size limit is used up."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        details = error.args[0] if error.args else None
        if (
            isinstance(error, DiskFullError)
            or (isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG))
            or getattr(error, "sqlite_errorname", None) in _SQLITE_FULL
            or (isinstance(details, dict) and details.get("C") == "53100")  # PostgreSQL's disk_full.
        ):
            return True
        error = error.__cause__ or error.__context__
    return False


def suggest(word: str, choices: Iterable[str]) -> str:
    """A fix that names the nearest choice, or lists them all where none is near."""
    names = list(choices)
    if nearest := get_close_matches(word.lower(), names, n=1):
        return f"Did you mean {nearest[0]}?"
    return f"Use one of: {', '.join(names)}."
