"""MLflow's own pages, on a workspace's registry."""

import os
import sys
from typing import NoReturn

from training.registry.connection import OFFLINE, store_uri
from training.registry.location import Location


def become_ui(location: Location, port: int) -> NoReturn:
    """Replace this process with MLflow's server on loopback, so that stopping one stops the other."""
    command = [
        sys.executable, "-m", "mlflow", "ui", "--host", "127.0.0.1", "--port", str(port), "--workers", "1",
        "--backend-store-uri", store_uri(location), "--default-artifact-root", location.artifacts.as_uri(),
        "--no-serve-artifacts",
    ]  # fmt: skip
    # Its job runners are several more processes, for features that these runs do not use.
    os.execve(
        sys.executable, command, {**os.environ, **OFFLINE, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    )
