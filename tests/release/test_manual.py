"""The manual's commands run as shown. The HTTP page's are run with the service's tests."""

import re
import shlex
from pathlib import Path

import pytest

from serving.render.sheets import workbook_bytes

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TYPED_BY_HAND = [
    ["Village", "Name", "Appliances", "Monthly spending"],
    *([place, "Anon", "3 bulbs, TV", 40 + index] for place in ("Upper", "Lower") for index in range(6)),
]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page",
    ["walk-through.md", "your-survey.md", "methods/load.md", "methods/stemm.md", "methods/sizing.md"],
)
def test_commands(cli, tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    Path("survey.xlsx").write_bytes(workbook_bytes({"Sheet1": TYPED_BY_HAND}))
    lines = "".join(blocks(ROOT / "docs" / page, "sh")).replace("\\\n", " ").splitlines()
    assert lines
    for line in lines:
        program, *arguments = shlex.split(line, comments=True)
        run = cli(*arguments)
        assert (program, run.code) == ("surveyload", 0), f"{line}\n{run.err}"


def test_python(cli, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = ROOT / "docs" / "python.md"
    for line in "".join(blocks(page, "sh")).splitlines():
        assert cli(*shlex.split(line)[1:]).code == 0
    exec("\n".join(blocks(page, "python")), {})
    assert "[25, 51, 24]" in capsys.readouterr().out
    assert Path("out/report.html").exists()


def test_links_lead_somewhere():
    links = [
        page.parent / target
        for page in PAGES
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 20
    assert [link for link in links if not link.exists()] == []
