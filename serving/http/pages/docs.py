"""The API's reference, drawn from its OpenAPI document with nothing fetched from elsewhere."""

import json
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from fastapi import APIRouter, Request, Response
from markupsafe import Markup, escape

from serving.http.pages.rendering import page
from serving.http.service import TheService

router = APIRouter()

Schema = Mapping[str, Any]
_BOUNDS = {"minimum": "from", "exclusiveMinimum": "above", "maximum": "up to", "exclusiveMaximum": "below"}


@dataclass(frozen=True)
class _Field:
    name: str
    type: Markup
    required: bool
    about: str


@dataclass(frozen=True)
class _Operation:
    method: str
    path: str
    about: str
    fields: list[_Field]
    commands: list[str]
    answer: Markup


@router.get("/docs")
def reference(service: TheService, request: Request) -> Response:
    document = request.app.openapi()
    schemas = document["components"]["schemas"]
    curl = "curl" + (' -H "Authorization: Bearer $SURVEYLOAD_TOKEN"' if service.config.token else "")
    base_url = str(request.base_url).rstrip("/")
    topics: dict[str, list[_Operation]] = {}
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            described = _operation(method.upper(), path, operation, schemas, f"{curl} {base_url}{path}")
            topics.setdefault(operation["tags"][0], []).append(described)
    shapes = {
        name: (schema.get("description", ""), list(_fields(schema)), _type(schema))
        for name, schema in sorted(schemas.items())
        if not name.startswith("Body_")
    }
    return page("docs.html", info=document["info"], topics=topics, shapes=shapes)


def _operation(method: str, path: str, operation: Schema, schemas: Schema, curl: str) -> _Operation:
    fields = [
        _field(item["name"], {**item["schema"], **item}, item["required"])
        for item in operation.get("parameters", ())
        if item["in"] == "query"
    ]
    commands = [curl if method == "GET" else f"{curl} -X {method}"]
    curl = curl if method == "POST" else commands[0]  # A body makes curl POST.
    for media_type, content in operation.get("requestBody", {}).get("content", {}).items():
        body = schemas[_name(content["schema"])]
        fields += _fields(body)
        if media_type == "application/json":
            header = "-H 'Content-Type: application/json'"
            commands = [
                f"{curl} {header} \\\n  -d {shlex.quote(json.dumps(item))}" for item in body["examples"]
            ]
        else:
            commands = [f"{curl} -F file=@FILE"]
    status, success = next((code, item) for code, item in operation["responses"].items() if code[0] == "2")
    gives = [
        _type(content["schema"]) if content.get("schema") else media_type
        for media_type, content in success.get("content", {}).items()
    ]
    answer = Markup("{} {}").format(status, Markup(", ").join(gives))
    return _Operation(method, path, operation.get("description", ""), fields, commands, answer)


def _fields(schema: Schema) -> Iterator[_Field]:
    for name, field in schema.get("properties", {}).items():
        yield _field(name, field, name in schema.get("required", ()))


def _field(name: str, schema: Schema, required: bool) -> _Field:
    about, default = schema.get("description", ""), schema.get("default")
    if isinstance(default, str | int | float) and default != "":
        about += f" Default: {json.dumps(default)}."
    return _Field(name, _type(schema), required, about)


def _name(reference: Schema) -> str:
    return str(reference["$ref"]).rpartition("/")[2]


def _type(schema: Schema) -> Markup:
    if "$ref" in schema:
        return Markup('<a href="#{0}">{0}</a>').format(_name(schema))
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return Markup(" or ").join(map(_type, choices))
    if "enum" in schema or "const" in schema:
        return escape(" | ".join(map(json.dumps, schema.get("enum") or [schema["const"]])))
    if "contentMediaType" in schema:
        return Markup("file")
    if isinstance(schema.get("items"), dict):
        return Markup("list of {}").format(_type(schema["items"]))
    if isinstance(schema.get("additionalProperties"), dict):
        return Markup("object of {}").format(_type(schema["additionalProperties"]))
    bounds = [f"{word} {schema[key]:,.12g}" for key, word in _BOUNDS.items() if key in schema]
    return escape(" ".join([schema.get("type", "any"), *bounds]))
