from pathlib import Path

import pytest

from data_contracts.survey.columns import COLUMNS
from tests.data_contracts.survey.samples import CLEAN, read, records, values
from tests.data_contracts.tables.files import problems_of


def test_renames_and_synonyms_give_the_clean_result():
    text = (
        CLEAN.replace("community", "Village name").replace("primary", "Std 7").replace(",yes,", ",Has one,")
    )
    mapping = """
        [columns]
        community = "village NAME"
        education.answers = {"std 7" = "primary"}
        bank_account.answers = {"Has one" = true}
        appliances_owned.answers = {goggle_box = "tv", broom = ""}
    """
    assert records(text.replace(";tv", ";Goggle box;broom"), mapping) == records(CLEAN)
    assert read(CLEAN, "missing = [5]").digest != read(CLEAN).digest


def test_bands_count_as_their_middle():
    mapping = """
        [columns.monthly_income]
        header = "pay"
        answers = {"1-5" = [1, 5], "<500" = [0, 500], ">500" = 750, "won't say" = "", 2 = 2000}
    """
    text = "id,pay\na,1 - 5\nb,< 500\nc,>500\nd,Won't say\ne,1.5\nf,2\ng,nothing\n"
    assert values("monthly_income", text, mapping) == [3, 250, 750, None, 1.5, 2000, 0]


@pytest.mark.parametrize(
    ("column", "rule", "expected"),
    [
        ("monthly_income", 'per = "week"', 84 * 365.25 / 7 / 12),
        ("monthly_income", 'per = "year"', 7),
        ("annual_goods_spend", 'per = "month"', 1008),
        ("kwh_per_day", 'per = "month"', 84 * 12 / 365.25),
        ("kwh_per_day", "scale = 0.001", 0.084),
    ],
)
def test_periods_and_units(column, rule, expected):
    assert values(column, "a,b\nx,84\n", f'[columns.{column}]\nheader = "b"\n{rule}') == [
        pytest.approx(expected)
    ]


def test_several_columns_are_summed_or_joined():
    mapping = '[columns]\nmonthly_expenditure = ["food", "rent"]\ncommunity = ["ward", "place"]'
    text = "ward,place,food,rent\nN,A,10,5\nS,A,7,\nS,B,,\n"
    assert values("monthly_expenditure", text, mapping) == [15, None, None]
    assert values("community", text, mapping) == ["N / A", "S / A", "S / B"]


def test_codes_for_no_answer():
    mapping = 'missing = [999, "skipped"]\n[columns.lights]\nmissing = 77'
    text = "customer_id,lights,monthly_income,education\n999,77,999.0,Skipped\n2,3,77,999\n"
    first, second = records(text, mapping)
    assert first == {"customer_id": "999", "community": "All customers", "currency": "USD"}
    assert (second["lights"], second["monthly_income"], second.get("education")) == (3, 77, None)


def test_filters_say_what_they_leave_out():
    mapping = '[[filters]]\nheader = "consent"\nkeep = "yes"\n[[filters]]\nheader = "round"\ndrop = [0]'
    text = "lights,Consent,round\n1,Oui,1\nbad,no,1\n3,YES,0\n4,,1\n"
    assert values("lights", text, mapping) == [1]
    assert read(text, mapping).warnings == (
        "Left out by the filter on Consent: rows 3, 5.",
        "Left out by the filter on round: row 4.",
    )
    assert "No row is left" in problems_of(read, text, mapping.replace('"yes"', '"maybe"'))[0].message


def test_a_column_for_each_appliance():
    mapping = '[columns.appliances_owned]\nhas = {tv = "TV?"}\ncounts = {lights = "Bulbs"}'
    text = "TV?,Bulbs,x\nyes,1,a\nno,0,b\n,,c\n"
    assert values("appliances_owned", text, mapping) == [{"lights": 1, "tv": None}, {}, None]


def test_constants_and_columns_of_our_name_with_another_meaning():
    mapping = '[columns]\ncustomer_type.value = "shop"\nweight = []\nextra_hours = "lights"\n'
    mapping += "tariff_peak.value = 0.5"
    (row,) = records("weight,lights\n70,6\n", mapping)
    assert (row["customer_type"], row["extra_hours"], row["tariff_peak"]) == (["shop"], 6, 0.5)
    assert not {"weight", "lights"} & row.keys()


def test_the_decimal_setting_that_the_error_names_settles_it():
    text = "community;monthly_income\nA;1,234\n"
    assert 'decimal = "." or "," under [file]' in problems_of(read, text)[0].fix
    assert values("monthly_income", text, '[file]\ndecimal = "."') == [1234]


@pytest.mark.parametrize(
    ("mapping", "words"),
    [
        ('[columns]\ncomunity = "x"', "Did you mean community?"),
        ('[columns]\ncommunity = "Comunity"', "Did you mean community?"),
        ('[columns.lights]\nper = "week"', "lights.per does not apply"),
        ('[columns.lights]\nheadr = "x"', "Did you mean header?"),
        ('[columns.education.answers]\nx = "primry"', "Did you mean primary?"),
        ("[columns.monthly_income.answers]\nx = [5, 1]", "[low, high]"),
        ('[columns.education]\nvalue = "x"', "columns.education.value"),
        ("[columns.household_size]\nscale = 2", "not there"),
        ('[[filters]]\nheader = "community"', "keep"),
        ('currency = "shillings"', "three ISO letters"),
        ("format_version = 3", "Upgrade"),
    ],
)
def test_faults_in_a_mapping(mapping, words):
    assert words in " ".join(map(str, problems_of(read, CLEAN, mapping)))


def test_the_manual_names_every_column_and_its_mapping_is_valid():
    manual = (Path(__file__).parents[3] / "docs" / "your-survey.md").read_text(encoding="utf-8")
    assert [name for name in COLUMNS if f"`{name}`" not in manual] == []
    mapping = manual.split("```toml")[1].split("```")[0]
    text = "Village,Rooms,Consent,Food,Other costs,Earnings,Schooling,Has a TV?,Bulbs,kWh a month\n"
    (row,) = records(text + 'Ndi,2,yes,700,0,"Under 5,000",College,no,3,999\n', mapping)
    assert (row["monthly_income"], row["appliances_owned"]) == (2500, {"lights": 3})
