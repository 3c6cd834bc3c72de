"""MLflow's own pages, on a workspace's registry."""

import os
import platform
import subprocess
import sys
from contextlib import suppress
from typing import NoReturn

from training.registry.connection import OFFLINE, store_uri
from training.registry.location import Location


def become_ui(location: Location, port: int) -> NoReturn:
    """Run MLflow's server on loopback in place of this process, so that stopping one stops the other."""
    command = [
        sys.executable, "-m", "mlflow", "ui", "--host", "127.0.0.1", "--port", str(port), "--workers", "1",
        "--backend-store-uri", store_uri(location), "--default-artifact-root", location.artifacts.as_uri(),
        "--no-serve-artifacts",
    ]  # fmt: skip
    # Its job runners are several more processes, for features that these runs do not use.
    environment = {**os.environ, **OFFLINE, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    if platform.system() != "Windows":
        os.execve(sys.executable, command, environment)
    # There, exec starts a second process and ends this one, which leaves the server beyond Ctrl-C's reach.
    with subprocess.Popen(command, env=environment) as server:
        while server.returncode is None:
            with suppress(KeyboardInterrupt):  # The console sends it to the server too.
                server.wait()
    sys.exit(server.returncode)
