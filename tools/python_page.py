"""The Python reference, as Markdown from the numpy-style docstrings of the public names."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from tools.surface import MEMBERS, public_names, shown_methods


def sections(value: Any) -> dict[str, str]:
    """A docstring's sections by title. The text before them is under ""."""
    opening, *rest = re.split(r"^(\w+)\n-+\n", inspect.getdoc(value) or "", flags=re.MULTILINE)
    return {title: body.strip() for title, body in zip(["", *rest[::2]], [opening, *rest[1::2]], strict=True)}


def entries(section: str) -> list[tuple[str, str]]:
    """Each name in a section, with the text that is indented under it."""
    found = re.findall(r"^(\S.*)((?:\n +.*)*)", section, flags=re.MULTILINE)
    return [(name, " ".join(text.split())) for name, text in found]


def _call(name: str, value: Any) -> str:
    """How it is called, without types. Nothing for a class that is made from settings, or not by users."""
    if inspect.isclass(value) and (issubclass(value, BaseModel) or "Parameters" not in sections(value)):
        return ""
    bare = [
        item.replace(annotation=item.empty, default=_Name(item.default) if _is_code(item) else item.default)
        for item in inspect.signature(value).parameters.values()
        if item.name != "self"
    ]
    return f"{name}{inspect.Signature(bare)}"


def _is_code(parameter: inspect.Parameter) -> bool:
    return inspect.isfunction(parameter.default)


class _Name:
    """A function's repr holds its address, which differs from run to run."""

    def __init__(self, function: Any) -> None:
        self._name: str = function.__name__

    def __repr__(self) -> str:
        return self._name


def _described(heading: str, name: str, value: Any) -> Iterator[str]:
    yield f"\n{heading}\n"
    if call := _call(name, value):
        yield f"`{call}`\n"
    for title, body in sections(value).items():
        if title == "Examples":
            yield f"\n```pycon\n{body}\n```"
        elif title in ("", "References"):
            yield f"\nSources: {body}" if title else body
        else:
            yield f"\n| {title} | |\n|---|---|"
            yield from (f"| `{term}` | {text} |" for term, text in entries(body))


def python_page(generated: str) -> Iterator[str]:
    yield f"# Python reference\n\n{generated}\n"
    yield "Start with `surveyload`; [In Python](../python.md) shows it at work. The rest are its parts."
    homes: dict[Any, str] = {}
    last = None
    for package, name, value in public_names():
        if package != last:
            yield f"\n## {(last := package)}"
        if (home := homes.setdefault(value, package)) != package:
            yield f"\n### {package}.{name}\n\nThe same as `{home}.{name}`."
            continue
        yield from _described(f"### {package}.{name}", name, value)
        for member in MEMBERS.get(name, ()):
            if member != "__init__" and inspect.isroutine(method := getattr(value, member, None)):
                yield from _described(f"#### {name}.{member}", member, method)
    yield "\n## Results\n\n`to_frame` returns a pandas DataFrame, and `plot` a matplotlib figure."
    for name, method in shown_methods():
        yield from _described(f"### {name}", name.partition(".")[2], method)
