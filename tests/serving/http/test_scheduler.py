import subprocess
import sys
from pathlib import Path

import pytest

from tests.serving.server import VILLAGE, Server


def test_with_a_scheduler_the_cluster_runs_each_community_to_the_same_result(tmp_path, server, ranked):
    pytest.importorskip("distributed")
    command = [sys.executable, "-m", "tests.serving.http.cluster"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=Path(__file__).parents[3], **pipes) as cluster:
        with Server(tmp_path / "workspace", "--scheduler", cluster.stdout.readline().strip()) as remote:
            survey_id = remote.upload(project=VILLAGE["project.toml"])
            result = remote.result(remote.start("rankings", survey_id=survey_id, samples=32, seed=5))
        tasks, _ = cluster.communicate()
    assert result == server.result(ranked)
    assert int(tasks) == len(result["communities"]) == 6
