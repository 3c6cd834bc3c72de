"""The Nepal thesis (Reiner Lemoine Institut 2019), chapter 3, from its printed inputs."""

import pytest

HEADER = "community,group,customers,ability_to_pay_usd,cost_usd,wh_per_day\n"


@pytest.fixture
def nepal(cli, tmp_path):
    cli("example", "nepal", tmp_path)
    return cli("viability", tmp_path / "groups.csv", "--json").json


@pytest.fixture
def viability(cli, tmp_path):
    def run(text, *flags):
        (tmp_path / "table.csv").write_text(text)
        return cli("viability", tmp_path / "table.csv", *flags)

    return run


def test_gaps_and_adapted_mixes(nepal):
    assert [(item["community"], item["gap_usd"], item["adapted"]) for item in nepal["communities"]] == [
        ("Badimalika", -17_944, [59, 36, 5]),
        ("Miklajung", -11_495, [35, 55, 10]),
        ("Kedarseu", -5_094, [52, 46, 3]),
        ("Chure", 5_114, [68, 31, 0]),
        ("Bithadchir", 8_733, [62, 38, 0]),
        ("Baddikedar", 9_361, [63, 37, 0]),
        ("Jahada", 11_469, [24, 53, 23]),
        ("Shuklaphanta", 25_310, [44, 56, 0]),
        ("Dogadaker", 25_923, [94, 6, 0]),
    ]


def test_table_8_profitability_to_its_two_decimals(nepal):
    printed = [
        1.69, 1.07, 0.70, 1.53, 1.19, 0.68, 1.31, 0.97, 0.71, 1.06, 0.81, 0.59, 1.06, 0.82, 0.47,
        1.12, 0.77, 0.51, 1.47, 1.02, 0.68, 1.06, 0.79, 0.53, 0.85, 0.60, 0.52,
    ]  # fmt: skip
    ours = [group["profitability"] for item in nepal["communities"] for group in item["groups"]]
    assert ours == pytest.approx(printed, abs=0.0051)


def test_section_3_6_mean_gaps(nepal):
    assert [round(nepal["mean_gap_per_customer_usd"][group]) for group in "23"] == [75, 515]


@pytest.mark.parametrize(("years", "share"), [(16, 0.05), (12, 0.07)])
def test_section_3_8_only_two_keep_a_gap(nepal, years, share):
    assert [
        item["community"]
        for item in nepal["communities"]
        for cell in item["sensitivity"]
        if (cell["lifetime_years"], cell["share"]) == (years, share) and cell["gap_usd"] > 0
    ] == ["Shuklaphanta", "Dogadaker"]


@pytest.mark.parametrize(("low", "high"), [("WG2", "WG10"), ("poor", "better off")])
def test_groups_are_ordered_by_number_or_else_by_energy(viability, low, high):
    run = viability(f"{HEADER}A,{high},1,500,900,600\nA,{low},3,400,400,200\nEmpty,{low},0,1,1,1\n", "--json")
    served, empty = run.json["communities"]
    assert (served["adapted"], [group["group"] for group in served["groups"]]) == ([4, 0], [low, high])
    assert (empty["rank"], empty["gap_usd"]) == (None, 0)


def test_the_terminal_shows_a_name_as_typed(viability):
    shown = viability(f"{HEADER}[red]A[/x],1,3,400,500,200\n").out
    assert "[red]A[/x]: Customers could not afford the cost" in shown


def test_every_problem_is_reported_at_once(viability):
    run = viability(f"{HEADER}A,1,2.5,400,500,200\nA,1,3,-4,500,200\n,2,3,400,,200\n")
    assert run.code == 2
    for place in (
        "2, column customers",
        "3, column ability",
        "3, column group",
        "4, column community",
        "4, column cost",
    ):
        assert f"row {place}" in run.err


def test_a_missing_column_is_named(viability):
    assert "no column wh_per_day" in viability(HEADER.replace(",wh_per_day", "") + "A,1,2,3,4\n").err


def test_a_name_in_another_case_is_the_same_community(viability):
    run = viability(
        f"{HEADER}Chure,1,3,400,500,200\nCHURE.,2,1,400,600,300\nChure,3,1,400,700,400\n", "--json"
    )
    assert [(item["community"], item["customers"]) for item in run.json["communities"]] == [("Chure", 5)]
    assert "CHURE. was read as Chure" in run.err
