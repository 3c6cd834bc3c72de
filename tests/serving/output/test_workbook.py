import io
import re

import openpyxl
import pytest

from serving.output.files.ranking import ranking_xlsx


@pytest.fixture(scope="module")
def books(billed):
    """With formulas, and with their stored values."""
    content = ranking_xlsx(billed)
    return [openpyxl.load_workbook(io.BytesIO(content), data_only=values) for values in (False, True)]


def records(sheet, first_title):
    rows = list(sheet.values)
    start = next(index for index, row in enumerate(rows) if row[0] == first_title)
    return [dict(zip(rows[start], row, strict=True)) for row in rows[start + 1 :]]


def test_it_opens_on_a_narrow_formatted_sheet(billed, books):
    assert books[1].sheetnames[:4] == ["Summary", "Assumptions", "Costs", "Yearly cash flow"]
    sheet = books[1].active
    assert sheet.max_column <= 20
    assert sheet["A2"].value == "Where first"
    first, second, total = records(sheet, "Rank")
    assert first["Grant per customer"] == pytest.approx(billed.communities[0].grant_per_customer_usd.p50)
    assert (second["Flags"], total["Customers"]) == ("size not given, sunshine assumed", 49)
    fractions = [cell for row in sheet.rows for cell in row if isinstance(cell.value, float)]
    assert fractions
    assert "General" not in {cell.number_format for cell in fractions}


def test_each_formula_stores_what_it_would_calculate_and_no_name_is_one(books):
    formulas, values = books
    cells = [cell for sheet in formulas for row in sheet.rows for cell in row if cell.data_type == "f"]
    assert {cell.parent.title for cell in cells} == {"Summary", "Costs", "Yearly cash flow", "Energy"}
    for cell in cells:
        sheet = values[cell.parent.title]
        if summed := re.fullmatch(r"=SUM\((\w+)(:\w+)?\)", cell.value):
            area = sheet[summed[1] + (summed[2] or f":{summed[1]}")]
            expected = sum(item.value or 0 for row in area for item in row)
        else:
            above, below = re.fullmatch(r"=(\w+)/(\w+)", cell.value).groups()
            expected = sheet[above].value / sheet[below].value
        assert sheet[cell.coordinate].value == pytest.approx(expected, abs=1e-6)
    assert formulas["Costs"]["A2"].value == "{=1+1}"


def test_the_settings_call_it_synthetic_where_only_the_survey_does(billed):
    basis = billed.basis.model_copy(update={"synthetic": True, "settings": {"synthetic": False}})
    book = openpyxl.load_workbook(io.BytesIO(ranking_xlsx(billed.model_copy(update={"basis": basis}))))
    assert dict(book["Settings"].values)["synthetic"] == "yes"


def test_a_flag_that_all_carry_lists_no_places(billed, books):
    where = {row["Flag"]: row["Where"] for row in records(books[1]["Warnings"], "Flag")}
    assert where["sunshine assumed"] == "Everywhere"
    assert where["size not given"] == billed.communities[1].community


def test_the_totals_are_the_rankings(billed, books):
    first = billed.communities[0]
    assert records(books[1]["Costs"], "Community")[0]["Total"] == pytest.approx(first.capex_usd)
    years = records(books[1]["Yearly cash flow"], "Community")
    assert [row["Net to investor"] for row in years[:13]] == pytest.approx(
        [year.equity_usd for year in first.cash_flow]
    )
    assert (years[13]["Year"], years[13]["Revenue"]) == ("Total", pytest.approx(first.revenue_usd.mean))


def test_assumptions_say_which_were_chosen_and_give_the_tariff_that_was_assumed(books):
    rows = {row["To change it, set"]: row for row in records(books[1]["Assumptions"], "Assumption")}
    site, tariff, battery = (
        rows[key] for key in ("costs.site_usd", "tariff_usd_per_kwh", "costs.battery_usd_per_kwh")
    )
    assert (site["Value"], site["Low"], site["From"]) == (20000, None, "this project")
    assert (tariff["Value"], tariff["From"]) == (0.5, "default")
    assert (battery["Value"], battery["High"]) == (314, 523)  # 314 × exp(1.645 × 0.31).
