import csv
import io
import json
import re
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest

from serving.output.files.ranking import ranking_csv, ranking_geojson, ranking_xlsx
from serving.output.html.report import report_html
from serving.output.terminal.ranking import warn_of_ranking
from serving.output.wording.ranking import about, chance
from simulator.ranking.results import Ranking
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


def test_the_workbook_keeps_names_as_text(ranking):
    book = openpyxl.load_workbook(io.BytesIO(ranking_xlsx(ranking)))
    assert book["Ranking"]["B3"].value == FORMULA
    cells = [cell for sheet in book for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells if FORMULA in str(cell.value)} == {"s"}


def test_a_flag_is_said_once_and_affordability_is_never_called_viable(billed):
    page = report_html(billed)
    assert '<b x="' not in page
    assert page.count("are taken to be all who will connect, so each bears") == 1
    parts = re.findall(r'<div class="affordability">.*?</table>', page, re.DOTALL)
    assert len(parts) == 2
    assert "viab" not in "".join(parts).lower()


def test_a_long_list_has_every_row_and_no_dead_link(billed):
    first = billed.communities[0]
    many = [first.model_copy(update={"rank": n, "community": f"V{n}"}) for n in range(1, 61)]
    page = report_html(billed.model_copy(update={"communities": many}))
    assert 'data-value="V60"' in page
    assert page.count('id="community-') == 50
    assert "Only the first 50 of the 60 communities have a page here" in page
    assert set(re.findall(r'href="#([^"]+)"', page)) == set(re.findall(r' id="([^"]+)"', page))


def test_a_ranking_stored_by_release_0_1_shows_whole_with_its_method(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[2] / "release" / "stored-0.1.zip") as archive:
        path = archive.extract("workspace/service.db", tmp_path)
    with closing(sqlite3.connect(path)) as database:
        old = Ranking.model_validate_json(database.execute("SELECT result FROM jobs").fetchone()[0])
    summary = openpyxl.load_workbook(io.BytesIO(ranking_xlsx(old))).active
    first = old.communities[0]
    for text in (report_html(old), str(list(summary.values))):
        assert text.count("Release 0.1 made this ranking") == 1
        assert f"a grant of about {first.grant_usd.p50 / first.customers:.0f} USD a customer" in text


def test_geojson_puts_longitude_first_and_is_absent_without_coordinates(ranking):
    assert json.loads(ranking_geojson(ranking))["features"][1]["geometry"]["coordinates"] == [30.4, -2.0]
    assert ranking_geojson(rank(village("Nowhere", 3, 50, latitude=None, longitude=None))) is None


def test_figures_claim_no_more_than_is_known():
    assert [about(value) for value in (123456, -0.001, 2.345, 99.96)] == ["123,000", "0", "2.35", "100"]
    assert [chance(share) for share in (0, 0.5, 1)] == ["<1%", "50%", ">99%"]


def test_a_setting_with_no_effect_is_named_in_every_output_with_its_key_beside_it(billed, capsys):
    ranking = billed.model_copy(
        update={"warnings": ["fuel.usd_per_litre has no effect here: none is burnt."]}
    )
    warn_of_ranking(ranking)
    sheet = openpyxl.load_workbook(io.BytesIO(ranking_xlsx(ranking)))["Warnings"]
    for output in (report_html(ranking), capsys.readouterr().err, str(list(sheet.values))):
        assert "“Diesel fuel” (fuel.usd_per_litre) has no effect" in output
