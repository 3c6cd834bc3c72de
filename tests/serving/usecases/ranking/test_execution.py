import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from serving.usecases.ranking import open_executor, pipeline
from tests.serving.usecases.ranking.villages import by_name, rank, village

VILLAGES = [village(name, 6 + index, 50) for index, name in enumerate("ABCDEF")]


@pytest.fixture(scope="module")
def local():
    with open_executor(threads=1) as executor:
        return rank(*VILLAGES, executor=executor)


@pytest.fixture
def simulated(monkeypatch):
    """The names of the communities that get simulated. One called Broken fails."""
    names, simulate = [], pipeline.simulate_community

    def watched(task):
        names.append(task.households.name)
        if task.households.name == "Broken":
            raise ZeroDivisionError("by design")
        return simulate(task)

    monkeypatch.setattr(pipeline, "simulate_community", watched)
    return names


def test_threads_change_nothing_but_the_seed_does(local):
    with open_executor(threads=3) as executor:
        assert rank(*VILLAGES, executor=executor) == local
    assert by_name(rank(*VILLAGES, seed=1))["A"].cost_usd != by_name(local)["A"].cost_usd


def interrupt(folder, villages):
    def stop_after_four(stage, done, total):
        if done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rank(*villages, checkpoints=folder, progress=stop_after_four)


def test_an_interrupted_run_resumes_from_its_intact_checkpoints(local, simulated, tmp_path):
    interrupt(tmp_path, VILLAGES)
    damaged = next(tmp_path.glob("*/*.npz"))
    damaged.write_bytes(damaged.read_bytes()[:100])
    simulated.clear()
    assert rank(*VILLAGES, checkpoints=tmp_path) == local
    assert len(simulated) == 3
    assert not list(tmp_path.iterdir())


def test_checkpoints_of_other_answers_are_not_used(local, tmp_path):
    interrupt(tmp_path, [[row | {"monthly_expenditure": 51} for row in rows] for rows in VILLAGES])
    assert rank(*VILLAGES, checkpoints=tmp_path) == local


def test_one_failure_is_reported_and_the_rest_are_ranked(simulated):
    ranking = rank(village("Broken", 5, 50), VILLAGES[0])
    assert [(item.rank, item.failed) for item in ranking.communities] == [(1, False), (None, True)]
    assert "by design" in ranking.communities[1].reason
    assert "failed for 1 of 2" in ranking.warnings[-1]


def test_a_cluster_gives_the_local_result_though_a_worker_is_killed(local, tmp_path):
    """The client runs in a process of its own too, so that none of Dask's threads outlives the test."""
    pytest.importorskip("distributed")
    script = Path(__file__).with_name("on_a_cluster.py")
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[4])}
    with subprocess.Popen(
        [sys.executable, script, tmp_path / "ranking.json"],
        cwd=tmp_path,
        env=environment,
        start_new_session=True,
    ) as process:
        try:
            assert process.wait(timeout=240) == 0
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    assert (tmp_path / "ranking.json").read_text() == local.model_dump_json()
