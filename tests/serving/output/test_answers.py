"""The wording, on rankings whose figures are set by hand."""

import pytest

from data_contracts.results import Estimate
from data_contracts.viability import AbilityToPay, RankingSettings
from serving.output.terminal import printing
from serving.output.terminal.ranking import show_ranking, warn_of_ranking
from serving.output.wording.answers import answers_of
from serving.output.wording.cash_flow import cash_flow_table, describe_debt
from serving.output.wording.money import monthly
from serving.output.wording.notes import Note, community_notes
from simulator.ranking.results import Budget, CommunityResult, Flag
from simulator.viability.mix import SensitivityCell


def around(median):
    return Estimate(mean=median, p05=median / 2, p50=median, p95=median * 2)


def place(rank, name, grant_each_usd=500, **figures):
    usual = {
        "customers": 100,
        "rank_best": rank,
        "rank_worst": rank,
        "chance_viable": 0,
        "grant_usd": around(100 * grant_each_usd),
        "gap_per_customer_usd": around(600),
        "cost_usd": around(144_000),
        "bill_usd_per_month": around(2.5),
    }
    return CommunityResult(rank=rank, community=name, surveyed=100, **usual | figures)


@pytest.fixture
def of(billed):
    return lambda *communities, **changes: billed.model_copy(
        update={"communities": list(communities), "warnings": []} | changes
    )


def said(ranking, question):
    return " ".join(answers_of(ranking)[question])


def test_the_answers_give_the_grant_and_a_customers_month(of):
    ranking = of(place(1, "A"), place(2, "B", 700), place(3, "C", 900))
    assert said(ranking, "Where first").startswith("A, then B and C, of 3")
    assert "500 USD a customer, or 50,000 USD in all" in said(ranking, "Subsidy")
    assert "700 to 900 USD a customer" in said(ranking, "Subsidy")
    assert "pays about 2.50 USD, and costs 10.00" in said(ranking, "A customer a month")  # 144 months.
    assert "A comes first in at least 9 of 10" in said(ranking, "How sure")


def test_a_lead_by_total_that_comes_of_being_small_is_said_to(of):
    hamlet = place(1, "A", customers=10, grant_usd=around(40_000))
    towns, by_total = (place(2, "B", 700), place(3, "C", 900)), RankingSettings(rank_by="grant")
    assert "A is last at 4,000 USD, and B is first at 700." in said(
        of(hamlet, *towns, ranking=by_total), "Where first"
    )
    assert "A is in place 2" in said(
        of(hamlet, towns[0], place(3, "C", 5000), ranking=by_total), "Where first"
    )
    assert "favours" not in said(of(place(1, "A"), *towns, ranking=by_total), "Where first")
    assert "favours" not in said(of(hamlet, *towns), "Where first")


def test_a_monthly_sum_has_the_same_present_value(of):
    ranking = of(ability_to_pay=AbilityToPay(lifetime_years=2, discount_rate=0.1))
    worth_usd = 100 * 12 * 5 * (1 / 1.1 + 1 / 1.21)
    assert monthly(around(worth_usd), place(1, "A"), ranking).p50 == pytest.approx(5)


def test_a_doubtful_lead_is_called_doubtful(of):
    def cells(*gaps_usd):
        return [
            SensitivityCell(lifetime_years=years, share=0.05, gap_usd=usd, gap_per_customer_usd=usd)
            for years, usd in zip((8, 16), gaps_usd, strict=True)
        ]

    ranking = of(
        place(1, "A", rank_worst=2, chance_in_top=0.4, sensitivity=cells(1, 4)),
        place(2, "B", rank_best=1, sensitivity=cells(2, 3)),
    )
    assert "No community stands out" in said(ranking, "How sure")
    assert "B could also come first. A could fall to place 2." in said(ranking, "How sure")
    assert "With a life of 8 to 16 years, B can take the lead" in said(ranking, "What would change it")


@pytest.mark.parametrize(
    ("break_even", "expected"),
    [(1.2, "At 1.20 USD a kWh it would need no grant"), (None, "as much as now, it would take 0.90 USD")],
)
def test_the_tariff_that_would_do(of, break_even, expected):
    only = place(1, "A", break_even_tariff_usd_per_kwh=break_even, cost_reflective_tariff_usd_per_kwh=0.9)
    assert expected in said(of(only), "What would change it")


