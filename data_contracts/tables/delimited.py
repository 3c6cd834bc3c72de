"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice, pairwise

from data_contracts.errors import InputError, Problem
from data_contracts.source import Source
from data_contracts.tables.dialect import Dialect
from data_contracts.tables.grid import Grid, check_size, pack_rows
from data_contracts.tables.limits import check_memory, holding, table_bytes
from data_contracts.tables.words import fold

_SEPARATORS = ("\t", ";", "|", ",")
_SAMPLE_LINES = 300
_NONE = "\x1f"  # Stands for the separator of a file with one column.
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_ONE_NUMBER = re.compile(r"[-+]?\d[\d. ]*,\d+(?:[eE][-+]?\d+)?")


def read_delimited(source: Source, dialect: Dialect, known: Collection[str]) -> Grid:
    """A text file's cells. `known` holds the folded headers that the caller expects."""
    data = source.data
    lines = max(data.count(b"\n"), data.count(b"\r"))
    check_size(lines, 1, source.name)
    check_memory(source.name, rows=lines, text_bytes=len(data))
    text, guessed = source.decode(dialect.encoding)
    if (
        "\x00" in text
        or text.startswith(("%PDF", "{\\rtf"))
        or re.match(r'\s*(<[?!a-zA-Z]|[\[\s]*\{\s*")', text)
    ):
        raise InputError(
            Problem("This is not a table", "Save or export it as CSV or xlsx.", file=source.name)
        )
    warnings = []
    if guessed and (letter := re.search(r"[^\x00-\x7f]", text)):
        warnings.append(
            f"The file is not UTF-8, so it was read as {guessed}, which gives letters such as {letter[0]!r}. "
            "If names look wrong, save it as CSV UTF-8 or set its encoding."
        )
    separator: str | None = dialect.separator
    if declared := _DECLARED.match(text):  # Excel obeys this line and does not show it.
        separator, text = separator or declared[1].replace('"', ","), text[declared.end() :]
    separator = separator or _find_separator(text, known)
    check_memory(source.name, rows=lines, cells=lines + text.count(separator), text_bytes=len(data))
    with holding(table_bytes(text_bytes=len(data))):
        cells, widths = pack_rows(_records(text, separator, source.name), source.name)
    return Grid(cells, widths, source.name, separator=separator, warnings=tuple(warnings))


def _lines(text: str) -> Iterator[str]:
    # StringIO would take four bytes a character.
    return io.TextIOWrapper(io.BytesIO(text.replace("\r\r\n", "\n").encode()), encoding="utf-8")


def _records(text: str, separator: str, name: str) -> Iterator[list[str]]:
    line = ""

    def remembered() -> Iterator[str]:
        nonlocal line
        for line in _lines(text):  # noqa: UP028
            yield line

    # Strict, because a lenient reader lets one stray quote swallow the rows after it.
    reader = csv.reader(remembered(), delimiter=separator, skipinitialspace=separator != " ", strict=True)
    row = lines_done = 0
    while True:
        row += 1
        try:
            record = next(reader, None)
        except csv.Error as error:
            if reader.line_num > lines_done + 1 or "expected after" not in str(error):
                message = "A quotation mark opens a cell and is never closed, or a cell is far too long"
                fix = "Remove the mark or close it, in a text editor."
                raise InputError(Problem(message, fix, file=name, row=row)) from error
            record = _lenient(line, separator)
        if record is None:
            return
        lines_done = reader.line_num
        yield record


def _lenient(line: str, separator: str) -> list[str]:
    return next(csv.reader([line[: csv.field_size_limit()]], delimiter=separator, skipinitialspace=True), [])


def _find_separator(text: str, known: Collection[str]) -> str:
    sample = text[:1_000_000]
    unquoted = re.sub(r'(?<![^,;\t|\r\n ])"[^"]*(?:""[^"]*)*"', "q", sample)
    lines = [line for line in islice(_lines(unquoted), _SAMPLE_LINES) if line.strip()]
    present = [separator for separator in _SEPARATORS if any(separator in line for line in lines)]
    if not present or (fold(lines[0]) in known and not any(mark in lines[0] for mark in present)):
        return _NONE
    if present == [","] and _decimal_commas_only(lines):
        return _NONE

    def score(separator: str) -> tuple[int, float, int]:
        counts = Counter(count for line in lines if (count := line.count(separator)))
        usual, agreeing = counts.most_common(1)[0]
        # Only in the first line that could be the header: an answer may equal a column's name.
        header = next(line for line in lines if line.count(separator) >= usual).split(separator)
        names = sum(fold(cell) in known for cell in header)
        if separator == ",":  # In a tie, commas between digits are decimal marks.
            usual = len(re.findall(r"(?<!\d),|,(?!\d)", lines[-1]))
        return names if names > 1 else 0, (counts.total() + agreeing) / len(lines), usual

    return max(present, key=score)


def _decimal_commas_only(lines: list[str]) -> bool:
    """Whether this is one column of numbers such as 1,25, and not a counter beside a whole number."""
    split = [line.strip() for line in lines if "," in line]
    if not all(_ONE_NUMBER.fullmatch(line) for line in split):
        return False
    firsts = [line.partition(",")[0] for line in split]
    if len(firsts) < 4 or not all(first.isdigit() for first in firsts):
        return True
    return sum(int(b) - int(a) == 1 for a, b in pairwise(firsts)) < 0.9 * (len(firsts) - 1)
