"""A survey as bytes: arrays and JSON, with no pickle."""

import io
import json
import zipfile
import zlib
from typing import Any

import numpy as np
import pandas as pd

from data_contracts.errors import InputError, Problem
from data_contracts.survey.cells import objects
from data_contracts.survey.frame import customers_frame
from data_contracts.survey.model import Survey
from data_contracts.survey.trace import Trace

FORMAT_VERSION = 2  # Version 1 has no trace.


def survey_to_bytes(survey: Survey) -> bytes:
    """The whole survey, for `survey_from_bytes`."""
    arrays: dict[str, Any] = {"rows": survey.customers.index.to_numpy(dtype=np.int64)}
    columns: dict[str, list[Any] | None] = {}
    for position, (name, cells) in enumerate(survey.customers.items()):
        if cells.dtype == np.float64:
            arrays[f"column_{position}"], columns[name] = cells.to_numpy(), None
        else:
            arrays[f"column_{position}"], distinct = pd.factorize(cells.to_numpy(dtype=object))
            columns[name] = distinct.tolist()
    about = {
        "format_version": FORMAT_VERSION,
        "columns": columns,
        "name": survey.name,
        "digest": survey.digest,
        "units_per_usd": dict(survey.units_per_usd),
        "warnings": survey.warnings,
        "ignored_columns": survey.ignored_columns,
        "skipped_rows": survey.skipped_rows,
        "trace": survey.trace.model_dump(),
    }
    buffer = io.BytesIO()
    np.savez_compressed(buffer, about=np.frombuffer(json.dumps(about).encode(), dtype=np.uint8), **arrays)
    return buffer.getvalue()


def survey_from_bytes(data: bytes) -> Survey:
    """A stored survey of this or an earlier format. Raises `InputError` if it is damaged or newer."""
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            about = json.loads(arrays["about"].tobytes())
            if about.pop("format_version") > FORMAT_VERSION:
                raise InputError(Problem("This survey was stored by a newer release", "Upgrade surveyload."))
            columns = {}
            for position, (name, distinct) in enumerate(about.pop("columns").items()):
                values = arrays[f"column_{position}"]
                # The code of an unknown is -1, which picks the None at the end.
                columns[name] = (
                    values if distinct is None else objects([*map(_frozen, distinct), None])[values]
                )
            customers = customers_frame(columns, pd.Index(arrays["rows"]))
            trace = Trace.model_validate(about.pop("trace", {}))
    except InputError:
        raise
    except (ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(Problem("The stored survey is damaged", "Upload the file again.")) from error
    return Survey(customers, trace=trace, **{key: _frozen(value) for key, value in about.items()})


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
