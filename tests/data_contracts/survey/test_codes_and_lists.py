"""Codes are not counts, and no answer in a list is lost."""

import pytest

from tests.data_contracts.survey.samples import read, values
from tests.data_contracts.tables.files import csv_text, problems_of

HAS = '[columns.appliances_owned]\nhas = {radio = "r", fan = "f"}\n'
RADIO, FAN, BOTH = {"radio": None}, {"fan": None}, {"fan": None, "radio": None}


def owned(text, mapping=None):
    return values("appliances_owned", text, mapping)


def boxes(*rows, labels=("radio", "fan"), joined=False):
    headers = ["appliances_owned"] * joined + [f"appliances_owned/{label}" for label in labels]
    return csv_text([["community", *headers], *(["A", *row] for row in rows)])


@pytest.mark.parametrize(
    ("yes", "no"),
    [(1, 2), (1, 0), ("1.0", "2.0"), ("1. Yes", "2. No"), ("Ndiyo", "Hapana"), ("Checked", "Unchecked")],
)
def test_yes_and_no_in_any_coding(yes, no):
    rows = [[yes, no], [no, yes], [no, no], [98, -99]]
    assert owned(csv_text([["r", "f"], *rows]), HAS) == owned(boxes(*rows)) == [RADIO, FAN, {}, None]
    assert values("bank_account", csv_text([["bank_account", "x"], *rows])) == [True, False, False, None]


def test_codes_that_could_mean_two_things_are_asked_about():
    text = "r,f\n0,1\n1,1\n2,0\n"
    assert [(problem.row, problem.column) for problem in problems_of(read, text, HAS)] == [(4, "r")]
    assert owned(text, HAS + "missing = [2]") == [FAN, BOTH, {}]
    assert owned("r,f\n2,1\n1,2\n", HAS + "yes = [2]\nno = [1]") == [RADIO, FAN]
    assert "counts, or codes" in problems_of(read, boxes([1, ""], [2, 1], ["", 2]))[0].message


def test_a_has_column_of_counts_says_who_has_any():
    assert owned("r,f\n0,1\n2,0\n3,0\n", HAS) == [FAN, RADIO, RADIO]


@pytest.mark.parametrize(
    ("radio", "fan", "blank"),
    [(3, 7, ""), (1, 2, 0), ("Radio", "Fan", ""), ("Redio", "Feni", 0), ("x", "X", "")],
)
def test_a_tick_that_holds_its_code_or_label(radio, fan, blank):
    assert owned(boxes([radio, blank], [blank, fan], [radio, fan])) == [RADIO, FAN, BOTH]


def test_boxes_named_by_codes():
    assert owned(boxes(["Radio", ""], ["", "Fan"], labels=(4, 9))) == [RADIO, FAN]
    mapping = 'columns.appliances_owned.answers = {4 = "radio", 9 = "fan"}'
    assert owned(boxes([4, ""], [4, 9], labels=(4, 9)), mapping) == [RADIO, BOTH]


def test_boxes_of_counts_stay_counts():
    assert owned(boxes([2, 0], [1, 3])) == [{"radio": 2}, {"fan": 3, "radio": 1}]


def test_a_choice_with_no_tick_box_is_kept_and_a_disagreement_named():
    text = boxes(["radio", 1, 0], ["Radio Kettle", 1, 0], ["fan", 0, 0], ["", 0, 1], joined=True)
    assert owned(text) == [RADIO, {"kettle": None, "radio": None}, FAN, FAN]
    assert "disagree, so an answer in either was read: rows 3, 4." in read(text).warnings[0]


def test_a_joined_column_of_codes_beside_labelled_boxes():
    assert owned(boxes(["1 2", 1, 1], ["2", 0, 1], joined=True)) == [BOTH, FAN]


@pytest.mark.parametrize("joint", [*";,|/ +&-_.\\\t•", " - ", " and ", " et ", " y ", " na ", "__", ""])
def test_lists_split_on_whatever_joins_them(joint):
    cell = joint.join(["television", "sewing machine".replace(" ", joint if joint == "_" else " "), "kettle"])
    cell = cell if joint else cell.replace(" ", "")
    assert owned(csv_text([["lights", "appliances_owned"], [1, cell]])) == [
        dict.fromkeys(["kettle", "sewing_machine", "tv"])
    ]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("Téléviseur, 3 ampoules et fer à repasser", {"tv": None, "lights": 3, "iron": None}),
        ("geleira e ferro de engomar", {"fridge": None, "iron": None}),
        ("licuadora y 2 focos; plancha", {"blender": None, "lights": 2, "iron": None}),
        ("taa 4, runinga na jiko la umeme", {"lights": 4, "tv": None, "cooker": None}),
        ("['radio', 'Colour TV']", {"radio": None, "tv": None}),
        ("RadioFanTV", {"radio": None, "fan": None, "tv": None}),
        ("lights-4_tv-1", {"lights": 4, "tv": 1}),
        ("laptop computer", {"computer": None}),
        ("radio_fan_egg_incubator", {"radio": None, "fan": None, "egg_incubator": None}),
        ("charcoal iron; kerosene lamp radio", {"charcoal_iron": None, "kerosene_lamp": None, "radio": None}),
        ("fer à charbon", {"fer_a_charbon": None}),
        ("computer_or_tv", {"computer_or_tv": None}),
        ("shop_lights", {"shop_lights": None}),
    ],
)
def test_names_in_other_languages_and_names_of_other_things(cell, expected):
    assert owned(csv_text([["lights", "appliances_owned"], [1, cell]])) == [expected]


def test_one_answer_may_mean_several_and_hold_a_comma():
    mapping = '[columns.appliances_owned.answers]\n"Kit, large" = "lights;radio"'
    assert owned('appliances_owned,x\n"Kit, large;fan",1\n', mapping) == [BOTH | {"lights": None}]
