"""Tables, messages and progress. Results go to standard output and all else to standard error."""

import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import zip_longest

from pydantic import BaseModel
from rich import box
from rich import progress as bars
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from data_contracts.compiled import on_first_compile
from data_contracts.results import Progress

# Control and text-direction characters would let a cell redraw the screen.
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_PIPE_WIDTH = 200
_GAP = 2  # Between columns.
_LEAST_TEXT_WIDTH = 14
_messages = Console(stderr=True, highlight=False)


def plain(text: object, style: str = "") -> Text:
    return Text(_CONTROL.sub(" ", str(text)), style=style)


def _results() -> Console:
    return Console(highlight=False, width=None if sys.stdout.isatty() else _PIPE_WIDTH)


def print_json(result: BaseModel) -> None:
    sys.stdout.write(result.model_dump_json(indent=2, ensure_ascii=True) + "\n")


def print_line(text: str = "") -> None:
    _results().print(plain(text), soft_wrap=not sys.stdout.isatty())


def print_table(
    title: str, headers: Sequence[str], rows: Iterable[Sequence[object]], text_columns: Sequence[int] = (0,)
) -> None:
    """Columns are aligned right, as numbers, but for `text_columns`.

    A number is never broken across lines: a table too wide for the screen is printed in parts.
    """
    console = _results()
    columns = [[plain(cell) for cell in column] for column in zip_longest(headers, *rows, fillvalue="")]
    natural = [max(_widest(cell, "\n") for cell in column) for column in columns]
    is_tight = sum(natural) + _GAP * (len(natural) - 1) > console.width
    least = [
        min(natural[index], _LEAST_TEXT_WIDTH)
        if index in text_columns
        else max([_widest(header), *(_widest(cell, "\n") for cell in cells)])
        for index, (header, *cells) in enumerate(columns)
    ]
    names = 2 if 1 in text_columns and 0 not in text_columns else 1
    for number, part in enumerate(_parts(least, names, console.width)):
        table = Table(
            title=None if number else plain(title, "bold"),
            title_justify="left",
            box=box.SIMPLE_HEAD,
            padding=(0, 0, 0, 1),
            pad_edge=False,
            show_edge=False,
        )
        for index in part:
            is_text = index in text_columns
            table.add_column(
                columns[index][0],
                justify="left" if is_text else "right",
                overflow="fold",
                width=least[index] if is_tight and not is_text else None,
            )
        for row in zip(*(columns[index][1:] for index in part), strict=True):
            table.add_row(*row)
        console.print(table, "")


def _widest(text: Text, separator: str | None = None) -> int:
    return max(map(cell_len, text.plain.split(separator)), default=0)


def _parts(widths: Sequence[int], repeated: int, room: int) -> Iterator[list[int]]:
    """The columns of each part. All start with the first `repeated`, which name the row."""
    part = list(range(repeated))
    for index in range(repeated, len(widths)):
        if len(part) > repeated and sum(widths[i] + _GAP for i in part) + widths[index] > room:
            yield part
            part = part[:repeated]
        part.append(index)
    yield part


def print_answers(answers: Mapping[str, Sequence[str]]) -> None:
    """Each question in bold, then its answer, or its several points as a list."""
    console, wrap = _results(), not sys.stdout.isatty()
    for question, points in answers.items():
        answer = f" {points[0]}" if len(points) == 1 else "".join(f"\n- {point}" for point in points)
        console.print(Text.assemble(plain(f"{question}:", "bold"), plain(answer)), soft_wrap=wrap)


def tell(message: str, style: str = "") -> None:
    _messages.print(plain(message, style), soft_wrap=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}", "yellow")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal; elsewhere, a line as each stage starts."""
    on_first_compile(lambda: tell("Compiling the models for this computer. Later runs skip this."))
    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
    )
    with bars.Progress(
        *columns,
        bars.TimeElapsedColumn(),
        console=_messages,
        transient=True,
        disable=not _messages.is_terminal,
    ) as bar:
        tasks: dict[str, bars.TaskID] = {}

        def advance(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bar.add_task(stage)
                if not _messages.is_terminal:
                    tell(f"{stage}...")
            bar.update(tasks[stage], completed=done, total=total)

        yield advance
