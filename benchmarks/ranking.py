"""Whole commands, from start to exit: --help, the Renewvia ranking, and a synthetic country."""

import argparse
import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from serving.examples import village, write_example

RENEWVIA = Path(__file__).parents[2] / "shared" / "data" / "renewvia-kenya" / "households_connected.csv"
CUSTOMERS = 100


def run(folder: Path, *arguments: object) -> tuple[float, float]:
    """Wall seconds and peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "serving", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"SURVEYLOAD_HOME": str(folder / "workspace")},
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"surveyload {' '.join(map(str, arguments))} failed")
    return time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def write_country(path: Path, communities: int) -> Path:
    """Synthetic communities with no meters, each at its own site, drawn from the village example's rows."""
    rng = np.random.default_rng(0)
    pool = pd.read_csv(io.BytesIO(village.files()["survey.csv"]), keep_default_na=False)
    rows = pool.sample(communities * CUSTOMERS, replace=True, random_state=rng)
    rows["customer_id"] = np.arange(len(rows))
    rows["community"] = np.repeat([f"Site {index} (synthetic)" for index in range(communities)], CUSTOMERS)
    rows["latitude"] = np.repeat(rng.uniform(-11, -1, communities).round(3), CUSTOMERS)
    rows["longitude"] = np.repeat(rng.uniform(30, 40, communities).round(3), CUSTOMERS)
    rows.to_csv(path, index=False)
    return path


def report(label: str, folder: Path, *arguments: object) -> None:
    seconds, megabytes = run(folder, *arguments)
    print(f"{label}: {seconds:.1f} s, {megabytes:,.0f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--renewvia", type=Path, default=RENEWVIA, help="households_connected.csv")
    parser.add_argument("--communities", type=int, nargs="*", default=[100, 1000])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        out = "--out", folder / "out"
        small = write_country(folder / "small.csv", 4)
        run(folder, "rank", small)  # Compiles, if need be.
        print(f"--help: {min(run(folder, '--help')[0] for _ in range(5)):.2f} s")
        if options.renewvia.exists():
            write_example("renewvia", folder)
            files = (
                options.renewvia,
                "--mapping",
                folder / "mapping.toml",
                "--project",
                folder / "project.toml",
            )
            report("Renewvia, training", folder, "train", *files, "--name", "kenya")
            report("Renewvia, 500 samples, with the report", folder, "rank", *files, "--model", "kenya", *out)
            report("Renewvia, --quick", folder, "rank", *files, "--model", "kenya", "--quick")
        else:
            print(f"Renewvia: skipped, since there is no {options.renewvia}")
        for samples in (500, 5000):
            report(f"4 communities, {samples:,} samples", folder, "rank", small, "--samples", samples)
        for count in options.communities:
            survey = write_country(folder / "country.csv", count)
            report(f"{count:,} communities of {CUSTOMERS}, with the report", folder, "rank", survey, *out)
            report(f"{count:,} communities, --quick", folder, "rank", survey, "--quick")


if __name__ == "__main__":
    main()