def test_budgets_are_said_to_be_tested_only_where_they_move_a_gap(of):
    def tested(*gaps_usd):
        cells = [
            SensitivityCell(lifetime_years=12, share=share, gap_usd=usd, gap_per_customer_usd=usd)
            for share, usd in zip((0.03, 0.07), gaps_usd, strict=True)
        ]
        ranking = of(place(1, "A", sensitivity=cells), place(2, "B", sensitivity=cells))
        return "3 to 7% of households' budgets" in said(ranking, "What would change it")

    assert (tested(900, 800), tested(900, 900)) == (True, False)


def test_a_screening_with_no_grant_gives_the_gap(of):
    assert "A falls short by about 600 USD a customer" in said(of(place(1, "A", grant_usd=None)), "Subsidy")


def test_a_lender_is_shown_the_low_cover_and_lines_that_add_up(billed):
    blank = billed.communities[0].cash_flow[0]
    blank = blank.model_copy(update=dict.fromkeys(type(blank).model_fields, 0))
    lines = {"revenue_usd": 3000, "debt_service_usd": 1000, "equity_usd": 2000}
    years = [blank.model_copy(update=lines | {"year": n, "dscr": around(4 - n)}) for n in (1, 2)]
    headers, rows = cash_flow_table(years)
    assert headers[3:] == ["Revenue", "Loan payments", "Net to investor", "Debt cover", "Debt cover, low"]
    assert [row[3:] for row in rows[1:]] == [
        ["3,000", "-1,000", "2,000", "2.00", "1.00"],
        ["6,000", "-2,000", "4,000", "", ""],
    ]
    assert describe_debt(years).endswith("year 2, with a low of 1.00.")
    at_a_loss = [years[0].model_copy(update={"dscr": Estimate(mean=0, p05=-23, p50=1.2, p95=9)})]
    assert cash_flow_table(at_a_loss)[1][0][-2:] == ["1.20", "below 0"]
    assert "nothing to pay a lender" in describe_debt(at_a_loss)


@pytest.mark.parametrize(("funded", "skips"), [("AB", False), ("AC", True)])
def test_a_budget_that_passes_over_a_better_place_says_so(of, funded, skips):
    budget = Budget(
        budget_usd=1e5, pays="grant", communities=list(funded), customers=200, planned_usd=1e5,
        subsidy_usd=around(1e5), chance_enough=0.5,
    )  # fmt: skip
    places = [place(rank, name, funded=name in funded) for rank, name in enumerate("ABC", 1)]
    assert ("out of turn" in said(of(*places, budget=budget), "The budget")) == skips


def test_warnings_merge_by_kind_and_keep_each_places_figures(of):
    flag = Flag(kind="scattered", message="Far apart.")
    first = ["Same.", "8 of 1,400 are blank.", "It is 9.5% off in 2020.", "See a1.csv.", flag.message]
    second = ["Same.", "3 of 60 are blank.", "It is 12% off in 2020.", "See a2.csv."]
    ranking = of(place(1, "A", warnings=first, flags=[flag]), place(2, "B", warnings=second))
    assert community_notes(ranking) == [
        Note("Same."),
        Note("11 of 1,460 are blank.", ("A (8 of 1,400)", "B (3 of 60)")),
        Note("It is 9.5 to 12% off in 2020.", ("A (9.5%)", "B (12%)")),
        Note("See a1.csv.", ("A",)),
        Note("See a2.csv.", ("B",)),
    ]


def test_the_terminal_gives_five_warnings_and_each_rows_flags(of, capsys):
    flags = [Flag(kind="scattered", message="Far apart.")]
    ranking = of(place(1, "A", warnings=list("abcdefg"), flags=flags))
    warn_of_ranking(ranking)
    show_ranking(ranking)
    out, err = capsys.readouterr()
    assert err.count("Warning:") == 5
    assert "3 more to bear in mind: see the report" in err
    assert "! homes far apart" in out


def test_a_narrow_terminal_breaks_no_number(capsys, monkeypatch):
    monkeypatch.setattr(printing, "_PIPE_WIDTH", 40)
    numbers = [f"{digit},000,000" for digit in range(1, 8)]
    printing.print_table("Wide", ["Name", *["A long header"] * 7], [["Hill", *numbers]])
    out = capsys.readouterr().out
    assert [word for word in out.split() if word[0].isdigit()] == numbers
    assert out.count("Hill") == 3
    assert max(map(len, out.splitlines())) <= 40
