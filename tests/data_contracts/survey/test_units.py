"""Currencies, spans of time, sums, and units that cannot be true."""

import numpy as np
import pytest

from data_contracts.survey import storage, survey_from_records
from data_contracts.survey.drafting.draft import draft_mapping
from data_contracts.survey.quality import refuse_impossible_units, with_stated_units
from tests.data_contracts.survey.samples import read, records, values
from tests.data_contracts.tables.files import problems_of, text_file

MONTH = 365.25 / 12


def test_a_currency_by_community_leaves_the_community_in_place():
    mapping = '[columns.currency]\nheader = "community"\nanswers = {"Upper Mto" = "KES", Kasese = "UGX"}'
    rows = records("community,monthly_income\nUpper Mto,1\nKasese,2\n", mapping)
    assert [(row["community"], row["currency"]) for row in rows] == [("Upper Mto", "KES"), ("Kasese", "UGX")]


def test_a_draft_takes_the_currency_from_the_country():
    text = "Pays,Revenu mensuel\nBénin,40000\nRwanda,60000\n"
    assert values("currency", text, draft_mapping(text_file(text)).toml) == ["XOF", "RWF"]
    one = read(text, 'currency = "XOF"\ncolumns.monthly_income = "Revenu mensuel"')
    assert "countries with different currencies" in one.warnings[0]
    assert draft_mapping(text_file(text.replace("mensuel", "(USD)"))).mapping.currency == "USD"


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("days = 14", [5, 10, 15]),
        ('days_header = "days"', [10, 2, np.nan]),
        ('per_header = "span"\nper_answers = {3 = 70}', [10, 2, np.nan]),
        ('per_header = "span"\nper_answers = {3 = "day"}\nper = "week"', [10, 140, 30]),
    ],
)
def test_spans_of_time(rule, expected):
    text = "kwh,days,span\n70,7,Par semaine\n140,70,3\n210,,\n"
    survey = read(text, f'[columns.kwh_per_day]\nheader = "kwh"\n{rule}')
    np.testing.assert_allclose(survey.customers["kwh_per_day"], expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Q3 Income in the last 2 weeks,x\n140,a\n", 10 * MONTH),
        ("Income (past 6 months),x\n600,a\n", 100),
        ("Income,Income period\n1200,Yearly\n", 100),
        ("Mapato kwa siku,x\n20,a\n", 20 * MONTH),
    ],
)
def test_a_draft_finds_the_span(text, expected):
    assert values("monthly_income", text, draft_mapping(text_file(text)).toml) == [pytest.approx(expected)]


def test_a_sum_with_an_unknown_part_is_unknown():
    text = "food,rent\n7,10\n,10\ndon't know,10\n7,\n"
    mapping = '[columns.monthly_expenditure]\nheader = ["food", "rent"]\nper_part = {food = "week"}\n'
    assert values("monthly_expenditure", text, mapping) == [pytest.approx(MONTH + 10), None, None, None]
    assert "unknown in 3 of 4 rows" in read(text, mapping).warnings[0]
    assert values("monthly_expenditure", text, mapping + "blank_is_zero = true")[1:3] == [10, None]


def test_so_is_an_expenditure_that_lacks_one_of_its_own_parts():
    survey = read("monthly_food_spend,monthly_goods_spend\n40,20\n,20\n")
    np.testing.assert_allclose(survey.monthly_expenditure_usd(), [60, np.nan])
    assert "unknown in 1 of 2 rows" in survey.warnings[0]


def homes(header, value, rows=6, kind="home", community="Mto"):
    return (
        f"community,customer_type,appliances_owned,{header}\n"
        + f"{community},{kind},lights:2;radio,{value}\n" * rows
    )


USE = '[columns.kwh_per_day]\nheader = "use"\n'


# Four bulbs, two chargers and a radio of 5 W each use 35 W x 24 h = 0.84 kWh if they never go off.
@pytest.mark.parametrize(
    ("text", "mapping", "answer"),
    [
        (homes("use", 0.9), USE, 'per = "day"'),
        (homes("use", 6), USE, 'per = "month"'),
        (homes("kwh_per_day", 6), "[columns.kwh_per_day]\n", 'per = "day"'),
        (homes("monthly_income", 7000), "", 'currency = "KES"'),
        (homes("monthly_airtime_spend", 400), "", 'currency = "USD"'),
        (homes("monthly_income", 60, 20) + "Juu,home,radio,90000\n" * 5, "", 'currency = "USD"'),
    ],
)
def test_impossible_units_are_asked_about_and_a_stated_unit_settles_it(text, mapping, answer):
    survey = storage.survey_from_bytes(storage.survey_to_bytes(read(text, mapping or None)))
    (problem,) = problems_of(refuse_impossible_units, survey)
    assert "?" in problem.message
    assert answer in problem.fix
    refuse_impossible_units(with_stated_units(survey, "currency", "kwh_per_day"))
    refuse_impossible_units(storage.survey_from_bytes(storage.survey_to_bytes(read(text, mapping + answer))))


@pytest.mark.parametrize(
    ("text", "mapping"),
    [
        (homes("use", 0.8), USE),
        (homes("use", 15, kind="mill"), USE),
        (homes("kwh_per_day", 2), None),
        (homes("monthly_income", 2500, kind="shop"), None),
        (homes("monthly_income", 60) + "Mto,home,radio,9000\n", None),
        (homes("Monthly income (KES)", 7000), None),
    ],
)
def test_large_customers_and_written_currencies_raise_no_doubt(text, mapping):
    survey = read(text, mapping)
    refuse_impossible_units(survey)
    assert not any("median" in warning for warning in survey.warnings)


def test_a_draft_does_not_answer_for_the_user():
    text = homes("Income,Consumption (kWh)", "7000,6.5")
    survey = read(text, draft_mapping(text_file(text)).toml)
    assert [problem.column for problem in problems_of(refuse_impossible_units, survey)] == [
        "monthly_income",
        "kwh_per_day",
    ]


def test_records_get_the_doubts_of_a_file():
    rows = [{"customer_id": "1", "household_size": 55, "monthly_income": 7000}] * 3
    from_file = read("customer_id,household_size,monthly_income\n" + "1,55,7000\n" * 3)
    survey = survey_from_records(rows)
    assert [text[:30] for text in survey.warnings] == [text[:30] for text in from_file.warnings]
    assert len(survey.warnings) == 3
    assert problems_of(refuse_impossible_units, survey)[0].column == "monthly_income"
    refuse_impossible_units(survey_from_records([row | {"currency": "USD"} for row in rows]))


def test_a_communitys_size_has_a_bound_and_a_warning_far_below_it():
    assert "above 100000" in problems_of(read, "lights,community_customers\n1,100001\n")[0].message
    assert "usual 1 to 10,000" in read("lights,community_customers\n1,10001\n").warnings[0]


def test_money_follows_a_column_that_the_user_changed_after_reading():
    survey = survey_from_records([{"monthly_income": 240, "currency": "KES"}], units_per_usd={"KES": 120})
    assert survey.money_usd("monthly_income").tolist() == [2]
    survey.customers["monthly_income"], survey.customers["currency"] = (
        30,
        "USD",
    )  # As integers, and as strings.
    assert survey.money_usd("monthly_income").tolist() == [30]
