"""A trained model as one zip file of JSON and NumPy arrays. Reading one runs none of its content."""

import io
import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from data_contracts.errors import InputError, Problem
from data_contracts.source import Source, open_source
from data_contracts.survey import survey_from_records
from training.model import DemandModel
from training.prediction import predict
from training.report import Trained, TrainingReport

# Format 2 added the level's terms, the variants and the verdict. A model without them forecasts as it did.
FORMAT_VERSION = 2
_MAX_UNPACKED_BYTES = 200_000_000


def to_archive(trained: Trained) -> bytes:
    arrays: dict[str, NDArray[Any]] = {}
    document = {
        "format_version": FORMAT_VERSION,
        "model": trained.model.model_dump(mode="json", context=arrays),
        "report": trained.report.model_dump(mode="json"),
    }
    files = {"model.json": json.dumps(document, indent=1).encode()}
    for name, array in arrays.items():
        np.save(content := io.BytesIO(), array, allow_pickle=False)
        files[name] = content.getvalue()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            # An undated entry, so that the same model is the same file.
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def read_report(file: Path) -> TrainingReport:
    """A stored model's report alone, which is far quicker than `from_archive`."""
    try:
        with zipfile.ZipFile(file) as archive:
            return TrainingReport.model_validate(json.loads(archive.read("model.json"))["report"])
    except (OSError, zipfile.BadZipFile, zlib.error, LookupError, TypeError, ValueError):
        return from_archive(open_source(file)).report  # It says what is wrong.


def from_archive(source: Source) -> Trained:
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MAX_UNPACKED_BYTES:
                raise ValueError("it unpacks to more than any model holds")
            document = json.loads(archive.read("model.json"))
            if document["format_version"] > FORMAT_VERSION:
                message = f"This release reads model format {FORMAT_VERSION}, and the model is newer"
                raise InputError(Problem(message, "Upgrade surveyload.", file=source.name))
            arrays = {
                name: np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
                for name in archive.namelist()
                if name.endswith(".npy")
            }
        model = DemandModel.model_validate(document["model"], context=arrays)
        # Arrays that do not fit together fail here, and not in some later forecast.
        predict(model, survey_from_records([{"customer_id": "1"}]))
        return Trained(model, TrainingReport.model_validate(document["report"]))
    except InputError:
        raise
    except (
        zipfile.BadZipFile, zlib.error, LookupError, TypeError, ValueError, AttributeError, EOFError,
        MemoryError, RuntimeError, ArithmeticError,
    ) as error:  # fmt: skip
        detail = error.errors()[0]["msg"] if isinstance(error, ValidationError) else str(error)
        message = f"This is not a surveyload model, or it is damaged ({detail[:100]})"
        fix = "Use a file written by `surveyload models export`."
        raise InputError(Problem(message, fix, file=source.name)) from error
