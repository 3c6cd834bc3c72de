"""Tables, messages and progress. Results go to standard output and all else to standard error."""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from pydantic import BaseModel
from rich import box
from rich import progress as bars
from rich.console import Console
from rich.table import Table
from rich.text import Text

from data_contracts.compiled import on_first_compile
from data_contracts.results import Progress

# Control and text-direction characters would let a cell redraw the screen.
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_PIPE_WIDTH = 200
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
    """Columns are aligned right, as numbers, but for `text_columns`."""
    table = Table(
        title=plain(title, "bold"),
        title_justify="left",
        box=box.SIMPLE_HEAD,
        padding=(0, 0, 0, 1),
        pad_edge=False,
        show_edge=False,
    )
    for index, header in enumerate(headers):
        table.add_column(plain(header), justify="left" if index in text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(plain, row))
    _results().print(table, "")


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
