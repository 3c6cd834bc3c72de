import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data_contracts.errors import InputError
from data_contracts.survey import storage, survey_from_records
from data_contracts.survey.columns import COLUMNS
from data_contracts.survey.records import survey_records
from tests.data_contracts.survey.samples import CLEAN, read, records, values
from tests.data_contracts.tables.files import csv_text, problems_of


def test_the_clean_file():
    assert records(CLEAN) == [
        {
            "customer_id": "007", "community": "Kédougou", "latitude": 12.5567, "longitude": -12.1744,
            "education": "primary", "bank_account": True, "energy_sources": ["kerosene", "solar_lantern"],
            "appliances_owned": {"lights": None, "phone_charger": None, "tv": None}, "currency": "USD",
            "monthly_income": 1200.5,
        },
        {
            "customer_id": "A2", "community": "Kédougou", "latitude": 12.5571, "longitude": -12.175,
            "education": "none", "bank_account": False, "energy_sources": ["none"], "appliances_owned": {},
            "currency": "USD", "monthly_income": 80,
        },
        {"customer_id": "A3", "community": "Upper Hill", "latitude": -0.25, "longitude": 34.5,
         "currency": "USD"},
    ]  # fmt: skip
    assert list(read(CLEAN).customers) == list(COLUMNS)
    assert read(CLEAN).warnings == ()


def test_a_file_typed_by_hand_reads_like_the_clean_one():
    typed = """\
Enquête 2024

 Customer ID ;COMMUNITY;Latitude;Longitude;;Education;Bank account;Energy Sources;\
Appliances owned;Monthly income
007; Kédougou ;12,5567;12,1744 W;;Primaire;Oui;Paraffin, Solar lamp;Bulbs, TV and phone;$1.200,50
A2;KÉDOUGOU;12,5571;-12,175;;No schooling;NON;None;none;80
;;;;;;;;;
A3;Upper  Hill;0,25° S;34,5;;n/a;don't know;-;N/A;-99
Total;;;;;;;;;1.280,50
"""
    assert records(typed) == records(CLEAN)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("lights:4;tv;", {"lights": 4, "tv": None}),
        ("Lights : 4 | Television", {"lights": 4, "tv": None}),
        ("lights:4 tv", {"lights": 4, "tv": None}),
        ("4 bulbs, 2x radio, fan (3), TV x2", {"lights": 4, "radio": 2, "fan": 3, "tv": 2}),
        ("2 radios 1 fridge", {"radio": 2, "fridge": 1}),
        ("Vaccine fridge Night light Radio", {"vaccine_fridge": None, "night_light": None, "radio": None}),
        ("tv/radio", {"tv": None, "radio": None}),
        ("tv:0;radio", {"radio": None}),
        ("tv;tv:2", {"tv": 3}),
        ("Egg incubator:2;tv", {"egg_incubator": 2, "tv": None}),
        ("tv egg_incubator", {"egg_incubator": None, "tv": None}),
        ("no tv, radio", {"radio": None}),
        ("0", {}),
        ("-99", None),
    ],
)
def test_ways_to_list_appliances(cell, expected):
    assert values("appliances_owned", csv_text([["community", "appliances_owned"], ["A", cell]])) == [
        expected
    ]


@pytest.mark.parametrize("cell", ["tv:-1", "tv:1.5", "tv:many", "tv:99999999", "3", "yes"])
def test_lists_that_cannot_be_read(cell):
    (problem,) = problems_of(read, f"community,appliances_owned\nA,{cell}\n")
    assert (problem.row, problem.column, problem.value) == (2, "appliances_owned", cell)


BAD = """\
Title
community,Education,lights,bank_account,wtp_package
A,primry,two,yes,1
A,primary,2,yes,1

,primary,-3,perhaps,4
"""


def test_every_problem_comes_at_once_with_its_place():
    problems = problems_of(read, BAD)
    assert {(problem.row, problem.column, problem.value) for problem in problems} == {
        (3, "Education", "primry"), (3, "lights", "two"), (6, "community", ""), (6, "lights", "-3"),
        (6, "bank_account", "perhaps"), (6, "wtp_package", "4"),
    }  # fmt: skip
    assert any("Did you mean primary?" in problem.fix for problem in problems)


def test_skipping_bad_rows_lists_them():
    survey = read(BAD, skip_bad_rows=True)
    assert survey.customers.index.tolist() == [4]
    assert survey.skipped_rows == (3, 6)
    assert "Skipped 2 rows with problems: 3, 6." in survey.warnings
    assert any("primry" in warning for warning in survey.warnings)


def test_skipping_settles_no_ambiguity_and_leaves_no_empty_survey():
    assert (
        "decimal" in problems_of(read, 'lights,monthly_income\n1,"1,234"\n2,5\n', skip_bad_rows=True)[0].fix
    )
    assert problems_of(read, "community,lights\nA,x\n", skip_bad_rows=True)[0].row == 2


def test_other_columns_leave_nothing_but_their_names():
    survey = read("name,phone,lights\nSecret Name,0700123456,2\n")
    assert survey.ignored_columns == ("name", "phone")
    with np.load(io.BytesIO(storage.survey_to_bytes(survey))) as arrays:
        kept = arrays["about"].tobytes().decode() + json.dumps(survey_records(survey))
    assert "Secret" not in kept
    assert "700123456" not in kept


