"""Typed settings, and reading them from TOML with errors that name the key and the fix."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator
from pydantic_core import ErrorDetails

from data_contracts.errors import InputError, Problem, suggest
from data_contracts.source import Source, SourceLike, open_source

MAX_DEPTH = 32
_SMALL_FILE_BYTES = 100_000
_PARSED_TOML_FACTOR = 600  # At worst: in a long dotted key, every two bytes open a table.
_WHOLE_NUMBERS = range(-(2**63), 2**63)  # As in TOML's specification, numpy and the databases.
# tomllib's memory grows with the square of a dotted key's length, so such a key must never reach it.
_LONG_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){100}""")
TOO_DEEP = Problem(f"Lists or tables are nested more than {MAX_DEPTH} deep", "Check the brackets and keys.")
TOO_MANY_DIGITS = Problem("A whole number has too many digits", "Write one of at most 18 digits.")


class Settings(BaseModel):
    """Frozen, finite, and strict about unknown keys. A docstring under a field documents it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


class SettingsFile(Settings):
    """Settings that users keep in a file, which later releases must still open.

    A format that changes declares `format_version` again, with the new version as its default.
    """

    format_version: int = Field(1, ge=1)
    """The version of this file format."""

    @classmethod
    def current_version(cls) -> int:
        return int(cls.model_fields["format_version"].default)

    @field_validator("format_version")
    @classmethod
    def _not_newer(cls, version: int) -> int:
        if version > cls.current_version():
            raise ValueError(
                f"This release reads format {cls.current_version()} and the file is newer. "
                "Upgrade surveyload."
            )
        return version


SettingsT = TypeVar("SettingsT", bound=BaseModel)


def read_settings(source: SourceLike, schema: type[SettingsT]) -> SettingsT:
    """Read a TOML file into `schema`."""
    source = open_source(source)
    return validate_settings(parse_toml(source), schema, file=source.name)


def parse_toml(source: Source) -> dict[str, Any]:
    """A TOML file's data, unchecked. Whatever stops the parser comes out as an `InputError`."""
    if len(source.data) > _SMALL_FILE_BYTES:
        from data_contracts.tables.limits import check_memory, holding  # Its package imports this module.

        with holding(len(source.data) * _PARSED_TOML_FACTOR):
            check_memory(source.name)
    text = source.text().replace("\r\n", "\n").replace("\r", "\n")
    if _LONG_KEY.search(text):
        raise InputError(replace(TOO_DEEP, file=source.name))
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        fix = 'Write each setting as key = value, with text in "quotes" and a point in decimals.'
        raise InputError(Problem(f"This is not valid TOML: {error}", fix, file=source.name)) from error
    except RecursionError:
        raise InputError(replace(TOO_DEEP, file=source.name)) from None
    except ValueError as error:  # Python converts no more than some thousands of digits.
        digits = re.search(r"[0-9_]{640}", text)
        line = text.count("\n", 0, digits.start()) + 1 if digits else None
        raise InputError(replace(TOO_MANY_DIGITS, file=source.name, row=line)) from error


def check_extent(data: object, file: str | None = None, *, any_number_in: str | None = None) -> None:
    """Refuse nesting that would exhaust the stack, and whole numbers that would overflow.

    Numbers under the top-level key `any_number_in` are left to whatever reads them.
    """

    def check(value: object, place: tuple[int | str, ...]) -> None:
        if isinstance(value, dict | list):
            if len(place) >= MAX_DEPTH:
                raise InputError(replace(TOO_DEEP, file=file, key=_key(place[:1])))
            for key, item in value.items() if isinstance(value, dict) else enumerate(value):
                if not isinstance(item, str | float):
                    check(item, (*place, key))
        elif type(value) is int and value not in _WHOLE_NUMBERS and place[:1] != (any_number_in,):
            raise InputError(replace(TOO_MANY_DIGITS, file=file, key=_key(place)))

    check(data, ())


def validate_settings(data: Mapping[str, Any], schema: type[SettingsT], file: str | None = None) -> SettingsT:
    """Check plain data against `schema`, reporting every problem at once."""
    check_extent(data, file)
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        details = error.errors()
        # A newer format explains whatever else is wrong.
        details = [item for item in details if item["loc"] == ("format_version",)] or details
        raise InputError(_problem(item, schema, file) for item in details) from error


def _key(place: tuple[int | str, ...]) -> str:
    return ".".join(f"[{part + 1}]" if isinstance(part, int) else str(part) for part in place).replace(
        ".[", "["
    )


def _problem(error: ErrorDetails, schema: type[BaseModel], file: str | None) -> Problem:
    key = _key(error["loc"])
    if error["type"] == "extra_forbidden":
        return Problem("Unknown setting", _nearest_key(schema, error["loc"]), file=file, key=key)
    if error["type"] == "missing":
        return Problem("This setting is missing", "Add it.", file=file, key=key)
    # Our validators say "What is wrong. How to mend it."
    message, _, fix = error["msg"].removeprefix("Value error, ").partition(". ")
    value = None if isinstance(error["input"], dict | list | BaseModel) else str(error["input"])
    return Problem(message, fix or "Change the value.", file=file, key=key or None, value=value)


def _nearest_key(schema: type[BaseModel], location: tuple[int | str, ...]) -> str:
    models = [schema]
    for part in location[:-1]:
        fields = [model.model_fields[str(part)] for model in models if part in model.model_fields]
        # A part that names no field is a list index or a user's own table name.
        models = [model for field in fields for model in _models_in(field.annotation)] or models
    return suggest(str(location[-1]), dict.fromkeys(name for model in models for name in model.model_fields))


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def with_changes(settings: SettingsT, **tables: Mapping[str, Any]) -> SettingsT:
    """`settings` with keys of its tables replaced, and checked again. A value of None changes nothing."""
    changed = {}
    for name, values in tables.items():
        table = getattr(settings, name)
        given = {key: value for key, value in values.items() if value is not None}
        changed[name] = validate_settings(table.model_dump(exclude_unset=True) | given, type(table))
    return settings.model_copy(update=changed)
