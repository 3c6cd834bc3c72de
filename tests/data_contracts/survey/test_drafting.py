import pytest

from data_contracts.survey import read_survey
from data_contracts.survey.drafting.draft import draft_mapping
from tests.data_contracts.survey.samples import CLEAN, TYPED, records
from tests.data_contracts.tables.files import csv_text, problems_of, text_file


def drafted(text, **options):
    draft = draft_mapping(text_file(text), **options)
    return draft, records(text, draft.toml)


def test_a_sheet_typed_by_hand_works_with_its_draft_unchanged():
    draft, rows = drafted(TYPED)
    assert rows[0] == {
        "customer_id": "1", "community": "Mlimani", "latitude": -1.25, "longitude": 36.8, "household_size": 5,
        "education": "primary", "appliances_owned": {"lights": 3, "tv": None},
        "appliances_planned": {"fridge": None}, "currency": "KES",
        "monthly_expenditure": pytest.approx(1400 / 7 * 365.25 / 12), "monthly_income": 2500,
    }  # fmt: skip
    assert [row["monthly_income"] for row in rows] == [2500, 7500, 10000]
    assert [row["education"] for row in rows] == ["primary", "graduate", "none"]
    assert rows[1]["appliances_planned"] == {"fan": None, "tv": None}
    assert any("1,400" in note for note in draft.notes), "the decimal mark is a guess, and says so"
    assert "Anon" not in draft.toml


def test_french_headers():
    text = "Localité;Taille du ménage;Appareils possédés;Dépenses mensuelles;Compte bancaire\n"
    text += "A;4;télé, radio;30 000;oui\n"
    assert drafted(text)[0].columns == {
        "community": "Localité", "household_size": "Taille du ménage",
        "appliances_owned": "Appareils possédés", "monthly_expenditure": "Dépenses mensuelles",
        "bank_account": "Compte bancaire",
    }  # fmt: skip


def test_a_column_for_each_appliance():
    _, rows = drafted("Site,Has TV,Number of fans,Wants fridge\nA,yes,2,no\nA,no,0,yes\n")
    assert [row["appliances_owned"] for row in rows] == [{"fan": 2, "tv": None}, {}]
    assert [row["appliances_planned"] for row in rows] == [{}, {"fridge": None}]


@pytest.mark.parametrize("joined", [True, False])
def test_kobo_labels_with_tick_boxes(joined):
    question = "Which devices are in the home?"
    rows = [
        [question, f"{question}/Colour TV set", f"{question}/Lights", "Village", "_index"],
        ["Colour TV set", 1, 0, "A", 1],
        ["Lights", 0, 1, "A", 2],
    ]
    _, read = drafted(csv_text([row[not joined :] for row in rows], delimiter=";"))
    assert [row["appliances_owned"] for row in read] == [{"tv": None}, {"lights": None}]


def test_numeric_codes_are_left_for_the_user_to_explain():
    draft, rows = drafted("hhid,edu_level,appliances\n1,2,1 3\n2,1,2\n")
    assert draft.mapping.columns["appliances_owned"].answers == {"1": "", "2": "", "3": ""}
    assert not {"education", "appliances_owned"} & rows[0].keys()
    assert sum("not understood" in note for note in draft.notes) == 2


def test_a_draft_for_the_clean_file_changes_nothing():
    assert drafted(CLEAN)[1] == records(CLEAN)


def test_the_users_choices_are_kept_and_redrafted():
    chosen = {"monthly_expenditure": "Income", "household_size": None, "extra_size": "No. of people"}
    draft, rows = drafted(TYPED, chosen=chosen, currency="tzs")
    assert (rows[0]["monthly_expenditure"], rows[0]["currency"], rows[0]["extra_size"]) == (2500, "TZS", 5)
    assert not {"household_size", "monthly_income"} & draft.columns.keys()
    assert problems_of(draft_mapping, text_file(TYPED), {"community": "Nope"})[0].column == "Nope"


def test_odd_text_stays_text_in_the_draft():
    header = 'Village "x"\n[file]\x1b[31m \\'
    draft, rows = drafted(csv_text([[header, "Schooling", "y\x07\nz = 1"], ["A", 'a"\n= 1', "b"]]))
    assert rows[0]["community"] == "A"
    assert "\x1b" not in draft.toml
    assert "\x07" not in draft.toml


def test_renewvia_is_found_unaided(real_data):
    path = real_data / "renewvia-kenya" / "households_connected.csv"
    draft = draft_mapping(path)
    assert draft.columns["community"] == "community_anonymized"
    assert draft.columns["appliances_owned"] == "appliances_type"
    assert draft.columns["monthly_income"] == "avg_household_income"
    assert "appliances_planned" not in draft.columns
    assert draft.mapping.currency == "KES"
    assert len(read_survey(path, draft.mapping).customers) == 1254


def test_phone_numbers_are_not_taken_for_a_count_of_phones():
    _, rows = drafted("Village,Bulbs,Phone\nMto,2,0712345678\n")
    assert "phone_charger" not in rows[0].get("appliances_owned", {})
