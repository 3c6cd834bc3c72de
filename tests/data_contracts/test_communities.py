import pandas as pd
import pytest

from data_contracts import InputError, Project, Source, survey_from_records
from data_contracts.communities.table import read_communities
from serving.usecases.communities import add_communities, with_communities


def table(text):
    return Source("list.csv", text.encode())


def joined(text, *records):
    survey, project = add_communities(
        survey_from_records(list(records)) if records else None, Project(), table(text)
    )
    assert with_communities(survey, project)[0].customers_per_row() == pytest.approx(
        survey.customers_per_row()
    )
    rows = survey.customers.assign(count=survey.customers_per_row().round(6), counted=survey.counted_rows())
    return survey, [(row.community, row.customer_type, row.count, row.counted) for row in rows.itertuples()]


def test_a_table_as_typed_in_a_spreadsheet():
    text = "Sites 2026\n\nVillage;Households;No. of shops;Churches;Lat;Lon;Line (km);extra_road;Chief\n"
    communities, warnings = read_communities(table(text + "Bé ;80;5;;-1,5;36,2;2,5;tar;x\n"))
    assert communities["Bé"].model_dump(exclude_unset=True) == {
        "counts": {"home": 80, "shop": 5}, "latitude": -1.5, "longitude": 36.2, "line_km": 2.5,
        "extras": {"extra_road": "tar"},
    }  # fmt: skip
    assert "Chief" in warnings[-1]
    assert read_communities(pd.DataFrame({"community": ["A"], "customers": [7]}))[0]["A"].customers == 7


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("place,customers\nA,5", "Head one of them community"),
        ("community,customers\nA,5\na,6", "row 3, column community: This community is listed twice"),
        ("community,customers\nA,5.5", "row 2, column customers: This is not a whole"),
        ("community,customers,shop\nA,5,9", "row 2: The counts by type add up to 9"),
        ("community,customers,tariff_usd_per_kwh\nA,5,55", "does not look like USD"),
        ("community,customers,latitude\nA,5,3", "both latitude and longitude"),
        ("community,line_km\nA,5", "has no size"),
    ],
)
def test_bad_tables_are_refused_with_the_place_and_the_fix(text, said):
    with pytest.raises(InputError, match=said):
        joined(text)


def test_counts_alone_become_rows():
    _, rows = joined("community,customers,shop\nA,50,4\nB,100,")
    assert rows[:2] == [("A", ("shop",), 4, True), ("A", ("home",), 46, True)]
    assert [count for name, _, count, _ in rows if name == "B"] == [80, 12, 6, 2]


def test_a_sample_is_weighted_to_the_counts_and_unsurveyed_types_are_added():
    records = [{"community": "St. Mary", "customer_type": kind} for kind in ("home", "home", "home;shop")]
    survey, rows = joined("community,customers,shop,clinic,extra_km\nst mary,100,8,2,14", *records)
    assert [row[1:] for row in rows] == [
        (("home",), 45, False), (("home",), 45, False), (("home", "shop"), 8, False), (("clinic",), 2, True),
    ]  # fmt: skip
    assert survey.customers["extra_km"].tolist() == [14] * 4


def test_a_name_that_matches_nothing_is_kept_and_pointed_out():
    survey, rows = joined("community,home\nLodwr,40", {"community": "Lodwar"})
    assert [(row[0], row[2]) for row in rows] == [("Lodwar", 1), ("Lodwr", 40)]
    assert "spell them alike" in survey.warnings[-1]
