"""The manual's commands run as shown. The HTTP page's are run with the service's tests."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
import typer

from data_contracts.tables.writing import workbook_bytes
from serving.cli import app
from training.fitting import trees

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TYPED_BY_HAND = [
    ["Village", "Name", "Appliances", "Monthly spending"],
    *([place, "Anon", "3 bulbs, TV", 40 + index] for place in ("Upper", "Lower") for index in range(6)),
]


@pytest.fixture(autouse=True)
def _few_trees(monkeypatch):
    monkeypatch.setattr(trees, "TREES", 8)  # Growing trees is most of a training's time.


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def run_as_shown(cli, page, language="sh"):
    lines = "".join(blocks(ROOT / "docs" / page, language)).replace("\\\n", " ").splitlines()
    assert lines
    for line in lines:
        program, *arguments = shlex.split(line, comments=True)
        run = cli(*arguments)
        assert (program, run.code) == ("surveyload", 0), f"{line}\n{run.err}"


@pytest.mark.parametrize(
    "page",
    ["walk-through.md", "your-survey.md", "methods/load.md", "methods/stemm.md", "methods/sizing.md"],
)
def test_commands(cli, tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    Path("survey.xlsx").write_bytes(workbook_bytes({"Sheet1": TYPED_BY_HAND}))
    run_as_shown(cli, page)


def test_the_real_survey(cli, real_data, tmp_path, monkeypatch):
    """On its two smallest communities, to be quick."""
    monkeypatch.chdir(tmp_path)
    households = pd.read_csv(real_data / "renewvia-kenya" / "households_connected.csv", dtype=str)
    smallest = households["community_anonymized"].isin(["Turkana 3", "Turkana 7"])
    households[smallest].to_csv("households_connected.csv", index=False)
    run_as_shown(cli, "your-survey.md", "text")
    assert sorted(pd.read_csv("out/ranking.csv")["community"]) == ["Turkana 3", "Turkana 7"]


@pytest.mark.parametrize("page", ["deployment.md", "performance.md"])
def test_commands_that_need_a_network_are_understood(page):
    """The service's and the cluster's tests run these on loopback."""
    lines = re.findall(r"^surveyload (.+)", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.MULTILINE)
    assert lines
    for name, *arguments in map(shlex.split, lines):
        typer.main.get_command(app).commands[name].make_context(name, arguments)  # Raises on an unknown flag.


def run_python(cli, monkeypatch, page):
    """All but MLflow's example, which sets that library's own globals. The wheel's check runs it."""
    run_as_shown(cli, page)
    code = [block for block in blocks(ROOT / "docs" / page, "python") if "import mlflow" not in block]
    exec("\n".join(code), names := {})
    return names


def test_python(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_python(cli, monkeypatch, "python.md")["ranking"].to_frame()["rank"].tolist() == [1, 2]
    assert Path("out/report.html").exists()


def test_the_worked_analysis_shows_what_it_says(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = run_python(cli, monkeypatch, "analysis.md")["table"].sort_index()
    low, high = table.loc[0.5], table.loc[0.8]
    assert 0 < low["funded"].sum() < len(low)
    assert (high["grant_usd_p50"] < low["grant_usd_p50"]).all()
    assert (high["kwh_per_day_mean"] < low["kwh_per_day_mean"]).all()


def test_links_lead_somewhere():
    links = [
        page.parent / target
        for page in PAGES
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 20
    assert [link for link in links if not link.exists()] == []
