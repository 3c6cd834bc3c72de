"""Joins, rosters, long tables and wide repeats."""

import pytest

from data_contracts.source import Source
from data_contracts.survey.drafting.draft import draft_mapping
from tests.data_contracts.survey.samples import read, records, values
from tests.data_contracts.tables.files import problems_of, text_file, workbook, zipped

HOMES = "cluster,hh,community\n1,1,Mto\n1,2,Mto\n2,1,Juu\n"
MONEY = "ea,number,monthly_income\n2,01,30\n1,01,10\n9,9,5\n"
JOIN = '[[joins]]\nsheet = "money.csv"\nkey = ["ea", "number"]\nmain_key = ["cluster", "hh"]\n'
MAIN = [["community", "_index"], ["Mto", 1], ["Mto", 2]]


def owned(source, mapping=None):
    return values("appliances_owned", source, mapping)


def kobo(*roster):
    return workbook({"main": MAIN, "kit": roster})


def test_a_join_on_two_columns_in_a_zip_or_a_folder(tmp_path):
    files = {"money.csv": MONEY, "homes.csv": HOMES}
    assert values("monthly_income", zipped(files), JOIN) == [10, None, 30]
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    survey = read(tmp_path / "homes.csv", JOIN)
    assert survey.customers["monthly_income"].fillna(0).tolist() == [10, 0, 30]
    assert "No row in sheet money.csv, so its answers are unknown: row 3." in survey.warnings
    (tmp_path / "money.csv").write_text(MONEY.replace("30", "31"))
    assert read(tmp_path / "homes.csv", JOIN).digest != survey.digest


def test_an_upload_opens_no_file_and_a_path_none_above_its_folder(tmp_path):
    (tmp_path / "survey").mkdir()
    (homes := tmp_path / "survey" / "homes.csv").write_text(HOMES)
    for folder in (tmp_path, homes.parent):
        (folder / "money.csv").write_text(MONEY)
    assert "one zip" in problems_of(read, Source(str(homes), HOMES.encode()), JOIN)[0].fix
    for name in ("../money.csv", (tmp_path / "money.csv").as_posix()):
        assert "no sheet or file" in problems_of(read, homes, JOIN.replace("money.csv", name))[0].message


@pytest.mark.parametrize(
    ("money", "place", "words"),
    [
        (MONEY + "2,01,40\n", 5, "same key"),
        (MONEY.replace("30", "much"), 2, "not a number"),
        ("ea,number,monthly_income\n7,7,1\n", None, "No row has a key"),
    ],
)
def test_faults_in_a_joined_table_name_its_own_row(money, place, words):
    (problem,) = problems_of(read, zipped({"homes.csv": HOMES, "money.csv": money}), JOIN)
    assert (problem.sheet, problem.row, words in problem.message) == ("money.csv", place, True)


def test_a_join_adds_up_and_counts_a_customers_rows():
    files = {
        "homes.csv": "id,community\na,Mto\nb,Mto\n",
        "people.csv": "id,wage\na,1.5\na,2\nb,4\nb,-99\nb,1\n",
    }
    mapping = 'joins = [{sheet = "people", key = "id", add = "wage", count_as = "members"}]\n'
    mapping += '[columns]\nmonthly_income = "wage"\nhousehold_size = "members"'
    rows = records(zipped(files), mapping)
    assert [(row.get("monthly_income"), row["household_size"]) for row in rows] == [(3.5, 2), (None, 3)]


def test_a_draft_finds_the_main_table_its_joins_and_its_roster():
    source = zipped(
        {
            "assets.csv": "id,household_id,asset,owns,qty\n1,h1,Bed,1,2\n"
            "2,h1,Radio,1,1\n3,h2,Bed,1,1\n4,h2,Radio,2,\n",
            "income.csv": "hhid,Monthly income (USD)\nh2,70\nh1,50\n",
            "cover.csv": "hhid,Village code\nh1,11\nh2,12\n",
            "villages.csv": "Village code,Village name\n11,Mto\n12,Juu\n",
        }
    )
    rows = records(source, draft_mapping(source).toml)
    assert sorted((row["community"], row["monthly_income"], row["appliances_owned"]) for row in rows) == [
        ("Juu", 70, {}), ("Mto", 50, {"radio": 1}),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("headers", "yes", "no"),
    [
        (["Do you own it?"], ["Yes"], ["No"]),
        (["possede"], [1], [2]),
        (["qty"], [1], [""]),
        (["s4", "qty"], [1, 1], [2, ""]),
    ],
)
def test_a_roster_that_lists_what_is_not_owned(headers, yes, no):
    rows = [["fan", *yes, 1], ["iron", *no, 1], ["fan", *no, 2], ["iron", *no, 2]]
    assert [list(items) for items in owned(kobo(["item", *headers, "_parent_index"], *rows))] == [["fan"], []]


