"""The interface as one fact a line. `python -m tools.interface` adds today's facts to those released.

An addition adds lines. A removal, a renaming or a new requirement takes a line away, which fails a test.
"""

import inspect
import json
import tempfile
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from data_contracts.survey.columns import COLUMNS
from loadgen.metrics import Comparison, ProfileMetrics
from serving.http.app import create_app
from serving.http.config import Config
from serving.usecases.checking import SurveyCheck
from serving.usecases.load_calibration import CalibrationReport
from tools.surface import FILES, MEMBERS, commands, is_flag, public_names, shown_methods

RELEASED = Path(__file__).parents[1] / "tests" / "release" / "interface.txt"
# What commands print with --json, beyond the results that routes also give.
RESULTS: list[type[BaseModel]] = [SurveyCheck, ProfileMetrics, Comparison, CalibrationReport]

Schema = dict[str, Any]


def _plain(value: object) -> bool:
    return value is None or isinstance(value, bool | int | float | str)


def _signature(name: str, function: Any) -> Iterator[str]:
    parameters = inspect.signature(function).parameters.values()
    required = [
        item.name for item in parameters if item.default is item.empty and item.kind != item.VAR_KEYWORD
    ]
    yield f"{name} requires ({', '.join(required)})"
    for place, item in enumerate(parameters):
        position = f" at {place}" if item.kind == item.POSITIONAL_OR_KEYWORD else ""
        yield f"{name} takes {item.name}{position}" + (f" = {item.default!r}" if _plain(item.default) else "")


def python_facts() -> Iterator[str]:
    for name, method in shown_methods():
        yield from _signature(f"python result {name}", method)
    for package, name, value in public_names():
        label = f"python {package}.{name}"
        yield label
        if not inspect.isclass(value):
            yield from _signature(label, value)
        elif name in MEMBERS:
            known = {
                *dir(value),
                *getattr(value, "model_fields", ()),
                *getattr(value, "__annotations__", ()),
            }
            for member in known.intersection(MEMBERS[name]):
                yield f"{label}.{member}"
                if inspect.isroutine(method := getattr(value, member, None)):
                    yield from _signature(f"{label}.{member}", method)
        elif is_dataclass(value):
            yield from _signature(label, value)
            yield from (f"{label}.{field.name}" for field in fields(value))
        else:
            yield from (f"{label}.{field}" for field in value.model_fields)


def command_facts() -> Iterator[str]:
    for name, command in commands():
        label = f"command {name}"
        # A program that gives an argument still works once that argument becomes optional.
        required = sum(parameter.required for parameter in command.params)
        arguments = sum(not is_flag(parameter) for parameter in command.params)
        yield from (f"{label} requires {count}" for count in range(required, max(required, arguments) + 1))
        for place, parameter in enumerate(item for item in command.params if not is_flag(item)):
            yield f"{label} takes argument {place + 1}, {parameter.type_descriptor.annotation.__name__}"
        for parameter in filter(is_flag, command.params):
            annotation = parameter.type_descriptor.annotation
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"{label} {flag} = {parameter.default!r}"
                if get_origin(annotation) is Literal:
                    yield from (f"{label} {flag} accepts {choice}" for choice in get_args(annotation))


def _schema_facts(label: str, schema: Schema, met: set[str]) -> Iterator[str]:
    """Named schemas are listed once, under their own names: those that are reached are added to `met`."""
    if reference := schema.get("$ref"):
        met.add(name := reference.rpartition("/")[2])
        yield f"{label} is {name}"
    for choice in (*schema.get("anyOf", ()), *schema.get("oneOf", ())):
        yield from _schema_facts(label, choice, met)
    if "type" in schema and "properties" not in schema:
        yield f"{label} is {schema['type']}"
    yield from (f"{label} accepts {json.dumps(value)}" for value in schema.get("enum", ()))
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            yield from _schema_facts(f"{label}[]", schema[key], met)
    for key, field in schema.get("properties", {}).items():
        yield from list(_schema_facts(f"{label}.{key}", field, met)) or [f"{label}.{key}"]


def _named_facts(tables: Schema, met: set[str], *, sent: bool) -> Iterator[str]:
    done: set[str] = set()
    while waiting := met - done:
        done.add(name := min(waiting))
        yield from _schema_facts(f"schema {name}", tables[name], met)
        if sent:  # A result may gain fields, but a request may not gain required ones.
            yield f"schema {name} requires {sorted(tables[name].get('required', ()))}"


def http_facts() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        app = create_app(Config(workspace=Path(folder)))
        document = app.openapi()
        app.state.service.store.engine.dispose()
    tables, sent, received = document["components"]["schemas"], set[str](), set[str]()
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            label = f"http {method.upper()} {path}"
            parameters = operation.get("parameters", ())
            yield f"{label} is {operation['operationId']}"
            yield f"{label} requires {sorted(item['name'] for item in parameters if item.get('required'))}"
            for item in parameters:
                yield from _schema_facts(f"{label} {item['in']} {item['name']}", item["schema"], sent)
            for media, body in operation.get("requestBody", {}).get("content", {}).items():
                yield from _schema_facts(f"{label} {media}", body["schema"], sent)
            for status, response in operation["responses"].items():
                yield f"{label} answers {status}"
                for body in response.get("content", {}).values():
                    yield from _schema_facts(f"{label} {status}", body.get("schema", {}), received)
    yield from _named_facts(tables, sent, sent=True)
    yield from _named_facts(tables, received, sent=False)


def model_facts(models: list[type[BaseModel]], *, sent: bool) -> Iterator[str]:
    for model in models:
        schema = model.model_json_schema(mode="validation" if sent else "serialization")
        tables = schema.get("$defs", {}) | {model.__name__: schema}
        yield from _named_facts(tables, {model.__name__}, sent=sent)


def current_facts() -> set[str]:
    columns = [f"column {name} is {column.kind}" for name, column in COLUMNS.items()]
    columns += [
        f"column {name} accepts {choice}" for name, column in COLUMNS.items() for choice in column.choices
    ]
    files, results = model_facts(list(FILES.values()), sent=True), model_facts(RESULTS, sent=False)
    return {*python_facts(), *command_facts(), *http_facts(), *columns, *files, *results}


def released_facts() -> set[str]:
    return set(RELEASED.read_text(encoding="utf-8").splitlines()) if RELEASED.exists() else set()


if __name__ == "__main__":
    RELEASED.write_text("\n".join(sorted(released_facts() | current_facts())) + "\n", encoding="utf-8")
