import io
from collections import Counter

import pandas as pd
import pytest

from data_contracts.source import Source
from data_contracts.survey import read_survey
from data_contracts.survey.drafting.draft import draft_mapping
from data_contracts.survey.quality import refuse_impossible_units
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
    text = csv_text([[header, "Schooling", "y\x07\nz = 1"], ["A", 'a"\n= 1', "b"]])
    draft, rows = drafted(text, chosen={"community": " ".join(header.split()), "education": "Schooling"})
    assert rows[0]["community"] == "A"
    assert "\x1b" not in draft.toml
    assert "\x07" not in draft.toml


METERED = {"months_connected": "connection_period", "kwh_per_day": "avg_mon_consumption_period"}
HOMES = {
    "customer_id": "id_anonymized", "energy_sources": "power_sources", "appliances_owned": "appliances_type",
    "monthly_income": "avg_household_income",
}  # fmt: skip


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("households_connected", HOMES | METERED),
        ("households_before_connection", HOMES | {"household_size": "household_headcount"}),
        ("businesses_connected", METERED | {"customer_type": "business_type"}),
    ],
)
def test_renewvia_is_found_unaided(real_data, name, columns):
    path = real_data / "renewvia-kenya" / f"{name}.csv"
    draft, plain = draft_mapping(path), pd.read_csv(path)
    assert draft.columns == columns | {"community": "community_anonymized"}
    assert draft.mapping.columns.keys() == draft.columns.keys()
    survey = read_survey(path, draft.mapping)
    refuse_impossible_units(survey)
    assert len(survey.customers) == len(plain)
    if "appliances_type" in plain:
        assert draft.mapping.currency == "KES"
        ours = {"television": "tv", "cell_phone_charger": "phone_charger", "stovetop": "cooker"}
        written = Counter(
            ours.get(word, word) for text in plain["appliances_type"] for word in text.split(";") if word
        )
        assert Counter(item for items in survey.customers["appliances_owned"] for item, _ in items) == written


def test_phone_numbers_are_not_taken_for_a_count_of_phones():
    _, rows = drafted("Village,Bulbs,Phone\nMto,2,0712345678\n")
    assert "phone_charger" not in rows[0].get("appliances_owned", {})


SCORES, FLAGS, AMOUNTS = [1, 4, 2, 5, 3, 2], [1, 2, 2, 1, 2, 1], [120, 340, 95, 410, 230, 180]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Village", ["Oui", "Non"] * 3),
        ("community", ["yes", "no"] * 3),
        ("Site", list("ABCDEF")),
        ("Location", ["Rural", "Urban"] * 3),
        ("Village of birth", ["Mto", "Juu"] * 3),
        ("Long", SCORES),
        ("Latitude of choice in spending", [1.5, 2.5] * 3),
        ("Income", SCORES),
        ("Income from livestock", AMOUNTS),
        ("Income per person", AMOUNTS),
        ("Income ('000)", AMOUNTS),
        ("Expenditure on funerals", AMOUNTS),
        ("Monthly consumption", AMOUNTS),
        ("Household members", FLAGS),
        ("Household members who migrated", SCORES),
        ("Weight of child", AMOUNTS),
        ("Distance to bank", FLAGS),
        ("Mother's education", ["primary", "secondary"] * 3),
        ("Appliances damaged by outages", ["tv", "radio"] * 3),
        ("Where do you watch TV", ["home", "shop"] * 3),
        ("Hours of radio", SCORES),
    ],
)
def test_a_header_and_its_values_must_both_fit(header, cells):
    draft = draft_mapping(text_file(csv_text([[header, "z"], *zip(cells, "abcdef", strict=True)])))
    assert [
        name for name, rule in draft.mapping.columns.items() if rule.header or rule.has or rule.counts
    ] == []
    assert draft.not_read == [header, "z"]


def test_yes_and_no_are_no_communities_even_if_a_mapping_says_so():
    assert (
        "not communities"
        in problems_of(records, "a,lights\nyes,1\nno,2\n", 'columns.community = "a"')[0].message
    )


def test_each_guess_shows_its_evidence_and_every_other_column_is_listed():
    others = [f"Question number {number}" for number in range(120)]
    text = csv_text([["Village", "Income", "Income from fish", *others], ["Mto", 250, 90, *["x"] * 120]])
    draft = draft_mapping(text_file(text))
    assert draft.evidence.keys() == draft.columns.keys() == {"community", "monthly_income"}
    assert "median of 250" in draft.evidence["monthly_income"]
    assert "'fish'" in draft.left_out["Income from fish"]
    assert all(f"{header}," in draft.toml or f"{header}." in draft.toml for header in others)


def test_stata_columns_are_drafted_by_their_labels():
    frame = pd.DataFrame({"a1": ["Mto", "Mto"], "b2": [900, 1500], "income": [50, 70], "c3": [1, 2]})
    labels = {
        "a1": "Village name",
        "b2": "Total income last month",
        "income": "Income from bees",
        "c3": "Do you own a fan?",
    }
    frame.to_stata(buffer := io.BytesIO(), write_index=False, variable_labels=labels)
    draft = draft_mapping(Source("s.dta", buffer.getvalue()))
    assert draft.columns == {"community": "a1", "monthly_income": "b2"}
    assert draft.mapping.columns["appliances_owned"].has == {"fan": "c3"}


def test_a_long_unknown_answer_is_drafted_whole():
    answer = "a_very_old_television_that_was_given_by_a_relative_who_lives_in_the_city"
    draft, rows = drafted(f"Village,Appliances\nMto,{answer}\nMto,radio\n")
    assert draft.mapping.columns["appliances_owned"].answers == {answer: "tv"}
    assert rows[0]["appliances_owned"] == {"tv": None}
