"""A read survey as bytes: compressed JSON, which outlives library upgrades and runs no code when loaded."""

import json
import zlib
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.survey.model import Survey

FORMAT_VERSION = 1


def survey_to_bytes(survey: Survey) -> bytes:
    document = {
        "format_version": FORMAT_VERSION,
        "name": survey.name,
        "digest": survey.digest,
        "units_per_usd": dict(survey.units_per_usd),
        "warnings": survey.warnings,
        "rows": survey.customers.index.tolist(),
        "index_name": survey.customers.index.name,
        "columns": {name: _encode(column) for name, column in survey.customers.items()},
    }
    return zlib.compress(json.dumps(document, allow_nan=False, separators=(",", ":")).encode(), level=1)


def survey_from_bytes(content: bytes) -> Survey:
    document = json.loads(zlib.decompress(content))
    if document["format_version"] > FORMAT_VERSION:
        raise InputError(Problem("This survey was stored by a later release", "Upgrade surveyload."))
    rows = pd.Index(document["rows"], name=document["index_name"], dtype="int64")
    customers = pd.DataFrame({name: _decode(column, rows) for name, column in document["columns"].items()})
    return Survey(
        customers,
        name=document["name"],
        digest=document["digest"],
        units_per_usd=document["units_per_usd"],
        warnings=tuple(document["warnings"]),
    )


def _encode(column: pd.Series) -> dict[str, Any]:
    """Each distinct answer once, and each row's place among them; -1 is unknown."""
    codes, answers = pd.factorize(column.to_numpy())
    return {
        "numeric": column.dtype == np.float64,
        "answers": answers.tolist(),
        "codes": codes.tolist() if len(answers) else [],
    }


def _decode(column: dict[str, Any], rows: pd.Index) -> pd.Series:
    dtype = np.dtype(np.float64 if column["numeric"] else object)
    unknown = np.nan if column["numeric"] else None
    answers = np.fromiter([*map(_tupled, column["answers"]), unknown], dtype=dtype)
    return pd.Series(answers[column["codes"] or [-1] * len(rows)], index=rows, dtype=dtype)


def _tupled(answer: Any) -> Any:
    return tuple(map(_tupled, answer)) if isinstance(answer, list) else answer
