import csv
import io
import json
import re

import openpyxl
import pytest

from serving.output.files.ranking import ranking_csv, ranking_geojson, ranking_xlsx
from serving.output.html.report import report_html
from serving.output.wording.ranking import about, chance
from tests.serving.usecases.ranking.villages import rank, village

MARKUP, FORMULA = "<script>alert(1)</script> $x^$", "=1+1"


@pytest.fixture(scope="module")
def ranking():
    villages = village(MARKUP, 9, 200), village(FORMULA, 9, 20), village("Silent", 3, None)
    return rank(
        *villages,
        project={
            "synthetic": True,
            "name": "<i>Title",
            "revenue": "ability_to_pay",
            "ranking": {"budget_usd": 1e6},
        },
    )


def test_the_page_keeps_names_as_text_and_fetches_nothing(ranking):
    page = report_html(ranking)
    assert "<script>alert" not in page
    assert "<i>" not in page
    assert "&lt;script&gt;alert(1)" in page
    assert page.count("<svg") == 2 + 3 * 2 + 2  # Gaps and map; load and energy; cash flow where ranked.
    assert all(target.startswith(("#", "data:")) for target in re.findall(r'(?:src|href)="([^"]*)"', page))
    assert "Synthetic data" in page


def test_the_csv_holds_the_figures_and_no_formula(ranking):
    rows = list(csv.DictReader(io.StringIO(ranking_csv(ranking).decode("utf-8-sig"))))
    assert [row["community"] for row in rows] == [MARKUP, "'=1+1", "Silent"]
    assert float(rows[0]["gap_usd_p50"]) == pytest.approx(ranking.communities[0].gap_usd.p50)
    assert (rows[2]["rank"], rows[2]["gap_usd_p50"], rows[2]["synthetic"]) == ("", "", "yes")


def test_the_workbook_holds_no_formula(ranking):
    book = openpyxl.load_workbook(io.BytesIO(ranking_xlsx(ranking)))
    assert book["Ranking"]["B3"].value == FORMULA
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} == {"n", "s"}


def test_geojson_puts_longitude_first_and_is_absent_without_coordinates(ranking):
    assert json.loads(ranking_geojson(ranking))["features"][1]["geometry"]["coordinates"] == [30.4, -2.0]
    assert ranking_geojson(rank(village("Nowhere", 3, 50, latitude=None, longitude=None))) is None


def test_figures_claim_no_more_than_is_known():
    assert [about(value) for value in (123456, -0.001, 2.345, 99.96)] == ["123,000", "0", "2.35", "100"]
    assert [chance(share) for share in (0, 0.5, 1)] == ["<1%", "50%", ">99%"]