def test_a_checklist_with_an_unexplained_yes_or_no_is_asked_about():
    book = kobo(
        ["item", "s4", "_parent_index"],
        ["fan", "yes", 1],
        ["iron", "no", 1],
        ["fan", "no", 2],
        ["iron", "no", 2],
    )
    assert 'owned = "s4"' in problems_of(read, book)[0].fix
    assert owned(book, 'rosters = [{sheet = "kit", name = "item", owned = "s4"}]') == [{"fan": None}, {}]


@pytest.mark.parametrize(
    ("header", "numbers"),
    [("No.", [1, 2, 1]), ("number", [1, 2, 3]), ("item_number", [14, 12, 14]), ("kit_count", [2, 2, 1])],
)
def test_a_position_a_code_or_a_total_is_not_a_count(header, numbers):
    rows = zip(numbers, ["fan", "iron", "fan"], [1, 1, 2], strict=True)
    book = kobo([header, "appliance", "_parent_index"], *rows)
    assert owned(book) == [{"fan": None, "iron": None}, {"fan": None}]
    assert "no count" in read(book).warnings[0]


def test_a_repeat_within_a_repeat_reaches_its_own_customer():
    rooms = [["room", "_index", "_parent_index"], ["front", 1, 2], ["back", 2, 2]]
    kit = [["appliance", "_parent_table_name", "_parent_index"], ["fan", "rooms", 1], ["fan", "rooms", 2]]
    assert owned(workbook({"main": MAIN, "rooms": rooms, "kit": kit})) == [{}, {"fan": 2}]
    files = {
        "f.csv": "lights,KEY\n1,uuid:1\n1,uuid:2\n",
        "f-kit.csv": "appliance,PARENT_KEY\nfan,uuid:2/a/room[2]\n",
    }
    assert owned(zipped(files)) == [{}, {"fan": None}]


LONG = "customer_id,community,appliances_owned,monthly_income\n"
LONG += "1,Mto,fan,50\n1,Mto,iron,n/a\n1,Juu,fan,9\n1,Juu,tv,9\n"


def test_a_row_for_each_appliance_is_never_a_customer_each():
    (problem,) = problems_of(read, LONG, skip_bad_rows=True)
    assert 'customer_key = ["community", "customer_id"]' in problem.fix
    rows = records(LONG, 'customer_key = ["community", "customer_id"]')
    assert [(list(row["appliances_owned"]), row["monthly_income"]) for row in rows] == [
        (["fan", "iron"], 50), (["fan", "tv"], 9),
    ]  # fmt: skip
    assert len(records(LONG, "customer_key = []")) == 4


def test_a_customers_rows_must_agree():
    (problem,) = problems_of(
        read, LONG.replace("tv,9", "tv,8"), 'customer_key = ["community", "customer_id"]'
    )
    assert (problem.row, problem.column) == (5, "monthly_income")


def test_customers_numbered_anew_in_each_village_are_not_gathered():
    text = "hhid,Q1,lights\n1,Mto,1\n2,Mto,2\n1,Juu,3\n2,Juu,4\n"
    assert len(records(text, 'columns.community = "Q1"')) == 4


@pytest.mark.parametrize(
    "names",
    [("Appliance {}", "How many {}"), ("kit[{}]/appliance", "kit[{}]/number"), ("rep{}_name", "rep{}_qty")],
)
def test_wide_repeats_beside_a_wish_list(names):
    headers = [name.format(slot) for slot in (1, 2) for name in names]
    text = (
        ",".join(["Village", *headers, "wanted_1", "wanted_2"])
        + "\nMto,fan,3,iron,1,tv,\nMto,tv,2,,,fan,iron\n"
    )
    rows = records(text, draft_mapping(text_file(text)).toml)
    assert [row["appliances_owned"] for row in rows] == [{"fan": 3, "iron": 1}, {"tv": 2}]
    assert [row["appliances_planned"] for row in rows] == [{"tv": None}, {"fan": None, "iron": None}]


@pytest.mark.parametrize("key", ["Name", "respondent", "q1"])
def test_a_long_table_whatever_its_key_is_called(key):
    text = f"{key},Village,Appliance,Qty\na,Mto,fan,1\na,Mto,tv,1\nb,Mto,fan,2\nc,Mto,tv,0\n"
    assert owned(text, draft_mapping(text_file(text)).toml) == [{"fan": 1, "tv": 1}, {"fan": 2}, {}]


def test_a_long_table_with_gaps_in_its_key_or_none_is_not_read_in_silence():
    text = "hhid,Appliance,Qty\n1,fan,1\n,tv,1\n2,fan,2\n"
    assert [problem.row for problem in problems_of(read, text, draft_mapping(text_file(text)).toml)] == [3]
    assert "a row for each appliance" in read("appliances_owned,Qty\nfan,1\ntv,2\n").warnings[0]
