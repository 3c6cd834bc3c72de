"""Results as DataFrames, whose columns and types depend on the schema and never on the values."""

from collections.abc import Collection, Iterator, Sequence
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

import pandas as pd
from pydantic import BaseModel

_DTYPES: dict[Any, tuple[str, str]] = {  # When always known, and when it may be None.
    float: ("float64", "float64"),
    int: ("int64", "Int64"),
    bool: ("bool", "boolean"),
    str: ("str", "str"),
}


def frame_of(
    rows: Sequence[BaseModel], schema: type[BaseModel], *, without: Collection[str] = ()
) -> pd.DataFrame:
    """A row for each result, and a column for each field that holds a single value.

    A result within a result, such as an estimate, gives columns like `gap_usd_p50`. A design's fields keep
    their own names, as in the CSV files. Warnings are joined, and other lists and tables are left out.
    """
    return pd.DataFrame(dict(_columns(rows, schema, "", without, optional=False)))


def _columns(
    rows: Sequence[Any], schema: type[BaseModel], prefix: str, without: Collection[str], *, optional: bool
) -> Iterator[tuple[str, pd.Series]]:
    for name, field in schema.model_fields.items():
        if name in without:
            continue
        is_union = get_origin(field.annotation) in (Union, UnionType)
        kind, *others = get_args(field.annotation) if is_union else (field.annotation,)
        kind = type(get_args(kind)[0]) if get_origin(kind) is Literal else kind
        may_be_none = optional or NoneType in others
        values = [None if row is None else getattr(row, name) for row in rows]
        if kind in _DTYPES:
            yield prefix + name, pd.Series(values, dtype=_DTYPES[kind][may_be_none])
        elif name == "warnings":
            yield prefix + name, pd.Series([" ".join(texts or ()) for texts in values], dtype="str")
        elif name == "generators_kw":
            yield (
                "generator_kw",
                pd.Series([None if kw is None else sum(kw) for kw in values], dtype="float64"),
            )
        elif get_origin(kind) is None and issubclass(kind, BaseModel):
            inner = prefix if name == "design" else f"{prefix}{name}_"
            yield from _columns(values, kind, inner, (), optional=may_be_none)
