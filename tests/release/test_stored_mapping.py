"""A mapping and a stored survey of format 2 must open whole in every later release.

The archive is never made again. Its survey is synthetic, and the figures here were worked out by hand.
"""

import zipfile
from pathlib import Path

import pytest

from data_contracts import Source, read_survey
from data_contracts.survey.quality import refuse_impossible_units
from data_contracts.survey.records import survey_records
from data_contracts.survey.storage import survey_from_bytes

EXPECTED = {
    "community": ["Mto (synthetic)", "Mto (synthetic)", "Kasese (synthetic)"],
    "currency": ["KES", "KES", "UGX"],
    "household_size": [2, 1, 1],
    "bank_account": [True, False, False],
    "monthly_income": [6000, 1000, 90000],
    "monthly_expenditure": [3043.75 + 500, 500, None],
    "kwh_per_day": [9, 9, 9],
    "appliances_owned": [{"lights": 3, "radio": 1}, {}, {"radio": 2}],
}


@pytest.mark.parametrize("stored", [False, True], ids=["mapping", "survey"])
def test_format_2_opens_whole(stored):
    with zipfile.ZipFile(Path(__file__).with_name("stored-0.2-mapping.zip")) as archive:
        tables, mapping, kept = (
            Source(name, archive.read(name)) for name in ("tables.zip", "mapping.toml", "survey.npz")
        )
    survey = survey_from_bytes(kept.data) if stored else read_survey(tables, mapping)
    rows = survey_records(survey)
    assert {name: [row[name] for row in rows] for name in EXPECTED} == EXPECTED
    refuse_impossible_units(survey)  # 9 kWh a day would be questioned, had the mapping not stated its period.
