"""What the benchmarks share: timing, a description of the machine, and the peers' environments."""

import io
import json
import os
import platform
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
PEERS = ROOT / ".bench"
RELEASE = "a1e5aa2"
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest wall time of `repeats` runs, after one that warms the caches."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def describe_machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    processor = next((line.partition(": ")[2] for line in lines if "model name" in line), platform.machine())
    vectors = ", AVX-512" if any("avx512f" in line for line in lines) else ""
    packages = ", ".join(f"{name} {version(name)}" for name in ("surveyload", "numba", "numpy"))
    return f"{processor}{vectors}, {os.cpu_count()} cores; Python {platform.python_version()}, {packages}"


def peer_python(name: str, *requirements: str) -> Path:
    """The Python of a peer's own environment, installed from PyPI on first use."""
    folder = PEERS / name
    python, installed = folder / "bin" / "python", folder / "installed"
    if not installed.exists() or installed.read_text() != " ".join(requirements):
        uv = [sys.executable, "-m", "uv", "--quiet", "--no-config"]
        subprocess.run([*uv, "venv", "--clear", "--python", sys.executable, folder], check=True)
        subprocess.run([*uv, "pip", "install", "--python", python, *requirements], check=True)
        installed.write_text(" ".join(requirements))
    return python


def run_peer(python: Path, script: Path, *arguments: object) -> Any:
    """Run a script on one thread in a peer's environment. Its last line of output is JSON."""
    done = subprocess.run(
        [python, script, *map(str, arguments)],
        check=True,
        stdout=subprocess.PIPE,
        text=True,
        cwd=python.parents[1],
        env=os.environ | ONE_THREAD,
    )
    return json.loads(done.stdout.splitlines()[-1])


def release_source() -> Path:
    """Release 0.1's source, from the project's history. Python started in that folder imports it."""
    folder = PEERS / "release"
    if not folder.exists():
        archive = subprocess.run(
            ["git", "archive", "--format=zip", RELEASE], cwd=ROOT, check=True, stdout=subprocess.PIPE
        ).stdout
        with zipfile.ZipFile(io.BytesIO(archive)) as files:  # tarfile's safe filter needs Python 3.11.4.
            files.extractall(folder)
    return folder
