import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_contracts.tables import Dialect, read_table
from tests.data_contracts.tables.files import csv_text, problems_of, text_file, workbook


def column(*cells, separator=",", other="a", **options):
    rows = [["key", "x"], *([other, cell] for cell in cells)]
    return read_table(text_file(csv_text(rows, delimiter=separator)), **options)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1234.5", 1234.5), ("1234,5", 1234.5), ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1 234,5", 1234.5),
        ("1\u202f234", 1234), ("1'234.50", 1234.5), ("1,234,567", 1234567), ("1.234.567", 1234567),
        ("12,34,567", 1234567), ("0,125", 0.125), (".5", 0.5), ("+3", 3), ("−4", -4), ("(250)", -250),
        ("1,5E+03", 1500), ("$12.50", 12.5), ("-$3", -3), ("12,50 €", 12.5), ("KSh 500/=", 500),
        ("Rs. 750", 750), ("2 000 FCFA", 2000),
        ("₦300", 300), ("'42", 42), ("१२३", 123), ("500,-", 500),
    ],
)  # fmt: skip
def test_number_spellings(text, value):
    table = column(text)
    assert table.numbers("x").tolist() == [value]
    assert not table.problems


@pytest.mark.parametrize(
    "text", ["abc", "5k", "1-2", "1,23,4", "1.2.3", "12 34", "inf", "1e999", "3 weeks", "5%", "<5"]
)
def test_what_is_not_a_number_is_placed(text):
    table = column("1", text)
    assert np.isnan(table.numbers("x")[1])
    assert [(problem.row, problem.column, problem.value) for problem in table.problems] == [(3, "x", text)]


def test_blanks_codes_bounds_and_units():
    table = column("", "n/a", "-", "-999", "5 %", "-1", "11")
    numbers = table.numbers("x", minimum=0, maximum=10, missing=[-999], units=["%"])
    np.testing.assert_array_equal(numbers[:5], [np.nan] * 4 + [0.05])
    assert [problem.row for problem in table.problems] == [7, 8]


@pytest.mark.parametrize(("text", "separator"), [("1,234", ","), ("1,234", ";"), ("1.234", ";")])
def test_an_ambiguous_number_names_the_setting(text, separator):
    table = column("5", text, separator=separator, how_to_set="set {key} = {value}")
    table.numbers("x")
    (problem,) = problems_of(table.raise_problems)
    assert (problem.row, problem.value) == (3, text)
    assert "decimal" in problem.fix
    assert not table.can_skip


def test_what_settles_an_ambiguous_number():
    assert column("1,234", dialect=Dialect(decimal=".")).numbers("x")[0] == 1234
    assert column("1,234", dialect=Dialect(decimal=",")).numbers("x")[0] == 1.234
    assert column("1,234", "2,5").numbers("x")[0] == 1.234
    assert column("1,234", "1,000,000").numbers("x")[0] == 1234
    assert column("1.234").numbers("x")[0] == 1.234
    by_neighbour = column("1.234", other="0,5", separator=";")
    assert by_neighbour.numbers("x")[0] == 1234
    assert "1.234" in by_neighbour.warnings[0]


def test_a_workbooks_true_numbers_ignore_the_decimal_mark():
    table = read_table(
        workbook({"S": [["k", "x"], ["a", 1.234], ["a", "2.500"]]}), dialect=Dialect(decimal=",")
    )
    assert table.numbers("x").tolist() == [1.234, 2500]


def test_yes_and_no_in_five_languages():
    table = column("Yes", "OUI", "sim", "Sí", "ndiyo", "no", "Non", "não", "Hapana", "", "maybe")
    np.testing.assert_array_equal(table.yes_no("x"), [1] * 5 + [0] * 4 + [np.nan] * 2)
    assert [problem.value for problem in table.problems] == ["maybe"]


@pytest.mark.parametrize(
    "text",
    [
        "2024-02-13 18:30", "2024-02-13T18:30:00.000Z", "2024/2/13 18:30:00", "13/02/2024 18:30",
        "2/13/24 6:30 PM", "13.02.2024 18:30", "13-Feb-24 18:30", "February 13th, 2024, 6:30 p.m.",
        "Tue, 13 Feb 2024 18:30:00 GMT", "13 févr. 2024 18h30", "13 de fevereiro de 2024 18:30",
        "20240213:1830", "45335.7708333", "1707849000",
    ],
)  # fmt: skip
def test_date_spellings(text):
    table = column(text)
    assert table.timestamps("x").tolist() == [pd.Timestamp(2024, 2, 13, 18, 30)]
    assert not table.problems


def test_day_or_month_first():
    table = column("01/02/2024", how_to_set="set {key} = {value}")
    table.timestamps("x")
    assert "day_first" in problems_of(table.raise_problems)[0].fix
    assert column("01/02/2024", dialect=Dialect(day_first=False)).timestamps("x")[0].month == 1
    assert column("01/02/2024", "13/02/2024").timestamps("x")[0].month == 2
    assert column("01/02/2024", "01/13/2024").timestamps("x")[0].month == 1


def test_offsets_midnight_and_impossible_dates():
    table = column("2024-01-01T12:00+01:00", "2024-01-01 24:00", "2024-02-30", "2024-01-01 25:00", "")
    stamps = table.timestamps("x", utc_offset_hours=3)
    assert stamps[:2].tolist() == [pd.Timestamp(2024, 1, 1, 14), pd.Timestamp(2024, 1, 2)]
    assert [problem.row for problem in table.problems] == [4, 5]


@given(
    st.lists(st.datetimes(dt.datetime(2000, 1, 1), dt.datetime(2060, 1, 1)), max_size=5),
    st.sampled_from(
        ["%Y-%m-%dT%H:%M", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d %B %Y %H:%M", "%b %d, %Y %H:%M"]
    ),
)
def test_random_dates_read_back(stamps, spelling):
    stamps = [stamp.replace(second=0, microsecond=0) for stamp in (*stamps, dt.datetime(2024, 12, 31))]
    assert column(*(stamp.strftime(spelling) for stamp in stamps)).timestamps("x").tolist() == stamps
