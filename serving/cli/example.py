"""The `example` command."""

from pathlib import Path
from typing import Annotated

import typer

from serving.cli.options import AsJson

app = typer.Typer()


@app.command()
def example(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="village, renewvia, nepal, rwanda, form or load.")
    ],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the files.")] = Path(),
    force: Annotated[
        bool, typer.Option("--force", help="Replace files that differ from the example.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Write starter files."""
    from serving.examples import write_example
    from serving.output.terminal.printing import print_json, print_line

    written = write_example(name, folder, force=force)
    if as_json:
        print_json(written)
        return
    print_line(written.about)
    for file in written.files:
        print_line(f"  {file}")
