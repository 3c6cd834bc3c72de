"""Exports built by hand in the shapes that KoboToolbox and ODK Central give."""

import csv

import pytest

from tests.data_contracts.survey.samples import CLEAN, read, records, values
from tests.data_contracts.tables.files import csv_text, problems_of, workbook, zipped

BASE = {
    "customer_id": ["007", "A2", "A3"],
    "community": ["Kédougou", "Kédougou", "Upper Hill"],
    "hh{}education": ["primary", "none", ""],
    "hh{}bank_account": ["yes", "no", ""],
    "hh{}monthly_income": ["1200.5", "80", ""],
}
JOINED = {
    "power{}energy_sources": ["kerosene solar_lantern", "none", ""],
    "power{}appliances_owned": ["lights phone_charger tv", "none", ""],
}
TICKS = {
    "power{}energy_sources/kerosene": [1, 0, ""],
    "power{}energy_sources/solar_lantern": [1, 0, ""],
    "power{}energy_sources/none": [0, 1, ""],
    "power{}appliances_owned/lights": [1, 0, ""],
    "power{}appliances_owned/phone_charger": [1, 0, ""],
    "power{}appliances_owned/tv": [1, 0, ""],
    "power{}appliances_owned/fan": [0, 0, ""],
}
LATITUDES, LONGITUDES = [12.5567, 12.5571, -0.25], [-12.1744, -12.175, 34.5]
POINT = {"hh{}gps": [f"{lat} {lon} 120.0 4.5" for lat, lon in zip(LATITUDES, LONGITUDES, strict=True)]}
KOBO = {
    "hh{}_gps_latitude": LATITUDES,
    "hh{}_gps_longitude": LONGITUDES,
    "_id": [5, 6, 7],
    "_index": [1, 2, 3],
}
ODK = {"hh{}gps-Latitude": LATITUDES, "hh{}gps-Longitude": LONGITUDES, "KEY": ["uuid:a", "uuid:b", "uuid:c"]}


def rows_of(columns, group_mark):
    return [[name.format(group_mark) for name in columns], *map(list, zip(*columns.values(), strict=True))]


def kobo_csv(rows):
    return csv_text(rows, delimiter=";", quoting=csv.QUOTE_ALL)


@pytest.mark.parametrize("several", [JOINED, TICKS, JOINED | TICKS], ids=["joined", "ticks", "both"])
def test_each_encoding_of_several_answers(several):
    assert records(kobo_csv(rows_of(BASE | several | POINT | KOBO, "/"))) == records(CLEAN)
    assert records(workbook({"Survey": rows_of(BASE | several | KOBO, "/")})) == records(CLEAN)
    assert records(csv_text(rows_of(BASE | several | ODK, "-"))) == records(CLEAN)
    assert read(kobo_csv(rows_of(BASE | several | POINT | KOBO, "/"))).ignored_columns == ()


def test_gps_in_one_cell_a_row_of_tags_and_onas_blanks():
    header, *rows = rows_of(BASE | JOINED | POINT, "/")
    rows = [[cell or "n/a" for cell in row] for row in rows]
    assert records(kobo_csv([header, ["", "#loc+name", "", "", "#value"], *rows])) == records(CLEAN)


def test_tick_boxes_outrank_a_joined_column_of_labels():
    rows = [
        ["What do you own?", "What do you own?/Big solar light", "What do you own?/CD/DVD player", "_index"],
        ["Big solar light CD/DVD player", 1, 1, 1],
    ]
    mapping = '[columns.appliances_owned]\nheader = "what do you own"\n'
    mapping += 'answers = {"Big solar light" = "security_light"}'
    assert values("appliances_owned", kobo_csv(rows), mapping) == [
        {"dvd_player": None, "security_light": None}
    ]


def test_a_tick_box_is_not_the_column_of_the_same_name():
    assert values("lights", "weight,owns/lights,owns/tv\n2,1,0\n") == [None]
    assert values("lights", "community,hh/lights,hh/rooms\nA,1,3\n") == [1]
    assert values("community", "Sub-community,lights\nA,1\n") == ["All customers"]


@pytest.mark.parametrize(
    ("header", "states"),
    [
        ("_validation_status", ["Approved", "Not Approved", "On Hold", ""]),
        ("_validation_status", ["", "validation_status_not_approved", "validation_status_on_hold", ""]),
        ("ReviewState", ["approved", "rejected", "hasIssues", "edited"]),
    ],
)
def test_rejected_submissions_are_left_out_and_named(header, states):
    text = csv_text([["lights", header], *zip([1, 2, 3, 4], states, strict=True)])
    assert values("lights", text) == [1, 3, 4]
    assert "Left out as rejected in review: row 3." in read(text).warnings
    assert any("on hold" in warning and "row 4" in warning for warning in read(text).warnings)
    assert values("lights", text, "keep_rejected = true") == [1, 2, 3, 4]


ROSTER = [("lights", 4, 0), ("Television", "", 0), ("radio", 1, 2), ("radio", 2, 2)]
FROM_ROSTER = [{"lights": 4, "tv": None}, {}, {"radio": 3}]


def kobo_book(roster=ROSTER):
    repeat = [["item/appliance", "item/quantity", "_index", "_parent_table_name", "_parent_index"]]
    repeat += [[name, count, n + 1, "Survey", parent + 1] for n, (name, count, parent) in enumerate(roster)]
    members = [["name", "age", "_index", "_parent_index"], ["Someone", 30, 1, 1]]
    return workbook({"Survey": rows_of(BASE | KOBO, "/"), "members": members, "item": repeat})


def test_a_kobo_roster():
    assert values("appliances_owned", kobo_book()) == FROM_ROSTER
    assert any("members" in warning for warning in read(kobo_book()).warnings)


def test_an_odk_zip_with_rosters_of_owned_and_planned():
    repeat = [["name", "count", "PARENT_KEY", "KEY"]]
    repeat += [[name, count, ODK["KEY"][parent], "k"] for name, count, parent in ROSTER]
    files = {
        "form-appliances.csv": csv_text(repeat),
        "form.csv": csv_text(rows_of(BASE | ODK, "-")),
        "form-planned.csv": csv_text([repeat[0], ["fridge", 1, "uuid:b", "k"]]),
        "media/photo.jpg": "x",
    }
    assert values("appliances_owned", zipped(files)) == FROM_ROSTER
    assert values("appliances_planned", zipped(files)) == [{}, {"fridge": 1}, {}]
    assert "repeat group" in problems_of(read, files["form-appliances.csv"])[0].message


def test_a_roster_named_in_the_mapping():
    mapping = """
        [columns.appliances_planned.answers]
        7 = "fan"
        [[rosters]]
        sheet = "item"
        name = "appliance"
        count = "quantity"
        into = "appliances_planned"
    """
    assert values("appliances_planned", kobo_book([(7, 2, 1)]), mapping) == [{}, {"fan": 2}, {}]


def test_faults_in_a_roster_name_its_sheet():
    book = kobo_book([("tv", 1, 0), ("radio", "some", 1), ("fan", 1, 8)])
    (problem,) = problems_of(read, book)
    assert (problem.sheet, problem.row, problem.value) == ("item", 3, "some")
    survey = read(book, skip_bad_rows=True)
    assert survey.customers["customer_id"].tolist() == ["007", "A3"]
    assert "Left out of sheet item for having no customer: row 4." in survey.warnings


def test_a_roster_lost_from_a_csv_is_not_owning_nothing():
    text = kobo_csv(rows_of(BASE | KOBO, "/"))
    assert values("appliances_owned", text) == [None] * 3
    assert any("repeat group" in warning for warning in read(text).warnings)
