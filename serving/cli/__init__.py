"""The `surveyload` command. Its modules import the models inside each command, to keep `--help` quick."""

import io
import sys
from importlib.metadata import version
from typing import Annotated, Any

import typer

from serving.cli import demand, example, load, ranking, serve, simulate, survey
from serving.machine import collect_garbage_seldom

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for module in (ranking, survey, demand, load, simulate, example, serve):
    app.add_typer(module.app)

BAD_INPUT_EXIT = 2
MAX_PROBLEMS_SHOWN = 200


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"surveyload {version('surveyload')}")
        raise typer.Exit


@app.callback()
def _surveyload(
    _: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Forecast demand from a customer survey, size the mini-grid, and rank communities by viability gap.

    To try it, start with: surveyload example village demo
    """


def _with_bare_flags(command: Any) -> Any:
    """typer's help would show "<bool>" after a flag, as if it took a value."""
    for parameter in command.get_params(typer.Context(command)):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    for child in getattr(command, "commands", {}).values():
        _with_bare_flags(child)
    return command


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:  # Else another program is calling.
        collect_garbage_seldom()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A console's code page may lack the letters of a name.
    try:
        _with_bare_flags(typer.main.get_command(app))(arguments, prog_name="surveyload")
    except ValueError as error:
        from data_contracts.errors import InputError
        from serving.output.terminal.printing import tell

        if not isinstance(error, InputError):
            raise
        for problem in error.problems[:MAX_PROBLEMS_SHOWN]:
            tell(f"Error: {problem}", "red")
        if len(error.problems) > MAX_PROBLEMS_SHOWN:
            tell(f"{len(error.problems) - MAX_PROBLEMS_SHOWN:,} more problems are not shown.", "red")
        sys.exit(BAD_INPUT_EXIT)
