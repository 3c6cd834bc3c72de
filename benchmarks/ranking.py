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

from benchmarks.harness import ROOT, release_source
from serving.examples import village, write_example

RENEWVIA = Path(__file__).parents[2] / "shared" / "data" / "renewvia-kenya" / "households_connected.csv"
CUSTOMERS = 100


def run(folder: Path, *arguments: object, source: Path = ROOT) -> tuple[float, float]:
    """Wall seconds and peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "serving", *map(str, arguments)],
        cwd=source,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"SURVEYLOAD_HOME": str(folder / f"workspace of {source.name}")},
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


def write_list(path: Path, communities: int) -> Path:
    """Synthetic settlements with counts and places alone."""
    rng = np.random.default_rng(0)
    table = {
        "community": [f"Site {index} (synthetic)" for index in range(communities)],
        "home": rng.lognormal(5, 0.6, communities).round() + 10,
        "shop": rng.integers(0, 30, communities),
        "latitude": rng.uniform(-11, -1, communities).round(3),
        "longitude": rng.uniform(30, 40, communities).round(3),
    }
    pd.DataFrame(table).to_csv(path, index=False)
    return path


def report(label: str, folder: Path, *arguments: object, source: Path = ROOT) -> float:
    seconds, megabytes = run(folder, *arguments, source=source)
    print(f"{label}: {seconds:.1f} s, {megabytes:,.0f} MB", flush=True)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--renewvia", type=Path, default=RENEWVIA, help="households_connected.csv")
    parser.add_argument("--communities", type=int, nargs="*", default=[1000])
    parser.add_argument("--listed", type=int, nargs="*", default=[1000, 10_000], help="Sizes of lists.")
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
        run(folder, "rank", small, source=release_source())
        survey = write_country(folder / "country.csv", 200)
        # In turn and twice, since a shared machine's speed drifts.
        sources = {"200 communities, with the report": ROOT, "The same in release 0.1": release_source()}
        times = [
            [report(label, folder, "rank", survey, *out, source=source) for label, source in sources.items()]
            for _ in range(2)
        ]
        now, then = np.sum(times, axis=0)
        print(f"  {then / now:.2f} times as fast")
        for count in options.communities:
            survey = write_country(folder / "country.csv", count)
            report(f"{count:,} communities of {CUSTOMERS}, with the report", folder, "rank", survey, *out)
        for count in options.listed:
            listed = "--communities", write_list(folder / "list.csv", count)
            report(f"A list of {count:,}, --quick, with the report", folder, "rank", *listed, "--quick", *out)


if __name__ == "__main__":
    main()
