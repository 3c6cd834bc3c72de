"""A model of format 2 must forecast the same in every later release. The archive is never made again.

It holds a model trained on synthetic data, a synthetic survey, and what release 0.2 forecast for it.
"""

import json
import zipfile
from pathlib import Path

import pytest

from data_contracts import InputError, Source
from data_contracts.survey import survey_from_records
from training import predict
from training.registry.archive import from_archive, to_archive


def member(archive, name):
    with zipfile.ZipFile(Path(__file__).with_name(archive)) as files:
        return files.read(name)


def test_each_method_of_a_format_2_model_gives_the_same_forecasts():
    stored = from_archive(Source("model.zip", member("stored-0.2-model.zip", "model.zip")))
    expected = json.loads(member("stored-0.2-model.zip", "expected.json"))
    survey = survey_from_records(expected["survey"])
    assert stored.report.verdict.text == expected["verdict"]
    assert len(expected["forecasts"]) == 6
    for method, totals in expected["forecasts"].items():
        communities = predict(stored.model.using(method), survey).communities
        assert [dict(c.kwh_per_day) for c in communities] == [pytest.approx(t, rel=1e-6) for t in totals]


def test_a_format_1_model_states_no_price_and_survives_being_saved_again():
    stored = from_archive(Source("model.zip", member("stored-0.1.zip", "model.zip")))
    survey = survey_from_records([{"customer_type": "shop", "lights": 3}])
    prediction = predict(stored.model, survey)
    assert predict(from_archive(Source("model.zip", to_archive(stored))).model, survey) == prediction
    assert prediction.communities[0].tariff_usd_per_kwh is None
    assert (stored.model.forecast(survey).price_elasticity, stored.report.verdict) == (None, None)
    with pytest.raises(InputError, match="Train the model again"):
        stored.model.using("pcr")
