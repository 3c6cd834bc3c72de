import io
import json
import zipfile

import numpy as np
import pytest

from benchmarks.simulated_survey import simulated_survey
from data_contracts.errors import InputError
from data_contracts.source import Source
from training import predict
from training.forecasting.meters import without_meters
from training.registry.archive import from_archive, to_archive


def unpacked(trained):
    with zipfile.ZipFile(io.BytesIO(to_archive(trained))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return Source("model.zip", buffer.getvalue())


def test_a_stored_model_forecasts_the_same(trained):
    restored = from_archive(Source("model.zip", to_archive(trained)))
    survey = without_meters(simulated_survey(1, [20]))
    assert predict(restored.model, survey) == predict(trained.model, survey)
    assert restored.report == trained.report
    assert to_archive(restored) == to_archive(trained)


def test_a_newer_format_is_refused(trained):
    files = unpacked(trained)
    files["model.json"] = json.dumps({"format_version": 999})
    with pytest.raises(InputError, match="Upgrade surveyload"):
        from_archive(packed(files))


@pytest.mark.parametrize(
    "array",
    [np.array([{}], dtype=object), np.array([np.nan]), np.full((3, 2), 10**6)],
    ids=["pickle", "nan", "size"],
)
def test_damaged_arrays_are_refused(trained, array):
    files = unpacked(trained)
    model = json.loads(files["model.json"])["model"]
    np.save(buffer := io.BytesIO(), array)
    for name in (model["regressions"]["random_forest"]["children"], model["preparation"]["members"]):
        with pytest.raises(InputError, match="damaged"):
            from_archive(packed({**files, name: buffer.getvalue()}))


@pytest.mark.parametrize("data", [b"", b"customer_id\n1\n", packed({"other.txt": b"1"}).data])
def test_other_files_are_refused(data):
    with pytest.raises(InputError, match="not a surveyload model"):
        from_archive(Source("model.zip", data))
