"""Starter files. Each example is a module with a one-line docstring and a `files()` function."""

from importlib import import_module
from pathlib import Path

from data_contracts.errors import InputError, Problem, suggest
from data_contracts.results import Result
from serving.workspace import write_together

EXAMPLES = ("village", "renewvia", "nepal", "rwanda", "form", "load")


class WrittenExample(Result):
    about: str
    files: list[str]


def write_example(name: str, folder: Path, *, force: bool = False) -> WrittenExample:
    """Write an example's files, refusing to replace any that the user has changed."""
    if name not in EXAMPLES:
        raise InputError(Problem("Unknown example", suggest(name, EXAMPLES), value=name))
    module = import_module(f"{__name__}.{name}")
    files: dict[Path, bytes] = {folder / file: content for file, content in module.files().items()}
    changed = [path for path, content in files.items() if path.is_file() and path.read_bytes() != content]
    if changed and not force:
        fix = "Choose another folder, or replace it with --force."
        raise InputError(Problem("A different file is already here", fix, file=str(path)) for path in changed)
    write_together(files)
    return WrittenExample(about=str(module.__doc__).splitlines()[0], files=list(map(str, files)))
