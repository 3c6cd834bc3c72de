import pytest

from data_contracts.errors import InputError
from data_contracts.project import read_project
from data_contracts.source import Source


def problems(text):
    with pytest.raises(InputError) as caught:
        read_project(Source("p.toml", text.encode()))
    return [str(problem) for problem in caught.value.problems]


def test_every_problem_is_reported_with_its_key_and_the_nearest_name():
    found = problems('[ability_to_pay]\nshare = 5\nlifetime_year = 8\n[sites."A b"]\nlattitude = 1')
    assert len(found) == 3
    assert "p.toml, sites.A b.lattitude: Unknown setting. Did you mean latitude?" in found
    assert any("ability_to_pay.share" in line and "'5'" in line for line in found)
    assert any("Did you mean lifetime_years?" in line for line in found)


def test_a_newer_format_is_refused_for_that_reason_alone():
    (problem,) = problems("format_version = 3\nnew_setting = 1")
    assert "Upgrade surveyload" in problem


def test_broken_toml_names_the_line():
    assert "line 2" in problems('name = "a"\nmonths_connected = 1,5')[0]


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.toml"):
        read_project(tmp_path / "absent.toml")
