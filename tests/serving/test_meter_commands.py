"""The load commands' part in reading plants' files. The loads are synthetic."""

import pytest


def test_a_question_names_the_option_that_answers_it(cli, tmp_path):
    (file := tmp_path / "plant.csv").write_text(
        "hour,Load (kW),Demand (kW)\n" + "".join(f"{n},2,3\n" for n in range(24))
    )
    asked = cli("metrics", file)
    assert (asked.code, "--read columns=NAME" in " ".join(asked.err.split())) == (2, True)
    for answer in (("--read", "columns=Demand"), ("--column", "Demand (kW)")):
        found = cli("metrics", file, *answer, "--json").json
        assert found["kwh_per_day"] == pytest.approx(72)
        assert "Read Demand (kW) in kW, at steps of 60 minutes." in found["warnings"]


def test_counted_customers_follow_the_projects_choice_of_appliances(cli, tmp_path):
    (project := tmp_path / "project.toml").write_text('[load]\ndefaults = "0.1"')
    assert "Release 0.1's appliances" in cli("load", "--customers", 3, "--days", 1, "--project", project).err