def test_names_that_are_absent_are_filled_in():
    assert records("lights\n2\n3\n")[1] == {
        "customer_id": "2", "community": "All customers", "currency": "USD", "lights": 3,
    }  # fmt: skip
    assert values("community", "community,lights\nNa,1\nNone,2\n") == ["Na", "None"]


def test_codes_for_no_answer_only_where_they_cannot_be_true():
    text = "household_size,longitude,monthly_income\n999,-99,999\n-888,-999,-99\n"
    first, second = records(text)
    assert ("household_size" in first, first["longitude"], first["monthly_income"]) == (False, -99, 999)
    assert second.keys() == {"customer_id", "community", "currency"}
    assert sum("was read as a code" in warning for warning in read(text).warnings) == 3


def test_currency_comes_from_the_column_the_mapping_or_the_signs():
    assert values("currency", "currency,monthly_income\nkes,5\n,6\n", 'currency = "tzs"') == ["KES", "TZS"]
    assert values("currency", "lights,monthly_income\n1,KSh 500\n1,600\n") == ["KES", "KES"]
    assert values("currency", "lights,Monthly income (UGX)\n1,500\n") == ["UGX"]
    assert "USD" in read("currency,monthly_income\nKES,5\n,6\n").warnings[0]
    assert problems_of(read, "currency,monthly_income\nKES,€5\n")[0].row == 2


def test_money_with_three_decimals_is_queried():
    assert "15.000 was read as 15" in read("lights,monthly_income\n1,15.000\n").warnings[0]
    assert values("monthly_income", "lights,monthly_income\n1,15.000\n", '[file]\ndecimal = ","') == [15000]


def test_extra_columns_are_numbers_or_categories():
    first, second = records("Extra Rooms,extra_roof,extra_goats\n2,Tin ,Oui\n-1.5,TIN,no\n")
    assert (first["extra_rooms"], second["extra_rooms"]) == (2, -1.5)
    assert (first["extra_roof"], second["extra_roof"], first["extra_goats"]) == ("tin", "tin", "yes")
    assert problems_of(read, "lights,extra_rooms\n" + "1,2\n" * 9 + "1,tw0\n")[0].row == 11


def test_weights_share_out_a_communitys_customers():
    text = "community,weight,community_customers\nA,1,60\nA,3,\nA,,\nB,,\nB,,\nC,0,\n"
    np.testing.assert_allclose(read(text).customers_per_row(), [10, 30, 20, 1, 1, 1])


def test_money_in_dollars():
    text = "currency,monthly_expenditure,monthly_food_spend,annual_goods_spend\n"
    text += "KES,1200,1,1\nKES,,600,1440\nTZS,,,\n"
    np.testing.assert_allclose(
        read(text, units_per_usd={"KES": 120}).monthly_expenditure_usd(), [10, 6, np.nan]
    )
    assert "KES" in problems_of(read(text).monthly_expenditure_usd)[0].message


def test_records_read_like_a_file():
    survey = read(CLEAN)
    again = survey_from_records(survey_records(survey))
    pd.testing.assert_frame_equal(again.customers.set_axis(survey.customers.index), survey.customers)
    for owned in (
        "lights:4;TV",
        ["lights:4", "tv"],
        {"lights": 4, "tv": None, "fan": 0},
        [["lights", 4], "tv"],
    ):
        one = survey_from_records([{"appliances_owned": owned, "phone": "0700"}])
        assert one.customers["appliances_owned"].tolist() == [(("lights", 4), ("tv", None))]
        assert "phone" in one.warnings[0]


def test_bad_records_are_placed():
    bad = [
        {"lights": -1, "education": "x"},
        {"monthly_income": "1,234", "weight": [1], "kwh_per_day": float("inf")},
    ]
    assert {(problem.row, problem.column) for problem in problems_of(survey_from_records, bad)} == {
        (1, "lights"), (1, "education"), (2, "monthly_income"), (2, "weight"), (2, "kwh_per_day"),
    }  # fmt: skip


def test_a_stored_survey_comes_back_whole(monkeypatch):
    survey = read(
        CLEAN.replace("latitude", "extra_x").replace("education", "extra_y"), units_per_usd={"KES": 120}
    )
    stored = storage.survey_to_bytes(survey)
    loaded = storage.survey_from_bytes(stored)
    pd.testing.assert_frame_equal(loaded.customers, survey.customers)
    assert replace(loaded, customers=None) == replace(survey, customers=None)
    assert "damaged" in problems_of(storage.survey_from_bytes, stored[:200])[0].message
    monkeypatch.setattr(storage, "FORMAT_VERSION", 0)
    assert "newer" in problems_of(storage.survey_from_bytes, stored)[0].message


@settings(max_examples=15)
@given(st.lists(st.text("tv019 .,;:-()x/e²٣$", max_size=7), min_size=len(COLUMNS), max_size=len(COLUMNS)))
def test_any_cell_is_read_or_refused_with_a_place(cells):
    try:
        survey = read(csv_text([list(COLUMNS), ["id", "A", *cells[2:]]]))
    except InputError as error:
        places = {(problem.row, problem.column in COLUMNS) for problem in error.problems}
        assert places == {(2, True)}
    else:
        json.dumps(survey_records(survey), allow_nan=False)
