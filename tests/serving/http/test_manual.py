import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(
    not (shutil.which("curl") and shutil.which("bash")), reason="the manual's commands need curl and bash"
)
def test_the_commands_in_the_manual_end_in_a_ranking(server, tmp_path):
    (script,) = re.findall(
        r"```sh\n(.*?)```", (Path(__file__).parents[3] / "docs" / "http.md").read_text(), re.DOTALL
    )
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"URL": server.url, "PATH": path, "no_proxy": "127.0.0.1"}
    subprocess.run(
        ["bash", "-e", "-c", script], cwd=tmp_path, env=environment, check=True, capture_output=True
    )
    with (tmp_path / "ranking.csv").open(encoding="utf-8-sig") as file:
        assert [row["rank"] for row in csv.DictReader(file)] == list("123456")
