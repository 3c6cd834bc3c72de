"""Format 2 of a project, a scenario and a study must open in every later release. The data is synthetic."""

import json
import zipfile
from pathlib import Path

import pytest

from data_contracts import Source, read_project, read_scenario
from data_contracts.viability import AbilityToPay
from serving import Ranking, ScenarioRun, simulate
from serving.usecases.ranking import rank_study
from simulator.ranking.stored import Study


def stored(name):
    with zipfile.ZipFile(Path(__file__).with_name("stored-0.2-ranking.zip")) as archive:
        return archive.read(name)


def test_the_study_ranks_as_it_did():
    project, study = (
        read_project(Source("project.toml", stored("project.toml"))),
        Study.from_bytes(stored("study.zip")),
    )
    assert (project.format_version, project.communities["Upper (synthetic)"].counts["shop"]) == (2, 8)
    (then,) = Ranking.model_validate_json(stored("ranking.json")).communities
    (now,) = rank_study(study, project.ability_to_pay, project.ranking).communities
    assert dict(now.gap_usd) == pytest.approx(dict(then.gap_usd), rel=1e-5)
    (again,) = rank_study(study, AbilityToPay(share=0.02, lifetime_years=8), project.ranking).communities
    expected = json.loads(stored("expected.json"))["grant_usd_at_2_percent_over_8_years"]
    assert dict(again.grant_usd) == pytest.approx(expected, rel=1e-5)


def test_the_scenario_gives_the_same_figures():
    result = simulate(
        ScenarioRun(read_scenario(Source("scenario.toml", stored("scenario.toml"))), deterministic=True)
    )
    expected = json.loads(stored("expected.json"))
    assert (result.capex_usd, result.equity_npv_usd.p50) == pytest.approx(
        (expected["capex_usd"], expected["equity_npv_usd"]), rel=1e-4
    )
