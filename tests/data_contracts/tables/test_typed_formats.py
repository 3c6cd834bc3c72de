import io
import json
import tracemalloc

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from data_contracts.source import Source
from data_contracts.survey import read_survey
from data_contracts.survey.records import survey_records
from data_contracts.tables import read_table
from data_contracts.tables.limits import reading_limit
from tests.data_contracts.survey.samples import CLEAN, read, records, values
from tests.data_contracts.tables.files import problems_of, text_file, workbook, zipped

FRAME = pd.DataFrame(
    {
        "meter": ["007", None, " B "],
        "kwh": [1.234, np.nan, 712345678901.0],
        "small": np.array([0.1, 2, 3], dtype=np.float32),
        "paid": [True, False, None],
    },
    index=pd.date_range("2024-02-01 06:00", periods=3, freq="h", tz="Etc/GMT-3", name="time"),
)


def parquet(frame):
    return Source("a.parquet", frame.to_parquet())


@pytest.mark.parametrize("saved", [lambda frame: frame, parquet], ids=["frame", "parquet"])
def test_typed_columns_keep_their_values(saved):
    table = read_table(saved(FRAME))
    assert table.cells.drop(columns="time").to_numpy().tolist() == [
        ["007", "1.234", "0.1", "True"], ["", "", "2", "False"], ["B", "712345678901", "3", ""],
    ]  # fmt: skip
    assert table.timestamps("time", utc_offset_hours=0)[0] == pd.Timestamp("2024-02-01 03:00")
    assert table.numbers("kwh")[0] == 1.234


def test_a_frame_reads_like_its_file_with_or_without_a_mapping():
    frame = pd.read_csv(io.StringIO(CLEAN), dtype={"customer_id": str})
    assert survey_records(read_survey(frame)) == survey_records(read(CLEAN))
    assert records(frame.rename(columns={"community": "V"}), 'columns.community = "V"') == records(CLEAN)
    assert records(read(CLEAN).customers) == records(CLEAN)
    assert read_survey(frame).digest == read_survey(frame.copy()).digest != read_survey(frame[:2]).digest


@pytest.mark.parametrize("kind", ["dta", "sav"])
def test_value_labels_replace_codes(kind, tmp_path):
    frame = pd.DataFrame({"community": [1, 2, 3], "bank_account": [1, 2, 9], "lights": [2, 98, 3]})
    labels = {
        "community": {1: "Mto", 2: "Pwani", 3: "Pwani"},
        "bank_account": {1: "1. Yes", 2: "2. No", 9: "Refused"},
        "lights": {98: "Don't know"},
    }
    path = tmp_path / f"s.{kind}"
    getattr(pyreadstat, f"write_{kind}")(frame, path, variable_value_labels=labels)
    assert values("community", path) == ["Mto", "Pwani [2]", "Pwani [3]"]
    assert values("bank_account", path) == [True, False, None]
    assert values("lights", path) == [2, None, 3]
    assert "damaged" in problems_of(read_table, Source("cut", path.read_bytes()[:300]))[0].message


def test_kobos_json_with_groups_repeats_and_review():
    items = [{"kit/appliance": "tv", "kit/quantity": "2"}]
    results = [
        {"hh/community": "Mto", "kit": items, "_geolocation": [1.5, 30.25], "_attachments": [{"id": 1}]},
        {"hh/community": "Mto", "_validation_status": {"uid": "validation_status_not_approved"}},
        {"hh/community": "Juu", "_geolocation": [None, None], "_validation_status": {}},
    ]
    text = json.dumps({"count": 9, "next": "page 2", "results": results})
    first, second = records(text)
    assert (first["appliances_owned"], first["longitude"], second["community"]) == ({"tv": 2}, 30.25, "Juu")
    assert "3 of 9" in read(text).warnings[0]


def test_json_records_of_our_own_keep_their_counts():
    text = json.dumps([{"appliances_owned": {"tv": 1, "fan": 2}}, {"lights": 1, "appliances_owned": ["fan"]}])
    assert values("appliances_owned", text) == [{"fan": 2, "tv": 1}, {"fan": None}]


LONG = "x" * 30_000
TOO_LARGE = {
    "rows": lambda: zipped({"a.csv": "community,lights\n" + "A,1\n" * 100_000}),
    "old mac rows": lambda: text_file("community,lights\r" + "A,1\r" * 100_000),
    "cells": lambda: text_file("community,lights\n" + ("," * 999 + "1\n") * 1_000),
    "ragged": lambda: text_file("," * 2_000 + "1\n" + "1\n" * 2_000),
    "text": lambda: zipped({"a.csv": "community\n" + f"{LONG}\n" * 300}),
    "shared text": lambda: workbook({"S": [["community"]] + [[LONG]] * 300}),
    "dictionary": lambda: parquet(pd.DataFrame({"community": pd.Categorical([LONG] * 300)})),
    "json": lambda: text_file(json.dumps([{str(key): 1} for key in range(1_500)])),
}


@pytest.mark.parametrize("kind", TOO_LARGE)
def test_a_reading_limit_refuses_before_the_memory_is_spent(kind):
    source = TOO_LARGE[kind]()
    with reading_limit(20_000_000):
        assert len(read(CLEAN).customers) == 3
        tracemalloc.start()
        (problem,) = problems_of(read_survey, source)
        peak_bytes = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert "limit of 20 MB" in problem.message
    assert peak_bytes < 20_000_000


def test_the_limit_counts_every_sheet_and_ends_with_its_block():
    sheet = "a,b\n" + "1,2\n" * 3_000
    many = zipped({f"{number}.csv": sheet for number in range(4)})
    with reading_limit(1_500_000), reading_limit(10**12):
        assert len(read_table(text_file(sheet)).cells) == 3_000
        assert "limit" in problems_of(lambda: read_table(many, known=["c"]))[0].message
    assert len(read_table(many, known=["c"]).cells) == 3_000
